"""From a file to a history."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import BinaryIO, NoReturn

from django.utils.translation import gettext as _

from core.problems import BadInput, Problem
from core.tables import Sheet, read_sheets
from funds.calendar import Calendar
from funds.files import cells, checks
from funds.files.headers import Role
from funds.files.layout import Block, Section, Unclear, blocks_of, chosen_block, sections_of
from funds.files.records import MAIN, Content, History, Record
from funds.files.rows import RowReader

MAX_ROWS = 1_000_000
SAMPLE_ROWS = 5
# Sheets named like this are parts of one history, and not classes.
NOT_A_CLASS = re.compile(
    r"(sheet|工作表|data|数据|page|第)?[\d\s()年月页季度qh._~-]*|.*(净值|收益|分红).*", re.IGNORECASE
)
# East Money serves a money-market fund's income and yield under the headers of a NAV and a cumulative NAV.
IN_DISGUISE = {Role.NAV: Role.PER_10K, Role.CUMULATIVE: Role.YIELD}


@dataclass
class _Table:
    sheet: Sheet
    section: Section
    blocks: list[Block]
    place: str

    @property
    def is_east_moneys(self) -> bool:
        headers = {block.header(role).upper() for block in self.blocks for role in block.columns}
        return {"DWJZ", "LJJZ"} <= headers

    def has(self, *roles: Role) -> bool:
        return any(role in block.columns for block in self.blocks for role in roles)

    def dated(self, *roles: Role) -> list[Block]:
        having = (block for block in self.blocks if block.columns.keys() & set(roles))
        return [block for block in having if block.day or Role.DATE in block.columns]

    def problem(self, cause: str) -> Problem:
        return Problem(cause, self.place, (self.section.head or self.section.body)[0].number)

    def ask(self, cause: str) -> NoReturn:
        raise Unclear(self.problem(cause), [*self.section.head[:1], *self.section.body[:SAMPLE_ROWS]])


def read_history(
    file: BinaryIO, name: str, content: Content, calendar: Calendar, columns: Mapping[Role, int] | None = None
) -> History:
    """The whole file, or `BadInput`. `columns` has each role's place, from 0, for a file that was `Unclear`."""
    sheets = read_sheets(file, name, max_rows=MAX_ROWS, is_telling=cells.is_day)
    tables = list(_tables(sheets, name, columns))
    if not tables:
        raise BadInput([Problem(_("The file has no rows of dates and figures."), name)])
    is_disguised = content == Content.INCOME and not any(table.has(Role.PER_10K) for table in tables)
    if is_disguised:
        for block in (block for table in tables for block in table.blocks):
            block.columns = {IN_DISGUISE.get(role, role): column for role, column in block.columns.items()}
    usable = [table for table in tables if table.dated(*MAIN[content])]
    if not usable:
        _refuse(tables, content)
    history, reader = History(content), RowReader(content)
    records = [record for table in usable for record in _records(table, MAIN[content], reader, len(usable) > 1)]
    is_east_moneys = all(table.is_east_moneys for table in usable)
    history.may_be_disguised = is_east_moneys and not (records and checks.looks_like_nav(records))
    if is_disguised and not history.may_be_disguised:
        if reader.report or not checks.looks_like_income(records, calendar):
            raise BadInput([usable[0].problem(_("The file has NAVs, and no income per 10,000 shares."))])
        history.may_be_disguised = True
    if is_disguised:
        cause = _("The headers are a NAV's. The figures were read as incomes per 10,000 shares and 7-day yields.")
        history.warnings.append(usable[0].problem(cause))
    history.records = _distinct(records, reader)
    for table in (table for table in tables if not table.dated(*MAIN[content])):
        if not _add_dividends(history, table, reader):
            history.warnings.append(table.problem(_("This table has none of the figures wanted, and was not read.")))
    reader.report.refuse_if_any()
    if not history.records:
        cause = checks.not_a_nav() if reader.money_market else _("The file has no rows of dates and figures.")
        raise BadInput([Problem(cause, name)])
    for left_out, message in (
        (reader.empty, _("Rows with no figure were left out: %(count)s. This is the first.")),
        (reader.money_market, _("Rows of money-market funds were left out: %(count)s. This is the first.")),
    ):
        history.warnings += [replace(first, cause=message % {"count": len(left_out)}) for first in left_out[:1]]
    checks.review(history, calendar)
    return history


def _tables(sheets: list[Sheet], name: str, columns: Mapping[Role, int] | None) -> Iterator[_Table]:
    for sheet in sheets:
        place = f"{name} [{sheet.name}]" if len(sheets) > 1 else name
        for section in sections_of(sheet):
            names = f"{sheet.name} {PurePath(name).stem}"
            blocks = [chosen_block(section, columns)] if columns else blocks_of(section, names)
            yield _Table(sheet, section, blocks, place)


