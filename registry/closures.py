"""Changing the trading calendar."""

from collections.abc import Iterable, Iterator
from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from core.problems import BadInput, Problem
from funds.models import CalendarYear
from registry.locks import lock_register
from registry.registrar import last_posted_run

YEARS = range(1990, 2201)


def closures_of(year: int) -> list[date] | None:
    """None for a year that the calendar lacks."""
    return CalendarYear.objects.filter(year=year).values_list("closures", flat=True).first()


@transaction.atomic
def set_closures(year: int, closures: Iterable[date]) -> None:
    """Add a year, or replace all of its closures."""
    if year not in YEARS:
        raise BadInput([Problem(_("the year is out of range"), field="year")])
    lock_register()
    days = set(closures)
    if problems := [Problem(cause, field="closures") for cause in _faults(year, days)]:
        raise BadInput(problems)
    CalendarYear.objects.update_or_create(year=year, defaults={"closures": sorted(days)})


def _faults(year: int, days: set[date]) -> Iterator[str]:
    stored, last = closures_of(year), last_posted_run()
    if not days:
        yield _("Every year has closures. Enter them as the exchanges announced them.")
        return
    if stored is not None and days == set(stored):
        yield _("The calendar has exactly these closures already.")
    for day in sorted(days.symmetric_difference(stored or ())):
        if day.year != year:
            yield _("%(day)s is not in %(year)s.") % {"day": day, "year": year}
        elif day.weekday() > 4:
            yield _("%(day)s is a Saturday or Sunday, which is always closed. List weekdays only.") % {"day": day}
        elif last and day <= last.confirmed_on:
            cause = _("%(day)s can't be changed, as posted runs rest on the calendar through %(last)s.")
            yield cause % {"day": day, "last": last.confirmed_on}
