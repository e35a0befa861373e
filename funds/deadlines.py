"""The last day for each disclosure. A deadline in days or months is not moved when it falls on a holiday."""

import re
from calendar import monthrange
from dataclasses import dataclass
from datetime import date, timedelta

from funds.calendar import ONE_DAY, Calendar

SMALL_DAYS_TO_DISCLOSE, SMALL_DAYS_TO_ACT = 20, 60


def months_after(day: date, months: int) -> date:
    """The same day of the month, or the last day of a month that lacks it."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def owes_nav(day: date, opens_on: date, calendar: Calendar) -> bool:
    """Each open day has a published NAV, as has each half-year's end. Before dealing opens, each week's last."""
    if (day.month, day.day) in ((6, 30), (12, 31)):
        return True
    ends_week = calendar.after(day).isocalendar()[:2] != day.isocalendar()[:2]
    return calendar.is_working_day(day) and (day >= opens_on or ends_week)


def nav_due(day: date) -> date:
    return day + ONE_DAY


def income_due(day: date, calendar: Calendar) -> date:
    """A holiday's figures are due on the second day after it, which is the day after the next working day."""
    return calendar.on_or_after(day) + ONE_DAY


def prospectus_due(changed_on: date, calendar: Calendar) -> date:
    """After a material change. The product summary has the same deadline."""
    return calendar.after(changed_on, 3)


def yearly_update_due(updated_on: date) -> date:
    return months_after(updated_on, 12)


def ad_hoc_due(happened_on: date) -> date:
    return happened_on + timedelta(days=2)


def dividend_notice_due(approved_on: date, record_on: date) -> date:
    """The approval is the event, and holders must know of it by the record date."""
    return min(ad_hoc_due(approved_on), record_on)


def advance_notice_due(applies_from: date) -> date:
    """For the opening of dealing, a new limit and a fee change."""
    return applies_from - ONE_DAY


def resumption_due(last_restricted_day: date, calendar: Calendar) -> date:
    """The day on which dealing resumes."""
    return calendar.after(last_restricted_day)


def offering_documents_due(offered_from: date) -> date:
    return offered_from - timedelta(days=3)


def effective_notice_due(effective: date) -> date:
    return effective + ONE_DAY


def small_fund_plan_due(sixtieth_day: date, calendar: Calendar) -> date:
    return calendar.after(sixtieth_day, 10)


def small_fund_meeting_due(sixtieth_day: date) -> date:
    return months_after(sixtieth_day, 6)


@dataclass(frozen=True, slots=True)
class Period:
    """What a periodic report covers: a quarter, the first half of a year, or a year."""

    first: date
    months: int

    @classmethod
    def named(cls, name: str) -> "Period | None":
        """From `2025Q2`, `2025H1` or `2025`."""
        if not re.fullmatch(r"2[0-9]{3}(Q[1-4]|H1)?", name):
            return None
        return next(period for period in periods_of(int(name[:4])) if period.name == name)

    @property
    def quarter(self) -> int:
        return self.first.month // 3 + 1

    @property
    def name(self) -> str:
        return f"{self.first.year}" + {3: f"Q{self.quarter}", 6: "H1", 12: ""}[self.months]

    @property
    def last(self) -> date:
        return months_after(self.first, self.months) - ONE_DAY

    def report_due(self, calendar: Calendar) -> date:
        if self.months == 3:
            return calendar.after(self.last, 15)
        return months_after(self.last + ONE_DAY, 2 if self.months == 6 else 3) - ONE_DAY

    def is_owed(self, effective: date) -> bool:
        """A fund that is under two months old at the period's end owes no report."""
        return months_after(effective, 2) <= self.last + ONE_DAY


def periods_of(year: int) -> list[Period]:
    quarters = [Period(date(year, month, 1), 3) for month in (1, 4, 7, 10)]
    return [*quarters, Period(date(year, 1, 1), 6), Period(date(year, 1, 1), 12)]


def quarter_of(day: date) -> Period:
    return periods_of(day.year)[(day.month - 1) // 3]


def small_fund_report(day: date, effective: date) -> Period:
    """The first report that can disclose a day on which a fund had been small for 20 working days or more."""
    period = quarter_of(day)
    return period if period.is_owed(effective) else quarter_of(period.last + ONE_DAY)
