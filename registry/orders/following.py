"""Where a holder's orders stand. Only released runs count."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Exists, F, OuterRef, Q, QuerySet, TextChoices
from django.utils.translation import gettext_lazy as _

from core.money import ZERO
from funds.calendar import BEIJING_OFFSET, CLOSE, Calendar
from funds.models import Restriction
from funds.operations import terms_on
from registry.choices import Business, Status
from registry.holdings import maturity
from registry.models import DIRECT_CHANNEL, Application, Confirmation, Decision, Entry
from registry.review.large import payment_due

PAID_OUT = (Business.REDEEM, Business.FORCED_REDEEM)


class Stage(TextChoices):
    OPEN = "open", _("In progress")
    CONFIRMED = "confirmed", Status.CONFIRMED.label
    REJECTED = "rejected", Status.REJECTED.label
    CANCELLED = "cancelled", Status.CANCELLED.label


@dataclass(frozen=True, slots=True)
class Progress:
    application: Application
    confirmations: list[Confirmation]
    cancelled_at: datetime | None  # Known as soon as the cancellation is in, a day before its run.

    @property
    def cut_off(self) -> datetime:
        return datetime.combine(self.application.trade_date, CLOSE, BEIJING_OFFSET)

    @property
    def still_deferred(self) -> Decimal | None:
        parts = [each for each in self.confirmations if each.type == self.application.type]
        return parts[-1].deferred if parts else None

    @property
    def refunded(self) -> Decimal:
        return sum((each.refund or ZERO for each in self.confirmations), ZERO)

    @property
    def awaits_the_fund(self) -> bool:
        return bool(self.confirmations) and self.confirmations[-1].status == Status.ACCEPTED

    def can_be_cancelled(self, at: datetime) -> bool:
        own = self.application.distributor_id == DIRECT_CHANNEL and self.application.type != Business.CANCEL
        return own and at < self.cut_off and not (self.cancelled_at or self.confirmations)


class MoneyDue(NamedTuple):
    day: date
    amount: Decimal


class DividendChoice(NamedTuple):
    offered: tuple[str, ...]
    current: str
    is_default: bool
    pending: str  # Asked for, and not yet confirmed.


def _released() -> QuerySet[Confirmation]:
    return Confirmation.objects.filter(posting__run__released_at__isnull=False)


def _is_withdrawn() -> Exists:
    return Exists(
        Application.objects.filter(
            type=Business.CANCEL,
            ref=OuterRef("serial"),
            submitted_at__gte=OuterRef("submitted_at"),
            **{name: OuterRef(name) for name in ("account", "trade_date", "distributor")},
        )
    )


def orders_of(account: str, stage: str = "") -> QuerySet[Application]:
    """A cancellation that names one of the orders is left out, since it shows on that order."""
    named = Application.objects.exclude(type=Business.CANCEL).filter(
        serial=OuterRef("ref"),
        submitted_at__lte=OuterRef("submitted_at"),
        **{name: OuterRef(name) for name in ("account", "trade_date", "distributor")},
    )
    orders = Application.objects.filter(~Q(type=Business.CANCEL) | ~Exists(named), account=account)
    if not stage:
        return orders
    if stage == Stage.CANCELLED:
        return orders.filter(_is_withdrawn())
    outcomes = _released().filter(application=OuterRef("pk"))
    if stage == Stage.OPEN:
        final = outcomes.exclude(status=Status.ACCEPTED).filter(Q(deferred=None) | Q(deferred=0))
        return orders.filter(~Exists(final), ~_is_withdrawn())
    statuses = {Stage.CONFIRMED: [Status.CONFIRMED, Status.PARTIAL], Stage.REJECTED: [Status.REJECTED]}
    return orders.filter(Exists(outcomes.filter(status__in=statuses[Stage(stage)])))


def progress_of(orders: Sequence[Application]) -> list[Progress]:
    """In two queries, however many there are."""
    if not orders:
        return []
    confirmations = defaultdict(list)
    for each in _released().filter(application__in=orders).order_by("id"):
        confirmations[each.application_id].append(each)
    cancellations = defaultdict(list)
    for account, day, distributor, ref, moment in Application.objects.filter(
        type=Business.CANCEL, account__in={each.account for each in orders}, ref__in=[each.serial for each in orders]
    ).values_list("account", "trade_date", "distributor", "ref", "submitted_at"):
        cancellations[account, day, distributor, ref].append(moment)

    def cancelled_at(order: Application) -> datetime | None:
        moments = cancellations[order.account, order.trade_date, order.distributor_id, order.serial]
        in_time = [moment for moment in moments if moment >= order.submitted_at and order.type != Business.CANCEL]
        return min(in_time, default=None)

    return [Progress(each, confirmations[each.pk], cancelled_at(each)) for each in orders]


def money_due(confirmation: Confirmation, calendar: Calendar) -> MoneyDue | None:
    """T+7 of the day that priced it, or later where the manager delayed that day's payments."""
    if not confirmation.net or confirmation.type not in PAID_OUT:
        return None
    delays = Decision.objects.filter(
        trade_date=confirmation.trade_date,
        fund__classes=confirmation.share_class,
        fund__large_days__run=confirmation.posting_id,
    )
    delay = delays.values_list("payment_delay", flat=True).first() or 0
    return MoneyDue(payment_due(confirmation.trade_date, delay, calendar), confirmation.net)


def maturity_of(progress: Progress, calendar: Calendar) -> date | None:
    """Of the lot that the order opened, if its fund has a minimum holding period."""
    order = progress.application
    opened = Entry.objects.filter(
        position__account=order.account,
        application=order,
        posting__in=[each.posting_id for each in progress.confirmations],
        shares__gt=0,
        holding_ends_on__gt=F("started_on"),
    )
    if not (lot := opened.first()):
        return None
    suspensions = Restriction.objects.filter(fund__classes=lot.share_class, kind=Restriction.Kind.NO_REDEMPTION)
    return maturity(lot.holding_ends_on, calendar, list(suspensions.values_list("starts_on", "ends_on")))


def dividend_choices(account: str, day: date) -> dict[str, DividendChoice]:
    """By class, for every class that pays dividends. A choice holds at all distributors."""
    confirmed, pending = {}, {}
    asked = Application.objects.filter(account=account, type=Business.DIVIDEND_METHOD)
    for each in progress_of(list(asked.order_by("trade_date", "submitted_at", "distributor_id", "serial"))):
        if any(outcome.status == Status.CONFIRMED for outcome in each.confirmations):
            confirmed[each.application.share_class] = each.application.method
        elif not (each.confirmations or each.cancelled_at):
            pending[each.application.share_class] = each.application.method
    choices = {}
    for fund in terms_on(day).values():
        for code in (terms.code for terms in fund.classes if fund.dividend_methods):
            has_chosen = confirmed.get(code) in fund.dividend_methods
            current = confirmed[code] if has_chosen else fund.dividend_methods[0]
            choices[code] = DividendChoice(fund.dividend_methods, current, not has_chosen, pending.get(code, ""))
    return choices
