"""The days on which a plan falls due. Moving one to a working day never shifts those after it."""

from datetime import date, timedelta
from typing import NamedTuple

from funds.calendar import ONE_DAY, Calendar
from registry.choices import Cycle

FRIDAY = 5
# A day is 1 for Monday, or a day of the month. Every month has the 28th.
LAST_DAY: dict[str, int] = {Cycle.WEEKLY: FRIDAY, Cycle.TWO_WEEKLY: FRIDAY, Cycle.MONTHLY: 28}


class Due(NamedTuple):
    due_on: date
    trade_date: date
    is_provisional: bool


def first_due(cycle: str, day: int, today: date) -> date:
    """The first such day after today."""
    due = today + ONE_DAY
    while (due.day if cycle == Cycle.MONTHLY else due.isoweekday()) != day:
        due += ONE_DAY
    return due


def due_after(cycle: str, first_due_on: date, day: date) -> date:
    if day < first_due_on:
        return first_due_on
    if cycle == Cycle.MONTHLY:
        return first_due(cycle, first_due_on.day, day)
    period = timedelta(weeks=1 if cycle == Cycle.WEEKLY else 2)
    return first_due_on + ((day - first_due_on) // period + 1) * period


def coming(cycle: str, due_on: date, calendar: Calendar, count: int) -> list[Due]:
    """So many instalments, from the one that is due on a day."""
    found = []
    for _each in range(count):
        trade_date = calendar.on_or_after(due_on)
        found.append(Due(due_on, trade_date, not calendar.covers(trade_date)))
        due_on = due_after(cycle, due_on, due_on)
    return found
