"""A class's published figures, day by day, with their growth. Nothing unpublished gets past this module."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from core.db import fetch
from funds.benchmarks import benchmark_return, load_levels
from funds.calendar import ONE_DAY
from funds.models import DividendPlan, Terms
from funds.terms import PAR, BenchmarkPart, FundTerms
from funds.terms_file import parse_terms
from funds.yields import seven_day_yield

WEEK = 7
# Until dealing opens a NAV is published weekly, so a fund's first may come some days after it takes effect.
FIRST_NAV_WITHIN = timedelta(days=14)

NavRow = tuple[date, Decimal, Decimal | None, Decimal | None]
Dividend = tuple[date, Decimal]


class PublishedDay(NamedTuple):
    """`value` is the NAV, or the income per 10,000 shares. Growth and the benchmark's return run from `previous`."""

    day: date
    value: Decimal
    previous: date | None
    growth: Decimal | None
    cumulative: Decimal | None = None
    dividend: Decimal | None = None
    benchmark: Decimal | None = None
    # An income may be the sum of several days, and then comes with the yield that was published.
    days_summed: int = 1
    stated_yield: Decimal | None = None
    # What was first published, where `value` is a correction.
    corrected_from: Decimal | None = None


@dataclass(frozen=True, slots=True)
class History:
    """The days are oldest first."""

    days: Sequence[PublishedDay]
    effective: date
    is_money_market: bool
    is_exchange_class: bool = False

    @property
    def base_on(self) -> date:
        """The day from whose close growth is known."""
        return self.days[0].previous or self.days[0].day

    @property
    def is_whole(self) -> bool:
        """Whether it goes back to the day on which the fund took effect."""
        return self.base_on <= self.effective

    def count_until(self, day: date) -> int:
        return bisect_right(self.days, day, key=lambda each: each.day)

    def seven_day_yield(self, day: date) -> Decimal | None:
        """A week with a day missing or summed has only a stated yield. Only a fund's first days make a short week."""
        end = self.count_until(day)
        week = self.days[max(end - WEEK, 0) : end]
        if not week or week[-1].day != day:
            return None
        is_daily = (day - week[0].day).days + week[0].days_summed == len(week)
        if not is_daily or (len(week) < WEEK and not self.is_whole):
            return week[-1].stated_yield
        return _yield(tuple(each.value for each in week))


# A fractional power of a Decimal is slow, and a past week never changes.
_yield = lru_cache(maxsize=20_000)(seven_day_yield)


def history_of(share_class: str) -> History:
    """All that a class has published, with its benchmark's returns."""
    dated = Terms.objects.filter(fund__classes=share_class).order_by("applies_from")
    terms = [(each.applies_from, parse_terms(each.document)) for each in dated]
    if not terms:
        raise LookupError(f"There is no share class {share_class}")
    history = latest_histories({share_class: terms[-1][1]}, None)[share_class]
    days = list(_with_benchmark(history.days, [(since, each.benchmark) for since, each in terms]))
    return History(days, history.effective, history.is_money_market, history.is_exchange_class)


def latest_histories(classes: dict[str, FundTerms], count: int | None) -> dict[str, History]:
    """Each class's last `count` days without a benchmark, in the same few queries for any number of classes."""
    dividends: dict[str, list[Dividend]] = {code: [] for code in classes}
    for plan in DividendPlan.objects.filter(share_class__in=classes).order_by("record_on"):
        dividends[plan.share_class_id].append((plan.record_on, plan.per_10_shares / 10))
    at_par = [code for code, terms in classes.items() if terms.is_money_market]
    incomes = _published("funds_dailyincome", "per_10k", "days::numeric, round(stated_yield, 3)", at_par, count)
    more = "stated_cumulative + coalesce(corrected - nav, 0), stated_dividend"
    navs = _published("funds_nav", "nav", more, classes.keys() - at_par, count)
    histories = {}
    for code, terms in classes.items():
        if terms.is_money_market:
            days = [_income_day(day, rate, int(count or 1), stated) for day, rate, count, stated in incomes.rows[code]]
        else:
            days = list(nav_days(navs.rows[code], dividends[code], terms.effective))
        if wrong := (incomes if terms.is_money_market else navs).wrong.get(code):
            days = [each._replace(corrected_from=wrong[each.day]) if each.day in wrong else each for each in days]
        histories[code] = History(
            days, terms.effective, terms.is_money_market, terms.share_class(code).is_exchange_class
        )
    return histories


