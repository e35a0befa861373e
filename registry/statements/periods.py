"""The dates that a statement is for."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date
from typing import Self

from django.utils.translation import gettext as _

from funds.calendar import ONE_DAY

MONTH, QUARTER, YEAR = 1, 3, 12


@dataclass(frozen=True, slots=True)
class Period:
    """Both days count."""

    first: date
    last: date

    @classmethod
    def around(cls, day: date, months: int) -> Self:
        """The calendar month, quarter or year that a day is in."""
        start = (day.month - 1) // months * months + 1
        end = start + months - 1
        return cls(date(day.year, start, 1), date(day.year, end, monthrange(day.year, end)[1]))

    @property
    def label(self) -> str:
        parts = {"year": self.first.year, "quarter": (self.first.month + 2) // 3, "month": self.first.month}
        if self == self.around(self.first, YEAR):
            return _("Year %(year)d") % parts
        if self == self.around(self.first, QUARTER):
            return _("%(year)d Q%(quarter)d") % parts
        if self == self.around(self.first, MONTH):
            return _("%(year)d-%(month)02d") % parts
        return _("%(first)s to %(last)s") % {"first": self.first, "last": self.last}


def periods_between(first: date, last: date, months: int) -> list[Period]:
    """Each month, quarter or year that has one of these days, latest first."""
    periods = []
    while last >= first:
        periods.append(Period.around(last, months))
        last = periods[-1].first - ONE_DAY
    return periods