def _refuse(tables: list[_Table], content: Content) -> NoReturn:
    for table in tables:
        if content == Content.NAV and not table.has(Role.NAV):
            if table.has(Role.PER_10K, Role.YIELD):
                raise BadInput([table.problem(checks.not_a_nav())])
            if table.has(Role.CUMULATIVE):
                cause = _("The file has a cumulative NAV but no unit NAV, which is what orders are priced at.")
                raise BadInput([table.problem(cause)])
    table = max(tables, key=lambda table: (table.has(*MAIN[content]), len(table.section.body)))
    missing = Role.DATE if table.has(*MAIN[content]) else MAIN[content][0]
    table.ask(_("No header says which column is: %(role)s.") % {"role": f"{missing.label} ({missing.value})"})


def _records(table: _Table, roles: tuple[Role, ...], reader: RowReader, is_one_of_many: bool) -> Iterator[Record]:
    blocks, section = table.dated(*roles), table.section
    if any(block.is_ambiguous for block in blocks):
        table.ask(_("Several columns have the same header, and nothing says whose each is."))
    last = section.body[-1]
    if table.sheet.ends_abruptly and section.head and last is table.sheet.lines[-1]:
        named = max(index for block in blocks for index, _heading in block.columns.values())
        if len(last.cells) <= named and any(map(cells.is_day, last.cells)):
            reader.report.add(Problem(_("The file ends in the middle of this row."), table.place, last.number))
    owner = _owner(table, is_one_of_many)
    for block in blocks:
        if reader.content != Content.INDEX and block.owner:
            block.owner = _code_for(block.owner, section.title)
        yield from reader.records(section, block, table.place, owner)


def _owner(table: _Table, is_one_of_many: bool) -> str:
    """The class that a table's title or sheet names."""
    sheet, title = table.sheet.name, table.section.title
    days = [cells.days_of(cell)[1] for cell in table.section.body[0].cells if cells.is_day(cell)]
    for code in (cells.code_in(sheet), cells.code_in(title)):
        if code and all(code != f"{day:%Y%m}" for day in days):
            return code
    if not is_one_of_many:
        return ""
    nearest = " ".join(filter(None, table.section.titles[-1].cells)) if title else ""
    named = next(filter(cells.letter_in, (sheet, nearest)), "" if NOT_A_CLASS.fullmatch(sheet) else sheet)
    return _code_for(named, title) if named else ""


def _code_for(owner: str, title: str) -> str:
    """The code of a class that is called A类, if the title says A类(006519)."""
    if code := cells.code_in(owner):
        return code
    letter = cells.letter_in(owner)
    codes = set(re.findall(rf"(?<![A-Za-z]){letter}[^\dA-Za-z]{{0,12}}(\d{{6}})(?!\d)", title)) if letter else set()
    is_code_first = re.match(r"[^A-Z]*\d{6}", title)
    return str(codes.pop()) if len(codes) == 1 and not is_code_first else owner


def _distinct(records: list[Record], reader: RowReader) -> list[Record]:
    firsts: dict[object, Record] = {}
    for record in records:
        first = firsts.setdefault((record.owner, record.day), record)
        if first is record:
            continue
        first.repeats += 1
        for detail in ("value", "cumulative", "dividend", "yield_7d"):
            earlier, later = getattr(first, detail), getattr(record, detail)
            if earlier is None:
                setattr(first, detail, later)
            elif later not in (None, earlier):
                cause = _(
                    "%(day)s is given twice with different figures: %(later)s here, and %(earlier)s at %(place)s."
                )
                place = f"{first.place}:{first.line}"
                details = {"day": record.day, "later": later, "earlier": earlier, "place": place}
                reader.report.add(record.problem(cause % details))
    return sorted(firsts.values(), key=lambda record: (record.day, record.owner))


def _add_dividends(history: History, table: _Table, reader: RowReader) -> bool:
    """Join a table of dividends to the NAVs of its days. False if it is no such table."""
    if history.content != Content.NAV or not table.dated(Role.DIVIDEND):
        return False
    navs = {(record.owner, record.day): record for record in history.records}
    owners = list(history.by_owner())
    for paid in _records(table, (Role.DIVIDEND,), reader, is_one_of_many=False):
        if nav := navs.get((paid.owner or (owners[0] if len(owners) == 1 else ""), paid.day)):
            nav.dividend = nav.dividend or paid.value
        else:
            history.warnings.append(paid.problem(_("No NAV goes with the dividend of %(day)s.") % {"day": paid.day}))
    return True
