"""A benchmark's return between two days: the weighted mix of its series, set back to its weights each day."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from funds.calendar import ONE_DAY, days_from
from funds.models import IndexLevel
from funds.operations import load_calendar
from funds.terms import BenchmarkPart

DAYS_A_YEAR = 365


@dataclass(frozen=True, slots=True)
class Levels:
    """`stale_from` is the first working day after the last level: an index is not known from then on."""

    days: list[date]
    values: list[Decimal]
    stale_from: date

    def on(self, day: date) -> Decimal:
        return self.values[bisect_right(self.days, day) - 1]

    def index_return(self, previous: date, day: date) -> Decimal | None:
        if previous < self.days[0] or day >= self.stale_from or self.on(previous) <= 0:
            return None
        return self.on(day) / self.on(previous) - 1

    def deposit_return(self, previous: date, day: date) -> Decimal | None:
        """Simple interest for each calendar day after `previous`, at that day's rate."""
        if previous + ONE_DAY < self.days[0]:
            return None
        return sum(map(self.on, days_from(previous + ONE_DAY, day + ONE_DAY)), Decimal(0)) / DAYS_A_YEAR


def load_levels(series: Iterable[str]) -> dict[str, Levels]:
    rows = IndexLevel.objects.filter(series__in=set(series)).order_by("series", "day")
    found: dict[str, dict[date, Decimal]] = {}
    for name, day, value in rows.values_list("series", "day", "value"):
        found.setdefault(name, {})[day] = value
    if not found:
        return {}
    calendar = load_calendar()
    return {name: Levels(list(each), list(each.values()), calendar.after(max(each))) for name, each in found.items()}


def benchmark_return(
    parts: Sequence[BenchmarkPart], levels: Mapping[str, Levels], previous: date, day: date
) -> Decimal | None:
    """From the close of `previous` to that of `day`. None without a benchmark, or if any series falls short."""
    total = Decimal(0)
    for part in parts:
        if not (series := levels.get(part.series)):
            return None
        gain = (series.index_return if part.kind == "index" else series.deposit_return)(previous, day)
        if gain is None:
            return None
        total += part.weight * gain
    return total if parts else None
