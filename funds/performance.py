"""Returns, their deviations and drawdowns, from published figures. All are fractions: 2.04% is 0.0204."""

from calendar import monthrange
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from math import prod

from core.money import ONE
from funds.calendar import ONE_DAY
from funds.history import History, PublishedDay, history_of


@dataclass(frozen=True, slots=True)
class Drawdown:
    """The deepest fall from a peak, with dividends reinvested. `depth` is zero or below."""

    depth: Decimal
    peak_on: date
    trough_on: date


@dataclass(frozen=True, slots=True)
class Performance:
    """A row of the prospectus's table, rounded half up to 0.01%. As there, differences are of the rounded figures.

    `first` and `last` are the period as asked for, cut to what is published.
    """

    first: date
    last: date
    growth: Decimal  # ①
    growth_deviation: Decimal | None  # ②
    benchmark: Decimal | None  # ③
    benchmark_deviation: Decimal | None  # ④
    drawdown: Drawdown

    @property
    def growth_difference(self) -> Decimal | None:
        """① − ③"""
        return None if self.benchmark is None else self.growth - self.benchmark

    @property
    def deviation_difference(self) -> Decimal | None:
        """② − ④"""
        if self.growth_deviation is None or self.benchmark_deviation is None:
            return None
        return self.growth_deviation - self.benchmark_deviation


def performance_of(share_class: str, first: date, last: date) -> Performance | None:
    """A class's performance, by its code, over the days `first` to `last`. None if no growth is published in them."""
    return measure(history_of(share_class), first, last)


def measure(history: History, first: date, last: date) -> Performance | None:
    """Growth runs from the last figure before `first`, or from the earliest that there is."""
    days = history.days[history.count_until(first - ONE_DAY) : history.count_until(last)]
    growths = [each.growth for each in days if each.growth is not None]
    if not growths:
        return None
    benchmarks = [each.benchmark for each in days if each.benchmark is not None]
    is_compared = len(benchmarks) == len(growths)
    # A money-market fund's deviation would always round to 0.00%.
    step = Decimal("0.000001" if history.is_money_market else "0.0001")
    return Performance(
        first=max(first, min(history.days[0].day, history.effective) if history.is_whole else history.days[0].day),
        last=min(last, history.days[-1].day),
        growth=_compounded(growths),
        growth_deviation=_deviation(growths, step),
        benchmark=_compounded(benchmarks) if is_compared else None,
        benchmark_deviation=_deviation(benchmarks, step) if is_compared else None,
        drawdown=_drawdown(days),
    )


def trailing(history: History, months: int) -> Performance | None:
    """The months up to the latest figure. None if the history is shorter."""
    if not history.days:
        return None
    last = history.days[-1].day
    year, month = divmod(last.year * 12 + last.month - 1 - months, 12)
    return _since(history, date(year, month + 1, min(last.day, monthrange(year, month + 1)[1])))


def year_to_date(history: History) -> Performance | None:
    """The year of the latest figure. None if the history starts within it."""
    return _since(history, date(history.days[-1].day.year - 1, 12, 31)) if history.days else None


def overall(history: History, until: date = date.max) -> Performance | None:
    return measure(history, history.base_on, until) if history.days else None


def by_year(history: History, until: date = date.max) -> list[Performance]:
    """The prospectus's periods: each calendar year, the first and the last of them cut short."""
    years = sorted({each.day.year for each in history.days if each.day <= until})
    rows = (measure(history, date(year, 1, 1), min(date(year, 12, 31), until)) for year in years)
    return [row for row in rows if row]


def _since(history: History, base_on: date) -> Performance | None:
    return measure(history, base_on + ONE_DAY, date.max) if history.base_on <= base_on else None


def _compounded(returns: Sequence[Decimal]) -> Decimal:
    return _r4(prod((1 + each for each in returns), start=ONE) - 1)


def _deviation(returns: Sequence[Decimal], step: Decimal) -> Decimal | None:
    """The sample standard deviation. `statistics.stdev` works in fractions, and takes ten times as long."""
    if len(returns) < 2:
        return None
    mean = sum(returns, Decimal(0)) / len(returns)
    variance = sum(((each - mean) ** 2 for each in returns), Decimal(0)) / (len(returns) - 1)
    return variance.sqrt().quantize(step, ROUND_HALF_UP)


def _drawdown(days: Sequence[PublishedDay]) -> Drawdown:
    peak_on = days[0].previous or days[0].day
    worst, of_peak = (ONE, peak_on, peak_on), ONE
    for each in days:
        of_peak *= 1 + (each.growth or 0)
        if of_peak >= 1:
            of_peak, peak_on = ONE, each.day
        elif of_peak < worst[0]:
            worst = (of_peak, peak_on, each.day)
    return Drawdown(_r4(worst[0] - 1), worst[1], worst[2])


def _r4(ratio: Decimal) -> Decimal:
    return ratio.quantize(Decimal("0.0001"), ROUND_HALF_UP)
