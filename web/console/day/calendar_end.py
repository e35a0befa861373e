"""The warning, on every console page, that the trading calendar is running out."""

from datetime import date
from typing import Any

from django.http import HttpRequest

from core import clock
from funds.calendar import Calendar
from funds.operations import load_calendar

WARN_FROM_MONTH = 11  # The calendar goes by whole years, so this is two months before its end.


def calendar_end_context(request: HttpRequest) -> dict[str, Any]:
    """A function, so that only a page that shows the warning looks it up."""
    return {"year_to_add": year_to_add}


def year_to_add(calendar: Calendar | None = None) -> int | None:
    """The first year that the calendar lacks, once that is two months away or less."""
    today, covered = clock.today(), (calendar or load_calendar()).years
    year = today.year
    while year in covered:
        year += 1
    return year if today >= date(year - 1, WARN_FROM_MONTH, 1) else None
