"""Where payouts stand: held, payable, or close to their due date."""

from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import CharField, Count, Exists, Max, OuterRef, Q, QuerySet, Subquery, Sum, Value
from django.db.models.functions import Cast, Coalesce, Concat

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
    # As lists, which PostgreSQL reads once. It would run an EXISTS again for each payout.
    accounts = standing.filter(position=None).values("account")
    return Q(account__in=accounts) | Q(freeze__isnull=False, freeze__in=standing)


def owed() -> QuerySet[Payout]:
    return Payout.objects.filter(state=Payout.State.OWED)


def payable() -> QuerySet[Payout]:
    return owed().filter(~is_held(), HAS_BANK_ACCOUNT)


def owed_totals() -> dict[str, Total]:
    """Of what is payable, what is held, and what lacks a bank account. One payout may be both of the last two.

    Looking up every holder's bank account is the slow part, so it is done once and the rest follows from it.
    """
    held = owed().filter(is_held())
    of_held, no_bank = total_of(held), total_of(owed().exclude(HAS_BANK_ACCOUNT))
    only_held = total_of(held.filter(HAS_BANK_ACCOUNT)) if of_held.payouts else of_held
    whole = total_of(owed())
    count, amount = whole.payouts - no_bank.payouts, whole.amount - no_bank.amount
    return {"payable": Total(count - only_held.payouts, amount - only_held.amount), "held": of_held, "no-bank": no_bank}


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
    by_day = due_soon(today).values_list("due_on").annotate(count=Count("*"), total=Sum("amount"))
    overdue, soon = Total(0, ZERO), Total(0, ZERO)
    for due_on, count, amount in by_day:
        if due_on < today:
            overdue = Total(overdue.payouts + count, overdue.amount + amount)
        else:
            soon = Total(soon.payouts + count, soon.amount + amount)
    return Alert(overdue, soon)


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
    # For an EXISTS here, PostgreSQL would read every account to show one page.
    banked = Account.objects.filter(number=OuterRef("account")).exclude(bank_account="").values(found=Value(True))
    return payouts.annotate(is_held=is_held(), has_bank_account=Coalesce(Subquery(banked), False))


def payouts_of(account: str) -> QuerySet[Any]:
    """As their holder sees them, each with `is_held` and `has_bank_account`."""
    payouts = Payout.objects.filter(account=account).exclude(state=Payout.State.RETURNED)
    return with_standing(payouts).order_by("trade_date", "source", "id")
