"""Changing the trading calendar."""

from collections.abc import Iterable, Iterator
from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from core import clock
from core.problems import BadInput, Problem
from funds.calendar import Calendar
from funds.models import CalendarYear
from funds.operations import load_calendar
from registry.locks import lock_register, lock_trade_dates
from registry.models import CalendarRevision, Registrar, Run
from registry.rare.closures import Move, Shift, find_moves
from registry.rare.closures.telling import tell_holders
from registry.registrar import last_posted_run

YEARS = range(1990, 2201)


def closures_of(year: int) -> list[date] | None:
    """None for a year that the calendar lacks."""
    return CalendarYear.objects.filter(year=year).values_list("closures", flat=True).first()


@transaction.atomic
def set_closures(year: int, closures: Iterable[date]) -> CalendarRevision:
    """Add a year, or replace all of its closures, and move whatever rests on the days that change."""
    lock_register()
    days = set(closures)
    shift = _shift(year, days)
    lock_trade_dates(shift.closed, shared=False)
    moves = _moves(shift)
    revision = CalendarRevision.objects.create(
        year=year,
        is_new_year=year not in shift.old.years,
        closed=shift.closed,
        opened=shift.opened,
        made_on=shift.today,
        made_at=clock.wall_time(),
        moves=[move.kept() for move in moves],
    )
    if not revision.is_new_year:
        tell_holders(revision, moves)
    CalendarYear.objects.update_or_create(year=year, defaults={"closures": sorted(days)})
    for move in moves:
        if move.carry_out:
            move.carry_out()
    return revision


def preview_closures(year: int, closures: Iterable[date]) -> list[Move]:
    """What `set_closures` would move as things stand. It refuses what that would refuse."""
    return _moves(_shift(year, set(closures)))


def why_fixed(day: date, last: Run | None, *, closing: bool) -> str | None:
    """The last posted run's confirmation date can still be closed, as it may lie days ahead."""
    if last and day <= last.confirmed_on and not (closing and day == last.confirmed_on):
        cause = _("%(day)s can't be changed, as posted runs rest on the calendar through %(last)s.")
        return cause % {"day": day, "last": last.confirmed_on}
    return None


def _shift(year: int, days: set[date]) -> Shift:
    if year not in YEARS:
        raise BadInput([Problem(_("the year is out of range"), field="year")])
    if problems := [Problem(cause, field="closures") for cause in _faults(year, days)]:
        raise BadInput(problems)
    old = load_calendar()
    others = {day for day in old.closures if day.year != year}
    return Shift(old, Calendar(old.years | {year}, frozenset(others | days)), clock.today())


def _moves(shift: Shift) -> list[Move]:
    return find_moves(shift) if Registrar.objects.exists() else []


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
        elif cause := why_fixed(day, last, closing=day in days):
            yield cause
