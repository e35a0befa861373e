"""From the rows of one block of columns to records."""

import re
from collections import Counter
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
from funds.files.layout import Block, Section, tells_of_dividend
from funds.files.records import MAIN, TEN_THOUSAND, Content, Record

Value = TypeVar("Value")
STATISTICS = re.compile("平均|均值|最[高低大小]|区间|average|mean|max|min")
SHARES = Amount()
CLASS_LETTER = re.compile(r"[A-Z]\s?(类|级|份额|类份额)?")
PER_100 = re.compile(r"^[^万]*百份|per[\s_]*100(?![\d,])", re.IGNORECASE)
ZERO_CELL = re.compile(r"0(\.0*)?%?")


@dataclass
class RowReader:
    content: Content
    report: Report = field(default_factory=Report)
    # Rows that were left out, for having a date and no figure, and for being a money-market fund's among NAVs.
    empty: list[Problem] = field(default_factory=list)
    money_market: list[Problem] = field(default_factory=list)

    def records(
        self, section: Section, block: Block, place: str, owner: str, roles: tuple[Role, ...]
    ) -> Iterator[Record]:
        """`owner` is for rows that name none. The first of `roles` that the block has gives the records' values."""
        main = next(role for role in roles if role in block.columns)
        is_main = main in MAIN[self.content]
        width = max((len(line.cells) for line in section.head), default=0)
        last_named = last_day = ""
        shared_codes, has_merged_days = _shared_codes(section, block), _has_merged_days(section, block)
        for line in section.body:
            if self._is_not_data(line, block, main):
                continue
            row = _Row(line, block, place, self.report)
            if width and any(line.cells[width:]):
                cause = _("The row has more cells than the header. Put quotes around a value with a comma.")
                self.report.add(Problem(cause, place, line.number))
                continue
            # A class's cell may be merged down over its rows.
            named = self._owner(row, shared_codes)
            last_named = named or last_named
            last_day = block.cell(line, Role.DATE) or (last_day if has_merged_days and named else "")
            days = (block.day, block.day) if block.day else row.read(Role.DATE, _days, last_day)
            if self.content == Content.NAV and _has_income(line, block):
                self.money_market.append(Problem("", place, line.number))
            elif cells.is_blank(block.cell(line, main)) or (main == Role.PER_10K and not _has_income(line, block)):
                self.empty += [Problem("", place, line.number)] * is_main
            elif (value := row.read(main, _parser(main, block.header(main)))) is not None and days:
                record = Record(block.owner or last_named or owner, days[1], value, place, line.number)
                record.is_rate = main == Role.RATE
                yield self._completed(record, row, days[0]) if is_main else record

    def _is_not_data(self, line: Line, block: Block, main: Role) -> bool:
        """A note, a row of totals, or one that only a neighbouring table reaches."""
        if cells.is_day(block.cell(line, Role.DATE)):
            return False
        label = fold(next(filter(None, line.cells)))
        if TOTALS.match(label) or STATISTICS.match(label):
            return True
        return not re.match(r"\W?\d", block.cell(line, main)) or not any(line.cells[1:])

    def _owner(self, row: "_Row", shared_codes: set[str]) -> str:
        if not cells.is_blank(written := row.block.cell(row.line, Role.CODE)):
            code = row.read(Role.CODE, Code().parse if self.content == Content.INDEX else cells.class_code) or ""
            return " ".join([code, *row.block.names(row.line)[:1]]) if written in shared_codes else code
        name, *others = row.block.names(row.line) or [""]
        if others and CLASS_LETTER.fullmatch(name):
            return others[0].removesuffix(name[0]) + name
        return cells.code_in(name) or name

    def _completed(self, record: Record, row: "_Row", first: date) -> Record:
        block = row.block
        if self.content == Content.NAV:
            record.cumulative = row.read(Role.CUMULATIVE, partial(cells.figure, kind=cells.NAV))
            said = block.cell(row.line, Role.DIVIDEND)
            if said and (not block.columns[Role.DIVIDEND][1].is_remarks or tells_of_dividend(said)):
                record.dividend = row.read(Role.DIVIDEND, _parser(Role.DIVIDEND, block.header(Role.DIVIDEND)))
            record.is_split = bool(cells.SPLIT.search(said))
        elif self.content == Content.INCOME:
            record.days = (record.day - first).days + 1
            record.yield_7d = row.read(Role.YIELD, cells.percent)
            headed = 100 if PER_100.search(block.header(Role.PER_10K, row.line)) else TEN_THOUSAND
            record.per_shares = int(row.read(Role.BASIS, partial(cells.figure, kind=SHARES)) or headed)
        return record


@dataclass
class _Row:
    line: Line
    block: Block
    place: str
    report: Report

    def read(self, role: Role, parse: Callable[[str], Value], if_empty: str = "") -> Value | None:
        try:
            return parse(self.block.cell(self.line, role) or if_empty)
        except Unreadable as cause:
            self.report.add(Problem(str(cause), self.place, self.line.number, self.block.header(role)))
            return None


def _has_income(line: Line, block: Block) -> bool:
    """A list of all kinds of funds may give the others an income and a yield of zero."""
    income, nav = block.cell(line, Role.PER_10K), block.cell(line, Role.NAV)
    if ZERO_CELL.fullmatch(income) and ZERO_CELL.fullmatch(block.cell(line, Role.YIELD) or "0"):
        return cells.is_blank(nav) or bool(re.fullmatch(r"(0|1|100)(\.0*)?", nav))
    return not cells.is_blank(income)


def _shared_codes(section: Section, block: Block) -> set[str]:
    """Codes that are a whole fund's: their rows have the letters of several classes."""
    if not {Role.CODE, Role.NAME} <= block.columns.keys():
        return set()
    pairs = {(block.cell(line, Role.CODE), block.cell(line, Role.NAME)) for line in section.body}
    letters = {(code, name[0]) for code, name in pairs if CLASS_LETTER.fullmatch(name)}
    return {code for code, count in Counter(code for code, _letter in letters).items() if count > 1}


def _has_merged_days(section: Section, block: Block) -> bool:
    """Whether each day is written once, for the rows of all its classes."""
    written = [block.cell(line, Role.DATE) for line in section.body]
    days = list(filter(None, written))
    return len(set(days)) == len(days) <= len(written) * 2 / 3


def _days(cell: str) -> tuple[date, date]:
    if not cell:
        raise Unreadable(_("A value is required."))
    first, last = sorted(cells.days_of(cell))
    return first, last


def _parser(role: Role, header: str) -> Callable[[str], Decimal | None]:
    if role in (Role.DIVIDEND, Role.RATE):
        return partial(cells.dividend if role == Role.DIVIDEND else cells.deposit_rate, header=header)
    if role == Role.YIELD:
        return cells.percent
    return partial(cells.figure, kind={Role.PER_10K: cells.PER_10K, Role.LEVEL: cells.LEVEL}.get(role, cells.NAV))
