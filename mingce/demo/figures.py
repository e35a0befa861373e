"""Simulated NAVs and money-market incomes. A day's chance is seeded by its fund and date, so it is always the same."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from random import Random
from typing import NamedTuple

from django.db.models import Max, Q

from funds.calendar import ONE_DAY, Calendar, days_from
from funds.models import DailyIncome, DividendPlan, Fund, IndexLevel, Nav
from funds.operations import record_incomes, record_navs, terms_on
from funds.terms import PAR, ClassTerms, FundTerms

Figure = tuple[str, date, Decimal]


class Market(NamedTuple):
    yearly_return: Decimal
    daily_deviation: Decimal


MARKETS = {
    "bond": Market(Decimal("0.027"), Decimal("0.00013")),
    "mixed": Market(Decimal("0.08"), Decimal("0.009")),
    "equity": Market(Decimal("0.08"), Decimal("0.013")),
}
INDEX = Market(Decimal("0.026"), Decimal("0.0001"))
INDEX_BASE, DEPOSIT_RATE = Decimal(100), Decimal("0.015")
# Growth in percent, over periods that follow one another from the effective date.
PERIOD_ENDS = (date(2022, 12, 31), date(2023, 12, 31), date(2024, 3, 31))
PUBLISHED_GROWTH = {"015008": ("2.04", "2.92", "0.64"), "015009": ("1.88", "2.72", "0.57")}


def supply_figures(trade_date: date, calendar: Calendar) -> None:
    """Carry each class's verified figures on, as far as this day's run needs them."""
    verified = Nav.objects.exclude(verified_at=None).filter(day__lte=trade_date)
    stop = calendar.after(trade_date)
    navs: list[Figure] = []
    incomes: list[Figure] = []
    ended = set(
        Fund.objects.filter(Q(launch=Fund.Launch.FAILED) | Q(last_dealing_on__lt=trade_date)).values_list(
            "code", flat=True
        )
    )
    for fund in terms_on(trade_date).values():
        if fund.effective >= stop or fund.code in ended:
            continue
        IndexLevel.objects.bulk_create(_missing_levels(fund, trade_date, calendar))
        for share_class in fund.classes:
            if fund.is_money_market:
                incomes += _missing_incomes(fund, share_class, stop)
                continue
            last = verified.filter(share_class=share_class.code).order_by("-day").values_list("day", "nav").first()
            if last is None:
                last = (fund.effective, PAR)
                navs.append((share_class.code, *last))
            plans = DividendPlan.objects.filter(share_class=share_class.code)
            dividends = dict(plans.values_list("record_on", "per_10_shares"))
            navs += _walk(fund, share_class, last, trade_date, dividends, calendar)
    record_navs(navs, verified=True)
    record_incomes(incomes, verified=True)


def _walk(
    fund: FundTerms,
    share_class: ClassTerms,
    start: tuple[date, Decimal],
    until: date,
    dividends: Mapping[date, Decimal],
    calendar: Calendar,
) -> Iterator[Figure]:
    """A random walk over working days. In a period with published growth it is drawn to that period's last NAV."""
    market = MARKETS[fund.kind]
    targets = list(_published_navs(share_class.code, calendar))
    previous, nav = start
    for day in calendar.working_days(previous + ONE_DAY, until):
        elapsed = (day - previous).days
        shock = nav * market.daily_deviation * _chance(fund, day)
        if ahead := [target for target in targets if target[0] >= day]:
            ends_on, last_nav = ahead[0]
            nav += (last_nav - nav) * elapsed / (ends_on - previous).days + (shock if day < ends_on else 0)
        else:
            nav += nav * (market.yearly_return - share_class.service_fee) * elapsed / 365 + shock
        previous, nav = day, _r4(nav - dividends.get(day, Decimal(0)) / 10)
        yield share_class.code, day, nav


def _published_navs(code: str, calendar: Calendar) -> Iterator[tuple[date, Decimal]]:
    nav = PAR
    for ends_on, growth in zip(PERIOD_ENDS, PUBLISHED_GROWTH.get(code, ()), strict=False):
        nav = _r4(nav * (1 + Decimal(growth) / 100))
        yield calendar.before(ends_on + ONE_DAY), nav


def _missing_incomes(fund: FundTerms, share_class: ClassTerms, stop: date) -> Iterator[Figure]:
    known = DailyIncome.objects.filter(share_class=share_class.code, day__lt=stop).exclude(verified_at=None)
    last = known.aggregate(last=Max("day"))["last"]
    for day in days_from(last + ONE_DAY if last else fund.effective, stop):
        # The yield starts at 4.5% and has fallen half-way to 0.9% after six years.
        age = Decimal((day - fund.effective).days) / (6 * 365)
        gross = (Decimal("0.009") + Decimal("0.036") / (1 + age * age)) * (1 + _chance(fund, day) / 25)
        yield share_class.code, day, _r4((gross - share_class.service_fee) * 10_000 / 365)


def _missing_levels(fund: FundTerms, until: date, calendar: Calendar) -> Iterator[IndexLevel]:
    """A deposit's rate never moves, and an index shares the fund's chance."""
    for part in fund.benchmark:
        last = IndexLevel.objects.filter(series=part.series).order_by("day").last()
        if last is None:
            value = INDEX_BASE if part.kind == "index" else DEPOSIT_RATE
            yield (last := IndexLevel(series=part.series, day=fund.effective, value=value))
        for day in calendar.working_days(last.day + ONE_DAY, until) if part.kind == "index" else ():
            growth = INDEX.yearly_return * (day - last.day).days / 365 + INDEX.daily_deviation * _chance(fund, day)
            yield (last := IndexLevel(series=part.series, day=day, value=_r4(last.value * (1 + growth))))


def _chance(fund: FundTerms, day: date) -> Decimal:
    """Bell-shaped, from -3 to 3, with a deviation of 1. A fund's classes share it, as they share a portfolio."""
    random = Random(f"{fund.code} {day}")
    return Decimal(sum(random.randint(-1000, 1000) for _ in range(3))) / 1000


def _r4(value: Decimal) -> Decimal:
    return value.quantize(Decimal("0.0001"), ROUND_HALF_UP)
