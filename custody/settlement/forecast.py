"""The coming days' cash: each fund's, and the clearing account's."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import OuterRef, Q, Subquery, Sum
from django.db.models.functions import Coalesce

from core.money import ZERO, r2
from custody.models import CUSTODY_SIDES, CashKind, Settlement
from custody.settlement.booking import final_through
from custody.settlement.gathering import lag_of
from funds.models import Fund, Nav, ShareClass
from funds.operations import load_calendar, terms_on
from registry.choices import Business
from registry.models import Arrival


class FundDay(NamedTuple):
    """What a fund's custody account receives; below zero, pays. `expected` is from orders that no run has released."""

    day: date
    fund: Fund
    confirmed: Decimal
    expected: Decimal

    @property
    def total(self) -> Decimal:
        return self.confirmed + self.expected


class ClearingDay(NamedTuple):
    day: date
    opening: Decimal
    comes_in: Decimal
    goes_out: Decimal

    @property
    def closing(self) -> Decimal:
        return self.opening + self.comes_in - self.goes_out


def forecast(funds: Sequence[Fund], first: date) -> list[FundDay]:
    """Each day from `first` on which a fund has cash to come or to go, dividends included."""
    due = Settlement.objects.filter(side__in=CUSTODY_SIDES, fund__in=funds, day__gte=first)
    confirmed = {(day, fund): -total for day, fund, total in due.values_list("day", "fund").annotate(Sum("amount"))}
    expected: dict[tuple[date, str], Decimal] = defaultdict(Decimal)
    for day, fund, amount in _expected():
        expected[max(day, first), fund] += amount
    by_code = {each.code: each for each in funds}
    return [
        FundDay(day, by_code[fund], confirmed.get((day, fund), ZERO), expected.get((day, fund), ZERO))
        for day, fund in sorted({*confirmed, *expected})
        if fund in by_code
    ]


def _expected() -> Iterator[tuple[date, str, Decimal]]:
    """As if every order were confirmed whole, free of fees, at its class's last published NAV."""
    latest = Nav.objects.filter(share_class=OuterRef("pk"), published_at__isnull=False).order_by("-day")
    price = Subquery(latest.values(right=Coalesce("corrected", "nav"))[:1])
    priced = ShareClass.objects.annotate(price=price).values_list("code", "fund", "price", "par")
    classes = {code: (fund, nav or par) for code, fund, nav, par in priced}
    kinds = [Business.PURCHASE, Business.REDEEM, Business.CONVERT]
    orders = Arrival.objects.filter(trade_date__gte=final_through(), type__in=kinds, share_class__in=classes)
    totals = list(
        orders.values_list("trade_date", "type", "share_class", "to_class").annotate(Sum("amount"), Sum("shares"))
    )
    calendar, terms = load_calendar(), {day: terms_on(day) for day in {row[0] for row in totals}}
    for day, business, code, to_class, amount, shares in totals:
        fund, nav = classes[code]
        value = r2(shares * nav)
        if business == Business.PURCHASE:
            moves = [(CashKind.PURCHASE, fund, amount)]
        elif business == Business.REDEEM:
            moves = [(CashKind.REDEEM, fund, -value)]
        elif to_class in classes:
            moves = [(CashKind.CONVERT_OUT, fund, -value), (CashKind.CONVERT_IN, classes[to_class][0], value)]
        else:
            continue
        for kind, party, received in moves:
            yield calendar.after(day, lag_of(kind, terms[day][party])), party, received


def clearing_account(first: date, last: date = date.max) -> list[ClearingDay]:
    """Its days with transfers, as if each were made on its day. After the last of all, nothing is left in it."""
    balance = Settlement.objects.filter(day__lt=first).aggregate(total=Sum("amount", default=ZERO))["total"]
    sums = (Sum("amount", filter=Q(**{side: 0}), default=ZERO) for side in ("amount__gt", "amount__lt"))
    by_day = Settlement.objects.filter(day__range=(first, last)).values_list("day").order_by("day")
    days = []
    for day, comes_in, goes_out in by_day.annotate(**dict(zip(("comes_in", "goes_out"), sums, strict=True))):
        days.append(ClearingDay(day, balance, comes_in, -goes_out))
        balance = days[-1].closing
    return days


def recorded_balance() -> Decimal:
    """What the clearing account holds by the transfers that are recorded as done."""
    total: Decimal = Settlement.objects.exclude(done_at=None).aggregate(total=Sum("amount", default=ZERO))["total"]
    return total
