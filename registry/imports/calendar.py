"""A table of calendar days."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _

from core.tables import Choice, Column, Date, Table

TRADING = Choice(
    {
        "no": ["否", "休市", "非交易日", "closed", "holiday", "false", "n", "0"],
        "yes": ["是", "开市", "交易日", "open", "true", "y", "1"],
    }
)
CALENDAR_COLUMNS = [
    Column("date", Date(), ["日期", "休市日", "休市日期", "day"]),
    Column(
        "trading", TRADING, ["是否交易日", "是否开市", "是否交易", "状态", "is open", "open", "status"], required=False
    ),
]
SATURDAY = 5


class CalendarDay(NamedTuple):
    day: date
    is_open: bool
    line: int


def read_calendar_days(table: Table) -> Iterator[CalendarDay]:
    return table.report.all_or_refuse(_read(table))


def _read(table: Table) -> Iterator[CalendarDay]:
    for line, day, trading in table.distinct_rows(CALENDAR_COLUMNS, ["date"]):
        if trading is None and table.has_column("trading"):
            table.problem(line, "trading", _("A value is required."))
        elif trading == "yes" and day.weekday() >= SATURDAY:
            table.problem(line, "trading", _("The exchanges never open at a weekend, even on a make-up working day."))
        yield CalendarDay(day, trading == "yes", line)
