"""Where payouts stand: held, payable, or close to their due date."""

from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import CharField, Count, Exists, Max, OuterRef, Q, QuerySet, Sum, Value
from django.db.models.functions import Cast, Concat

from core.money import ZERO
from custody.models import CUSTODY_SIDES, CashItem, CashKind, Payout, PayoutRun
from custody.settlement.adjustments import SOURCE
from funds.calendar import Calendar
from funds.operations import load_calendar
from registry.freezes import not_over_on
from registry.models import Account, Freeze
from registry.models.postings import ROWS_PER_POSTING
from registry.registrar import next_trade_date

WARNING_DAYS = 2  # Working days before the due date.
UNPAID = (Payout.State.OWED, Payout.State.FILED)
REDEMPTIONS = (Payout.Kind.REDEEM, Payout.Kind.FORCED_REDEEM)
OF_ADJUSTMENTS = (Payout.Kind.CORRECTION, Payout.Kind.SIDE_POCKET, Payout.Kind.LIQUIDATION)
# The fund's cash that each kind of payout comes from. A refund never reached the fund.
PAID_OUT_OF = {
    Payout.Kind.REDEEM: CashKind.REDEEM,
    Payout.Kind.FORCED_REDEEM: CashKind.FORCED_REDEEM,
    Payout.Kind.CASH_DIVIDEND: CashKind.DIVIDEND,
    Payout.Kind.CORRECTION: CashKind.CORRECTION,
    Payout.Kind.SIDE_POCKET: CashKind.SIDE_POCKET,
    Payout.Kind.LIQUIDATION: CashKind.LIQUIDATION,
}
HAS_BANK_ACCOUNT = Q(Exists(Account.objects.filter(number=OuterRef("account")).exclude(bank_account="")))


class Total(NamedTuple):
    payouts: int
    amount: Decimal


def total_of(payouts: QuerySet[Payout]) -> Total:
    return Total(*payouts.aggregate(count=Count("*"), total=Sum("amount", default=ZERO)).values())


def is_held() -> Q:
    """The whole account is frozen, or the freeze whose shares earned it still stands."""
    standing = Freeze.objects.filter(not_over_on(next_trade_date(load_calendar())))
    of_account = standing.filter(position=None, account=OuterRef("account"))
    return Q(Exists(of_account)) | Q(Exists(standing.filter(pk=OuterRef("freeze"))))


def owed() -> QuerySet[Payout]:
    return Payout.objects.filter(state=Payout.State.OWED)


def payable() -> QuerySet[Payout]:
    return owed().filter(~is_held(), HAS_BANK_ACCOUNT)


def due_soon(today: date) -> QuerySet[Payout]:
    """Not paid, not held, and overdue or within the warning days of it."""
    last = load_calendar().after(today, WARNING_DAYS)
    return Payout.objects.filter(~is_held(), state__in=UNPAID, due_on__lte=last)


class Alert(NamedTuple):
    overdue: Total
    soon: Total
    warning_days: int = WARNING_DAYS


def payout_alert(today: date, calendar: Calendar) -> Alert | None:
    # The day's page asks too, and on most days one look at an index answers it.
    if not Payout.objects.filter(state__in=UNPAID, due_on__lte=calendar.after(today, WARNING_DAYS)).exists():
        return None
    near = due_soon(today)
    return Alert(total_of(near.filter(due_on__lt=today)), total_of(near.filter(due_on__gte=today)))


def ahead_of_settlement(payouts: QuerySet[Payout]) -> QuerySet[Payout]:
    """Those whose fund's transfer is not recorded as made. To pay them now is to use other people's money."""
    done = Q(settlement__done_at__isnull=False) | Q(settlement__is_final=True, settlement__amount=0)
    settled = CashItem.objects.filter(
        done, side__in=CUSTODY_SIDES, share_class=OuterRef("share_class"), trade_date=OuterRef("trade_date")
    )
    # One day may have several adjustments of a kind, each with a payment date of its own.
    of_adjustment = settled.filter(
        source=Concat(Value(SOURCE), Cast(OuterRef("source") / ROWS_PER_POSTING, CharField()))
    )
    waiting = Q(pk=None)
    for kind, cash in PAID_OUT_OF.items():
        waiting |= Q(~Exists((of_adjustment if kind in OF_ADJUSTMENTS else settled).filter(kind=cash)), kind=kind)
    return payouts.filter(waiting)


def listed_through() -> date | None:
    """The last trade date whose payouts are listed."""
    day: date | None = PayoutRun.objects.aggregate(day=Max("trade_date"))["day"]
    return day


def with_standing(payouts: QuerySet[Payout]) -> QuerySet[Any]:
    return payouts.annotate(is_held=is_held(), has_bank_account=HAS_BANK_ACCOUNT)


def payouts_of(account: str) -> QuerySet[Any]:
    """As their holder sees them, each with `is_held` and `has_bank_account`."""
    payouts = Payout.objects.filter(account=account).exclude(state=Payout.State.RETURNED)
    return with_standing(payouts).order_by("trade_date", "source", "id")
