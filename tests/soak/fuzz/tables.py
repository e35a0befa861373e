"""What must hold when any file is read as a table."""

from copy import copy
from dataclasses import replace
from io import BytesIO

from core.problems import BadInput
from core.tables import Amount, Choice, Code, Column, Date, KnownCode, Rate, Report, Table, Text, Time
from tests.soak.fuzz.mutations import must_be_clear, must_be_storable

COLUMNS = [
    Column("class", KnownCode({"006519", "015008"}), ["基金代码"]),
    Column("name", Text(), ["姓名"]),
    Column("day", Date(), ["日期"]),
    Column("method", Choice({"cash": ["现金"], "reinvest": ["再投资"]}), ["分红方式"], required=False, default="cash"),
    Column("shares", Amount(), ["份额"], required=False),
    Column("id", Code(), required=False),
    Column("at", Time(), required=False),
    Column("discount", Rate(), required=False),
    Column("nav", Amount(places=4, sign="any"), required=False),
]


def _without_shortcut(column):
    kind = copy(column.kind)
    kind.read_clean = lambda cells: None
    return replace(column, kind=kind)


CELL_BY_CELL = [_without_shortcut(column) for column in COLUMNS]


def read(data, columns=COLUMNS):
    table, rows = Table(BytesIO(data), "fuzzed", Report()), []
    try:
        rows.extend(table.distinct_rows(columns, ["class", "day"]))
    except BadInput:
        assert table.report.has_stopped
    must_be_clear(table.report.problems)
    for text in (*table.ignored, *(str(value) for row in rows for value in row)):
        must_be_storable(text)
    return rows, table.report.problems