def _income_day(day: date, rate: Decimal, count: int, stated_yield: Decimal | None) -> PublishedDay:
    return PublishedDay(day, rate, day - ONE_DAY * count, rate / 10_000, days_summed=count, stated_yield=stated_yield)


def nav_days(navs: Sequence[NavRow], dividends: Sequence[Dividend], effective: date) -> Iterator[PublishedDay]:
    """From (day, NAV, stated cumulative NAV, stated dividend) and the plans' (ex-date, dividend), both oldest first."""
    starts_at_par = navs and effective < navs[0][0] <= effective + FIRST_NAV_WITHIN
    previous, previous_nav = effective if starts_at_par else None, PAR
    coming, paid = list(reversed(dividends)), Decimal(0)
    for day, nav, stated_cumulative, stated_dividend in navs:
        dividend = Decimal(0)
        while coming and coming[-1][0] <= day:
            ex_date, per_share = coming.pop()
            paid += per_share
            if previous or ex_date == day:
                dividend += per_share
        if stated_dividend and not dividend:
            dividend = stated_dividend
            paid += stated_dividend
        # A stated figure knows of dividends from before the register's own records.
        if stated_cumulative is not None:
            paid = stated_cumulative - nav
        # The NAV drops by the dividend on the ex-date, which is no loss to the holder.
        growth = (nav + dividend) / previous_nav - 1 if previous else None
        yield PublishedDay(day, nav, previous, growth, nav + paid, dividend or None)
        previous, previous_nav = day, nav


def _with_benchmark(
    days: Sequence[PublishedDay], dated: Sequence[tuple[date, Sequence[BenchmarkPart]]]
) -> Iterator[PublishedDay]:
    """Each day goes by its own terms. The first benchmark that any terms name also stands for the days before."""
    in_force = [(since, parts) for since, parts in dated if days and since <= days[-1].day]
    while in_force and not in_force[0][1]:
        del in_force[0]
    levels = load_levels(part.series for _since, parts in in_force for part in parts)
    starts = [since for since, _parts in in_force]
    for each in days:
        if levels and each.previous:
            _since, parts = in_force[max(bisect_right(starts, each.day) - 1, 0)]
            yield each._replace(benchmark=benchmark_return(parts, levels, each.previous, each.day))
        else:
            yield each


class _Published(NamedTuple):
    """By class: its rows, with corrections in place, and what those replaced."""

    rows: dict[str, list[NavRow]]
    wrong: dict[str, dict[date, Decimal]]


def _published(table: str, figure: str, more: str, codes: Iterable[str], count: int | None) -> _Published:
    found = _Published({code: [] for code in codes}, {})
    sql = f"""SELECT code, latest.* FROM unnest(%s::text[]) AS code, LATERAL (
                  SELECT day, {figure}, corrected, {more} FROM {table}
                  WHERE share_class_id = code AND published_at IS NOT NULL AND {figure} IS NOT NULL
                  ORDER BY day DESC LIMIT %s) AS latest
              ORDER BY day"""
    for code, day, value, right, cumulative, dividend in fetch(sql, [list(found.rows), count]) if found.rows else ():
        if right is not None and right != value:
            found.wrong.setdefault(code, {})[day] = value
            value = right.quantize(value)
        found.rows[code].append((day, value, cumulative, dividend))
    return found
