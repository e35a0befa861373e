"""An account's value, profits and returns, whole and by position, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import chain

from core.db import fetch
from core.money import ZERO
from funds.calendar import Calendar
from funds.models import DividendPlan, Fund
from funds.operations import load_calendar
from registry.dealings import SHOWN, Event, Kind, dealings_by_account, last_released_day, profit
from registry.holdings import OF_ACCOUNT
from registry.models import Position
from registry.registrar import the_registrar
from registry.returns import rates
from registry.returns.cost import CostLine, cost_lines
from registry.returns.days import NO_INCOME, Balance, Close, Income, added_up, walk

INCOMES = f"""
    SELECT position_id, run.trade_date, first_day, (SELECT coalesce(sum(part), 0) FROM unnest(earned) part), change
    FROM registry_accrual LEFT JOIN registry_run run USING (posting_id) WHERE {OF_ACCOUNT} AND {SHOWN}"""
# From the last NAV on or before each class's first day.
NAVS = """
    SELECT code, day, coalesce(corrected, nav) FROM unnest(%(codes)s::text[], %(firsts)s::date[]) held (code, first)
    JOIN funds_nav ON share_class_id = code AND published_at IS NOT NULL AND day <= %(through)s AND day >= coalesce(
        (SELECT max(day) FROM funds_nav WHERE share_class_id = code AND published_at IS NOT NULL AND day <= first),
        first)"""


@dataclass(frozen=True)
class Returns:
    events: list[Event]
    closes: list[Close]

    @property
    def last(self) -> Close:
        return self.closes[-1]

    @property
    def value(self) -> Decimal:
        return self.last.value

    @property
    def cumulative_profit(self) -> Decimal:
        return profit(ZERO, self.value, self.events)

    @cached_property
    def flows(self) -> list[rates.Flow]:
        return rates.flows_of(self.closes)

    @cached_property
    def xirr(self) -> Decimal | None:
        return rates.xirr([*self.flows, rates.Flow(self.last.day, self.value)])

    @cached_property
    def stretches(self) -> list[rates.Stretch]:
        return rates.stretches_of(self.closes)

    @property
    def time_weighted(self) -> Decimal | None:
        return rates.time_weighted(self.stretches)

    @property
    def days(self) -> int:
        return (self.last.day - self.closes[0].day).days


@dataclass(frozen=True)
class PositionReturns(Returns):
    """`before` is the balance ahead of the last close."""

    position: Position
    before: Balance
    balance: Balance
    costs: list[CostLine]

    @property
    def is_held(self) -> bool:
        return bool(self.balance.shares or self.value)

    @property
    def is_money_market(self) -> bool:
        return _is_money_market(self.position)

    @property
    def is_side_pocket(self) -> bool:
        return self.position.share_class.is_side_pocket

    @property
    def last_class_change(self) -> Event | None:
        return next((event for event in reversed(self.events) if event.class_change), None)

    @property
    def cost(self) -> Decimal:
        return self.costs[-1].cost if self.costs else ZERO

    @property
    def dividends_kept(self) -> Decimal:
        return self.costs[-1].dividends if self.costs else ZERO

    @property
    def unit_cost(self) -> Decimal | None:
        return self.costs[-1].unit_cost if self.costs and self.balance.nav else None

    @property
    def holding_profit(self) -> Decimal:
        return self.value + self.dividends_kept - self.cost


@dataclass(frozen=True)
class Portfolio(Returns):
    """`positions` has those that were sold too."""

    positions: list[PositionReturns]

    @property
    def held(self) -> list[PositionReturns]:
        return sorted((each for each in self.positions if each.is_held), key=lambda each: -each.value)

    @property
    def holding_profit(self) -> Decimal:
        return sum((each.holding_profit for each in self.positions), ZERO)

    @property
    def mix(self) -> dict[Fund, Decimal]:
        """The value in each fund, largest first."""
        values: dict[Fund, Decimal] = defaultdict(lambda: ZERO)
        for each in self.positions:
            values[each.position.share_class.fund] += each.value
        return {fund: value for fund, value in sorted(values.items(), key=lambda item: -item[1]) if value > 0}


def portfolio_of(account: str, through: date) -> Portfolio | None:
    """What released runs did, at the NAVs published up to a day. None if the account has never held anything."""
    released, calendar, first_day = last_released_day(), load_calendar(), the_registrar().first_day
    events = dealings_by_account([account], released)[account]
    if not events:
        return None
    stored = Position.objects.filter(account=account).select_related("share_class__fund", "distributor")
    positions = {(each.share_class_id, each.distributor_id): each for each in stored}
    dated: dict[tuple[str, str], list[tuple[date, Event]]] = defaultdict(list)
    for event in events:
        dated[event.position].append((_close_of(event, positions[event.position], calendar, first_day), event))
    firsts: dict[str, date] = {}
    for key, own in dated.items():
        if not _is_money_market(positions[key]):
            firsts[key[0]] = min(firsts.get(key[0], date.max), *(day for day, _event in own))
    navs, incomes = _navs(firsts, through), _incomes(account, released, calendar)
    plans = list(DividendPlan.objects.filter(share_class__in=firsts, record_on__gt=released))
    found, costs = [], cost_lines(chain.from_iterable(dated.values()))
    for key in sorted(dated):
        due = {plan.record_on: plan.per_10_shares for plan in plans if plan.share_class_id == key[0]}
        position = positions[key]
        found.append(_position_returns(position, dated[key], navs[key[0]], incomes[position.pk], due, costs[key]))
    return Portfolio(events, added_up(each.closes for each in found), found)


def _is_money_market(position: Position) -> bool:
    return position.share_class.fund.kind == Fund.Kind.MONEY_MARKET


def _close_of(event: Event, position: Position, calendar: Calendar, first_day: date) -> date:
    """The day at whose close an event counts. A transfer or an adjustment goes ahead of its day's dealing."""
    if not (event.is_valued or event.line):
        return event.trade_date
    day = calendar.before(event.dated_on)
    if event.kind != Kind.OPENING:
        return day
    # Time for which the register has no earnings would water the returns down.
    priced_on = None if _is_money_market(position) else event.valued_on
    return max(day, min(priced_on or date.max, calendar.before(first_day)))


def _position_returns(
    position: Position,
    dated: Sequence[tuple[date, Event]],
    navs: Mapping[date, Decimal],
    incomes: Mapping[date, Income],
    unreleased_dividends: Mapping[date, Decimal],
    costs: list[CostLine],
) -> PositionReturns:
    by_day = defaultdict(list)
    for day, event in dated:
        by_day[day].append(event)
    closes, before, balance = walk(by_day, navs, incomes, unreleased_dividends)
    return PositionReturns([event for _day, event in dated], closes, position, before, balance, costs)


def _navs(firsts: Mapping[str, date], through: date) -> dict[str, dict[date, Decimal]]:
    navs: dict[str, dict[date, Decimal]] = defaultdict(dict)
    for code, day, nav in fetch(NAVS, {"codes": list(firsts), "firsts": list(firsts.values()), "through": through}):
        navs[code][day] = nav
    return navs


def _incomes(account: str, released: date, calendar: Calendar) -> dict[int, dict[date, Income]]:
    """A run's income counts on its trade date, with that of the days off after it."""
    incomes: dict[int, dict[date, Income]] = defaultdict(dict)
    for position, trade_date, first_day, earned, change in fetch(INCOMES, {"account": account, "released": released}):
        day = trade_date or calendar.before(first_day)
        so_far = incomes[position].get(day, NO_INCOME)
        incomes[position][day] = Income(so_far.earned + earned, so_far.change + change)
    return incomes
