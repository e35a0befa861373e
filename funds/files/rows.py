"""From the rows of one block of columns to records."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import partial
from typing import TypeVar

from django.utils.translation import gettext as _

from core.problems import Problem
from core.tables import Amount, Code, Line, Report, Unreadable
from core.tables.kinds import fold
from core.tables.reader import TOTALS
from funds.files import cells
from funds.files.headers import Role
from funds.files.layout import Block, Section
from funds.files.records import MAIN, TEN_THOUSAND, Content, Record

Value = TypeVar("Value")
STATISTICS = re.compile("平均|均值|最[高低大小]|区间|average|mean|max|min")
SHARES = Amount()


@dataclass
class RowReader:
    content: Content
    report: Report = field(default_factory=Report)
    # Rows that were left out, for having a date and no figure, and for being a money-market fund's among NAVs.
    empty: list[Problem] = field(default_factory=list)
    money_market: list[Problem] = field(default_factory=list)

    def records(self, section: Section, block: Block, place: str, owner: str) -> Iterator[Record]:
        """`owner` is for rows that name none. A block of dividends alone gives them as its records' values."""
        main = next((role for role in MAIN[self.content] if role in block.columns), Role.DIVIDEND)
        width = max((len(line.cells) for line in section.head), default=0)
        last_named = ""
        for line in section.body:
            if self._is_not_data(line, block, main):
                continue
            row = _Row(line, block, place, self.report)
            if width and any(line.cells[width:]):
                cause = _("The row has more cells than the header. Put quotes around a value with a comma.")
                self.report.add(Problem(cause, place, line.number))
                continue
            # A class's cell may be merged down over its rows.
            last_named = self._owner(row) or last_named
            days = (block.day, block.day) if block.day else row.read(Role.DATE, _days)
            if self.content == Content.NAV and not cells.is_blank(block.cell(line, Role.PER_10K)):
                self.money_market.append(Problem("", place, line.number))
            elif cells.is_blank(block.cell(line, main)):
                self.empty += [Problem("", place, line.number)] * (main != Role.DIVIDEND)
            elif (value := row.read(main, _parser(main, block.header(main)))) is not None and days:
                record = Record(block.owner or last_named or owner, days[1], value, place, line.number)
                record.is_rate = main == Role.RATE
                yield self._completed(record, row, days[0])

    def _is_not_data(self, line: Line, block: Block, main: Role) -> bool:
        """A note, a row of totals, or one that only a neighbouring table reaches."""
        if cells.is_day(block.cell(line, Role.DATE)):
            return False
        label = fold(next(filter(None, line.cells)))
        if TOTALS.match(label) or STATISTICS.match(label):
            return True
        return not re.match(r"\W?\d", block.cell(line, main)) or not any(line.cells[1:])

    def _owner(self, row: "_Row") -> str:
        if not cells.is_blank(row.block.cell(row.line, Role.CODE)):
            return row.read(Role.CODE, Code().parse if self.content == Content.INDEX else cells.class_code) or ""
        name = row.block.cell(row.line, Role.NAME)
        return "" if cells.is_blank(name) else cells.code_in(name) or name

    def _completed(self, record: Record, row: "_Row", first: date) -> Record:
        block = row.block
        if self.content == Content.NAV:
            record.cumulative = row.read(Role.CUMULATIVE, partial(cells.figure, kind=cells.NAV))
            record.dividend = row.read(Role.DIVIDEND, _parser(Role.DIVIDEND, block.header(Role.DIVIDEND)))
            record.is_split = bool(cells.SPLIT.search(block.cell(row.line, Role.DIVIDEND)))
        elif self.content == Content.INCOME:
            record.days = (record.day - first).days + 1
            record.yield_7d = row.read(Role.YIELD, cells.percent)
            headed = 100 if "百份" in block.header(Role.PER_10K) else TEN_THOUSAND
            record.per_shares = int(row.read(Role.BASIS, partial(cells.figure, kind=SHARES)) or headed)
        return record


@dataclass
class _Row:
    line: Line
    block: Block
    place: str
    report: Report

    def read(self, role: Role, parse: Callable[[str], Value]) -> Value | None:
        try:
            return parse(self.block.cell(self.line, role))
        except Unreadable as cause:
            self.report.add(Problem(str(cause), self.place, self.line.number, self.block.header(role)))
            return None


def _days(cell: str) -> tuple[date, date]:
    if not cell:
        raise Unreadable(_("A value is required."))
    first, last = sorted(cells.days_of(cell))
    return first, last


def _parser(role: Role, header: str) -> Callable[[str], Decimal | None]:
    if role in (Role.DIVIDEND, Role.RATE):
        return partial(cells.dividend if role == Role.DIVIDEND else cells.deposit_rate, header=header)
    return partial(cells.figure, kind={Role.NAV: cells.NAV, Role.PER_10K: cells.PER_10K, Role.LEVEL: cells.LEVEL}[role])
