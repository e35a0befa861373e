"""A position's worth at the close of each day, from its events and the published NAVs."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from core.money import ZERO, r2
from registry.dealings import Event, paid_ahead


class Income(NamedTuple):
    """A day's money-market income, and the change in what is accrued once some is carried or settled."""

    earned: Decimal
    change: Decimal


class Close(NamedTuple):
    """After the day's dealing. `gain` is what the shares of the day before earned, which leaves fees out."""

    day: date
    value: Decimal
    money_in: Decimal
    money_out: Decimal
    gain: Decimal
    profit: Decimal


class Balance(NamedTuple):
    """What a value is made of. `dividend_due` has left the NAV, and its run is not released yet."""

    shares: Decimal = ZERO
    nav: Decimal | None = None
    accrued: Decimal = ZERO
    dividend_due: Decimal = ZERO
    paid: Decimal = ZERO  # By a liquidation, so far.

    @property
    def paid_ahead(self) -> Decimal:
        """Payments beyond the value are a profit, and leave it at zero."""
        return self.paid and min(self.paid, r2(self.shares * (self.nav or ZERO)) + self.accrued)

    @property
    def value(self) -> Decimal:
        return r2(self.shares * (self.nav or ZERO)) + self.accrued + self.dividend_due - self.paid_ahead


NO_INCOME = Income(ZERO, ZERO)


def walk(
    events: Mapping[date, Sequence[Event]],
    navs: Mapping[date, Decimal],
    incomes: Mapping[date, Income],
    unreleased_dividends: Mapping[date, Decimal],
) -> tuple[list[Close], Balance, Balance]:
    """Each close while anything was held, and the balances before and after the last. Dividends are per 10 shares."""
    closes, before, balance, value, nav = [], Balance(), Balance(), ZERO, None
    adjustments: list[Event] = []
    for day in sorted({*events, *navs, *incomes}):
        nav = navs.get(day, nav)
        shares, accrued, due = balance.shares, balance.accrued, balance.dividend_due
        if not (shares or accrued or day in events):
            continue
        income = incomes.get(day, NO_INCOME)
        if day in unreleased_dividends:
            due += r2(shares * unreleased_dividends[day] / 10)
        gain = Balance(shares, nav, accrued + income.earned, due, balance.paid).value - value
        money_in = money_out = ZERO
        for event in events.get(day, ()):
            # Until a class has published a NAV, its shares are worth what they came in at.
            nav = nav or event.nav
            shares += event.shares
            money_in += event.money_in
            money_out += event.money_out
            gain += event.dividend
            if event.line:
                adjustments.append(event)
                gain += r2(event.shares * (nav or ZERO)) + event.accrued + event.money_out - event.money_in
        before, balance = balance, Balance(shares, nav, accrued + income.change, due, paid_ahead(adjustments))
        gain -= balance.paid_ahead - before.paid_ahead
        opening, value = value, balance.value
        closes.append(Close(day, value, money_in, money_out, gain, value - opening - money_in + money_out))
    return closes, before, balance


def added_up(positions: Iterable[Sequence[Close]]) -> list[Close]:
    """A position with no close on a day keeps its last value."""
    by_day: dict[date, list[Close]] = defaultdict(list)
    for closes in positions:
        for close in closes:
            by_day[close.day].append(close)
    total, value = [], ZERO
    for day in sorted(by_day):
        _days, _values, *columns = zip(*by_day[day], strict=True)
        money_in, money_out, gain, profit = (sum(column, ZERO) for column in columns)
        value += profit + money_in - money_out
        total.append(Close(day, value, money_in, money_out, gain, profit))
    return total
