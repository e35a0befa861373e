"""From a file to a history."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import BinaryIO, NoReturn

from django.utils.translation import gettext as _

from core.problems import BadInput, Problem
from core.tables import Sheet, read_sheets
from core.tables.kinds import shown
from funds.calendar import Calendar
from funds.files import cells, checks, owners
from funds.files.headers import Role, may_be
from funds.files.layout import Block, Section, Unclear, blocks_of, chosen_block, sections_of
from funds.files.records import MAIN, Content, History, Record
from funds.files.rows import RowReader
from funds.files.shapes import upright

MAX_ROWS = 1_000_000
SAMPLE_ROWS = 5
MARKUP = re.compile(rb'(?:\xef\xbb\xbf)?\s*(?:<\?xml|(?:\[\s*)?\{\s*")', re.IGNORECASE)
# What may come in a table of its own, and its field of a record.
DETAILS = {
    Content.NAV: {Role.CUMULATIVE: "cumulative", Role.DIVIDEND: "dividend"},
    Content.INCOME: {Role.YIELD: "yield_7d"},
    Content.INDEX: {},
}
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
    file.seek(0)
    if MARKUP.match(file.read(200)):
        cause = _("This is XML or JSON, not a table. Open it in a spreadsheet and save it as xlsx or CSV.")
        raise BadInput([Problem(cause, name)])
    sheets = read_sheets(file, name, max_rows=MAX_ROWS, is_telling=cells.is_day)
    sheets = [upright(sheet, f"{sheet.name} {PurePath(name).stem}") for sheet in sheets]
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
    if content != Content.INDEX:
        notes = [line for sheet in sheets if not any(each.sheet is sheet for each in usable) for line in sheet.lines]
        notes += [line for each in tables if not each.dated(*MAIN[content]) for line in each.section.lines]
        owners.settle(records, {table.place: table.sheet.name for table in usable}, notes)
    history.records = _distinct(records, reader)
    history.warnings += [problem for table in usable for problem in _unread_columns(table, content)]
    for table in (table for table in tables if not table.dated(*MAIN[content])):
        if not _join(history, table, reader):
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
            blocks = (
                [chosen_block(section, columns)] if columns else blocks_of(section, names, cells.day_in(sheet.name))
            )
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
    owner = owners.owner_of(table.sheet, section, is_one_of_many)
    for block in blocks:
        if reader.content != Content.INDEX and block.owner:
            block.owner = owners.code_for(block.owner, section.title)
        yield from reader.records(section, block, table.place, owner, roles)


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


def _join(history: History, table: _Table, reader: RowReader) -> bool:
    """Join a table of dividends, cumulative NAVs or yields to the records of its days. False if it is none of these."""
    details = {role: detail for role, detail in DETAILS[history.content].items() if table.dated(role)}
    if not details or table.has(Role.PER_10K):
        return False
    records = {(record.owner, record.day): record for record in history.records}
    known = list(history.by_owner())
    for role, detail in details.items():
        strays = []
        for given in _records(table, (role,), reader, is_one_of_many=len(known) > 1):
            if record := records.get((_among(known, given.owner), given.day)):
                setattr(record, detail, getattr(record, detail) or given.value)
            else:
                strays.append(given)
        if role == Role.DIVIDEND:
            cause = _("No NAV goes with the dividend of %(day)s.")
            history.warnings += [paid.problem(cause % {"day": paid.day}) for paid in strays]
        elif strays:
            cause = _("Rows that no other table has were left out: %(count)s. This is the first.")
            history.warnings.append(strays[0].problem(cause % {"count": len(strays)}))
    return True


def _among(known: list[str], owner: str) -> str:
    """The class that another sheet means: A类分红 goes with A类."""
    if owner in known or (cells.code_in(owner) and known != [""]):
        return owner
    alike = known if len(known) == 1 else [each for each in known if each and owner.startswith(each)]
    return alike[0] if len(alike) == 1 else owner


def _unread_columns(table: _Table, content: Content) -> Iterator[Problem]:
    """A figure under a header that we don't know would otherwise be lost without a word."""
    used = {index for block in table.blocks for index, _heading in block.columns.values()}
    headers = [cell for line in table.section.head for index, cell in enumerate(line.cells) if index not in used]
    for role in (role for role in DETAILS[content] if not table.has(role)):
        if header := next((cell for cell in headers if may_be(role, cell)), None):
            cause = _("The column %(header)s was not read. If it is the %(role)s, head it %(name)s.")
            yield table.problem(cause % {"header": shown(header), "role": role.label, "name": role.value})
