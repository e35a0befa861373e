"""Freezing and pledging shares or whole accounts, and what the frozen shares have earned."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import Q, Sum
from django.utils.translation import gettext as _

from core.money import ZERO
from core.problems import BadInput, Problem, Refused
from funds.operations import load_calendar
from registry.accounts import live_account, text_fault
from registry.locks import lock_register
from registry.models import Freeze, FreezeGain, Position, Run, Transfer
from registry.registrar import next_trade_date
from registry.submissions import figure_fault


@dataclass(frozen=True, slots=True)
class FreezeFigures:
    freeze: Freeze
    ordered: Decimal | None  # None for a whole account.
    moved: Decimal  # By its authority's order.
    earned_shares: Decimal
    earned_income: Decimal
    cash_held: Decimal

    @property
    def shares(self) -> Decimal | None:
        return None if self.ordered is None else max(self.ordered - self.moved + self.earned_shares, ZERO)


def not_over_on(day: date) -> Q:
    return (Q(ends_on=None) | Q(ends_on__gte=day)) & (Q(lifted_on=None) | Q(lifted_on__gt=day))


def figures_of(
    freezes: Sequence[Freeze], as_of: date = date.max, *, released_only: bool = False
) -> list[FreezeFigures]:
    if not freezes:
        return []
    by_run = Q(posting__run__state=Run.State.POSTED, posting__run__confirmed_on__lte=as_of)
    if released_only:
        by_run &= Q(posting__run__released_at__isnull=False)
    gains = FreezeGain.with_drafts.filter(by_run | Q(posting__adjustment__dated_on__lte=as_of), freeze__in=freezes)
    sums = gains.values_list("freeze").annotate(Sum("shares"), Sum("income"), Sum("cash"))
    earned = {freeze: figures for freeze, *figures in sums}
    transfers = Transfer.objects.filter(freeze__in=freezes).values_list("freeze")
    by_then = Sum("shares", filter=Q(dated_on__lte=as_of), default=ZERO)
    moves = {freeze: (ever, moved) for freeze, ever, moved in transfers.annotate(ever=Sum("shares"), moved=by_then)}
    figures = []
    for freeze in freezes:
        ever, moved = moves.get(freeze.pk, (ZERO, ZERO))
        ordered = None if freeze.shares is None else freeze.shares + ever
        figures.append(FreezeFigures(freeze, ordered, moved, *earned.get(freeze.pk, (ZERO, ZERO, ZERO))))
    return figures


def standing_freezes(account: str, day: date) -> list[FreezeFigures]:
    """Those that hold on the day. After an undo, that includes any that start later."""
    return figures_of(list(Freeze.objects.filter(not_over_on(day), account=account).order_by("id")))


def frozen_shares(freezes: Iterable[FreezeFigures], position_id: int, held: Decimal) -> Decimal:
    """How many of a position's shares its account's freezes hold."""
    frozen = ZERO
    for each in freezes:
        if each.shares is None:
            return held
        if each.freeze.position_id == position_id:
            frozen += each.shares
    return min(frozen, held)


def position_of(account: str, distributor: str, share_class: str) -> Position:
    position = Position.objects.filter(account=account, distributor=distributor, share_class=share_class).first()
    if position is None or not position.shares:
        cause = _("Account %(account)s holds no shares of %(code)s through distributor %(distributor)s.")
        raise Refused(cause % {"account": account, "code": share_class, "distributor": distributor})
    return position


@transaction.atomic
def place_freeze(
    kind: str,
    account: str,
    *,
    authority: str,
    reference: str,
    distributor: str = "",
    share_class: str = "",
    shares: Decimal | None = None,
    ends_on: date | None = None,
) -> Freeze:
    """From the next trade date to clear. With no position and no shares it holds the whole account."""
    lock_register()
    live_account(account)
    day = next_trade_date(load_calendar())
    is_whole = not distributor and not share_class and shares is None
    faults = {
        "kind": kind not in Freeze.Kind.values and _("it must be one of: %(choices)s") % {"choices": "freeze, pledge"},
        "authority": text_fault(authority),
        "reference": text_fault(reference),
        "shares": None if is_whole else figure_fault(shares),
        "ends_on": ends_on and ends_on < day and _("it can't be before %(day)s, the next day to clear") % {"day": day},
    }
    if problems := [Problem(cause, field=field) for field, cause in faults.items() if cause]:
        raise BadInput(problems)
    standing = standing_freezes(account, day)
    if whole := next((each.freeze for each in standing if each.shares is None), None):
        raise Refused(account_is_frozen(whole))
    position = None
    if shares is not None:
        position = position_of(account, distributor, share_class)
        free = position.shares - frozen_shares(standing, position.pk, position.shares)
        if shares > free:
            cause = _("only %(shares)s shares are held and not yet frozen") % {"shares": f"{free:,}"}
            raise BadInput([Problem(cause, field="shares")])
    return Freeze.objects.create(
        kind=kind,
        account_id=account,
        position=position,
        shares=shares,  # type: ignore[misc]
        authority=authority,
        reference=reference,
        starts_on=day,
        ends_on=ends_on,
    )


@transaction.atomic
def lift_freeze(freeze_id: int) -> Freeze:
    """From the next trade date to clear. What it earned is free with it."""
    lock_register()
    day = next_trade_date(load_calendar())
    freeze = Freeze.objects.filter(not_over_on(day), pk=freeze_id, lifted_on=None).first()
    if freeze is None:
        raise Refused(_("This freeze has ended, or has been lifted already."))
    freeze.lifted_on = max(day, freeze.starts_on)
    freeze.save(update_fields=["lifted_on"])
    return freeze


def account_is_frozen(freeze: Freeze) -> str:
    cause = _("The whole of account %(account)s is frozen by %(authority)s (%(reference)s).")
    return cause % {"account": freeze.account_id, "authority": freeze.authority, "reference": freeze.reference}
