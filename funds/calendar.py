"""The trading calendar, as plain values."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone

ONE_DAY = timedelta(days=1)
CLOSE = time(15)
BEIJING_OFFSET = timezone(timedelta(hours=8))


@dataclass(frozen=True, slots=True)
class Calendar:
    """Outside the years that it covers, every weekday counts as a working day, and a date is provisional."""

    years: frozenset[int]
    closures: frozenset[date]

    def covers(self, day: date) -> bool:
        return day.year in self.years

    def is_working_day(self, day: date) -> bool:
        return day.weekday() < 5 and day not in self.closures

    def on_or_after(self, day: date) -> date:
        while not self.is_working_day(day):
            day += ONE_DAY
        return day

    def after(self, day: date, working_days: int = 1) -> date:
        """T+n."""
        for _ in range(working_days):
            day = self.on_or_after(day + ONE_DAY)
        return day

    def before(self, day: date) -> date:
        day -= ONE_DAY
        while not self.is_working_day(day):
            day -= ONE_DAY
        return day

    def working_days(self, first: date, last: date) -> list[date]:
        return [day for day in days_from(first, last + ONE_DAY) if self.is_working_day(day)]

    def trade_date(self, submitted_at: datetime) -> date:
        """The day itself before the close of a working day, else the next one. A naive time is Beijing time."""
        local = submitted_at.astimezone(BEIJING_OFFSET) if submitted_at.tzinfo else submitted_at
        day = local.date()
        return self.on_or_after(day if local.hour < CLOSE.hour else day + ONE_DAY)


def days_from(first: date, stop: date) -> Iterator[date]:
    """Every calendar day from `first` up to the day before `stop`."""
    return (first + timedelta(days=offset) for offset in range((stop - first).days))
