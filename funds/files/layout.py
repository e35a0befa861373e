"""Finding the tables of a sheet, and in each the columns of every class."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from core.problems import BadInput, Problem
from core.tables import Line, Sheet
from funds.files.cells import CASH, MARKET, SIX_DIGITS, code_in, day_in, is_blank, is_day, letter_in
from funds.files.headers import KEYS, Heading, Role, heading_of, role_named_in

NUMBER = re.compile(r"[-+¥]?\d[\d,]*(\.\d+)?[%元]?")
SERIES_CODE = re.compile(r"[A-Za-z]{0,3}\d{5,6}(\.[A-Za-z]{2,4})?")
MAX_BANDS = 6
CODE_HEADER = re.compile(
    r"|.*(code|(fund|sec|book|class|product)[\s_]?id|dm|代码|编[号码])|基金|份额|产品", re.IGNORECASE
)


class Unclear(BadInput):
    """The columns can't be told from their headers. `sample` is the top of the table, for someone to choose from."""

    def __init__(self, problem: Problem, sample: Sequence[Line]) -> None:
        super().__init__([problem])
        self.sample = sample


@dataclass
class Block:
    """The columns of one class, or of one day if the headers name days."""

    owner: str = ""
    day: date | None = None
    columns: dict[Role, tuple[int, Heading]] = field(default_factory=dict)
    is_ambiguous: bool = False
    # For a row that has nothing in the role's own column: the fund's code, or an income per 100 shares.
    spares: list[tuple[int, Heading]] = field(default_factory=list)

    def add(self, index: int, heading: Heading) -> None:
        held = self.columns.get(heading.role)
        if held and heading.role == Role.PER_10K:
            self.spares += [each for each in (held, (index, heading)) if "百份" in each[1].text]
        if held is None or heading.rank < held[1].rank:
            self.columns[heading.role] = index, heading
        elif heading.rank == held[1].rank and heading.role != Role.NAME:
            self.is_ambiguous = True

    def cell(self, line: Line, role: Role) -> str:
        return line.cell(self._column(line, role)[0]) if role in self.columns else ""

    def header(self, role: Role, line: Line | None = None) -> str:
        return self._column(line, role)[1].text if role in self.columns else ""

    def names(self, line: Line) -> list[str]:
        """The row's cells in every column of names, the most telling first."""
        columns = [self.columns[Role.NAME], *self.spares] if Role.NAME in self.columns else []
        return [line.cell(at) for at, each in columns if each.role == Role.NAME and not is_blank(line.cell(at))]

    def _column(self, line: Line | None, role: Role) -> tuple[int, Heading]:
        own = self.columns[role]
        if not self.spares or line is None or not is_blank(line.cell(own[0])):
            return own
        return next((each for each in self.spares if each[1].role == role and not is_blank(line.cell(each[0]))), own)


@dataclass
class Section:
    """One table: the rows over its header, the header with any rows that go on with it, and the rest."""

    titles: list[Line]
    head: list[Line]
    body: list[Line] = field(default_factory=list)

    @property
    def lines(self) -> list[Line]:
        return [*self.titles, *self.head, *self.body]

    @property
    def title(self) -> str:
        return " ".join(cell for line in self.titles for cell in line.cells if cell)


def has_figures(line: Line) -> bool:
    """Whether it is a row of data. A row of class codes is not, nor is a title such as 估值日期, 2024-02-07."""
    if not any(NUMBER.fullmatch(cell) and not SIX_DIGITS.fullmatch(cell) for cell in line.cells):
        is_dividend = any(map(tells_of_dividend, line.cells)) and any(map(is_day, line.cells))
        return is_dividend or (is_day(line.cells[0]) and len(line.cells) > 1)
    return not any((heading := heading_of(cell)) and heading.role in KEYS for cell in line.cells[:1])


def _is_header(line: Line) -> bool:
    if any(is_day(cell) or ("." in cell and NUMBER.fullmatch(cell)) for cell in line.cells):
        return False
    roles = {heading.role for cell in line.cells if (heading := heading_of(cell))}
    return Role.DATE in roles or (bool(roles - {*KEYS}) and (bool(roles & {*KEYS}) or not line.cells[0]))


def sections_of(sheet: Sheet) -> list[Section]:
    """A sheet with no header that we know is one section, headed by the row over its first figures."""
    sections: list[Section] = []
    words: list[Line] = []
    for line in sheet.lines:
        if _is_header(line) or not has_figures(line):
            words.append(line)
            continue
        start = next((place for place, each in enumerate(words) if _is_header(each)), None)
        if start is not None and sections and [each.cells for each in words] == [e.cells for e in sections[-1].head]:
            words = []
        elif start is not None or not sections:
            start = max(len(words) - 1, 0) if start is None else start
            sections.append(Section(words[:start], words[start:]))
            words = []
        sections[-1].body += [*words, line]
        words = []
    if sections:
        sections[-1].body += words
    return sections


def chosen_block(section: Section, chosen: Mapping[Role, int]) -> Block:
    head = section.head[0] if section.head else Line(0, [])
    return Block(columns={role: (index, Heading(role, head.cell(index))) for role, index in chosen.items()})


def blocks_of(section: Section, names: str, sheet_day: date | None) -> list[Block]:
    """`names` are those of the sheet and the file, which may say what a table of bare class codes holds."""
    width = max(len(line.cells) for line in [*section.head, section.body[0]])
    bands = [line for line in section.titles[-MAX_BANDS:] if any(line.cells[1:])]
    found = dict(_headings(section.head, width))
    if not {heading.role for heading in found.values()} - {*KEYS}:
        found |= _bare_classes(section, bands, found, role_named_in(section.title) or role_named_in(names))
    found |= _told_by_their_cells(section, found, width)
    figures = {index: heading for index, heading in found.items() if heading.role not in KEYS}
    keys = {index: heading for index, heading in found.items() if heading.role in KEYS}
    if not any(heading.role == Role.DATE for heading in keys.values()) and section.head:
        # A data frame's index has no header.
        top = section.body[0]
        unnamed = (i for i in range(width) if not any(line.cell(i) for line in section.head) and is_day(top.cell(i)))
        keys |= {index: Heading(Role.DATE, "") for index in list(unnamed)[:1]}
    spellings = [(heading.role, heading.rank, heading.owner, heading.day) for heading in figures.values()]
    is_side_by_side = len(set(spellings)) < len(spellings)
    if is_side_by_side:
        owners = _owners([*section.head, *reversed(bands)], figures)
        figures = {index: replace(each, owner=each.owner or owners.get(index, "")) for index, each in figures.items()}
    return _grouped(keys, figures, day_in(section.title) or sheet_day)


def _headings(head: list[Line], width: int) -> Iterator[tuple[int, Heading]]:
    for index in range(width):
        if heading := next(filter(None, (heading_of(line.cell(index)) for line in head)), None):
            yield index, heading
        elif len(head) > 1 and not head[0].cell(index) and _owner_in(head[1].cell(index)):
            merged = heading_of(spread(head[0], index))
            if merged and merged.role not in KEYS:
                yield index, merged


def _told_by_their_cells(section: Section, found: Mapping[int, Heading], width: int) -> dict[int, Heading]:
    """Class codes under a header that we don't know, and dividends among remarks."""
    roles, told = [heading.role for heading in found.values()], {}
    if not section.head or not any(role in roles for role in (Role.NAV, Role.PER_10K)):
        return {}
    for index in (index for index in range(width) if index not in found):
        header, column = section.head[-1].cell(index), (line.cell(index) for line in section.body)
        if Role.CODE not in roles and CODE_HEADER.fullmatch(header) and _is_class(section.body[0].cell(index), header):
            told[index] = Heading(Role.CODE, header)
            roles.append(Role.CODE)
        elif roles.count(Role.NAV) == 1 and Role.DIVIDEND not in roles and any(map(tells_of_dividend, column)):
            told[index] = Heading(Role.DIVIDEND, header, is_remarks=True)
            roles.append(Role.DIVIDEND)
    return told


def _is_class(cell: str, header: str) -> bool:
    """With no header, six digits may as well be a row's number."""
    return bool(SIX_DIGITS.fullmatch(MARKET.sub("", cell))) and bool(header or cell[0] == "0" or MARKET.search(cell))


def tells_of_dividend(cell: str) -> bool:
    return ("派" in cell or "分红" in cell) and bool(CASH.fullmatch(cell.replace(" ", "")))


def _bare_classes(
    section: Section, bands: list[Line], found: Mapping[int, Heading], titled: Role | None
) -> Iterator[tuple[int, Heading]]:
    """Columns headed only by a class, with the figure's name in a row above or in a title."""
    for index in range(max((len(line.cells) for line in section.head), default=0)):
        owners = [owner for line in section.head if (owner := _owner_in(line.cell(index)))]
        if index in found or not owners:
            continue
        owner = next(filter(SERIES_CODE.fullmatch, owners), owners[0])
        above = (heading_of(spread(line, index)) for line in reversed(bands))
        role = next((each.role for each in above if each and each.role not in KEYS), titled)
        if role:
            yield index, Heading(role, owner, owner=owner)


def spread(line: Line, index: int) -> str:
    """A merged cell's text is in the first column that it spans."""
    return next(filter(None, reversed(line.cells[: index + 1])), "")


def _owner_in(cell: str) -> str:
    if SERIES_CODE.fullmatch(cell):
        return cell
    return code_in(cell) or (cell if letter_in(cell) and not heading_of(cell) else "")


def _owners(lines: list[Line], figures: Mapping[int, Heading]) -> dict[int, str]:
    """The row that tells classes apart: one of codes if there is one, else one of names."""
    rows = [{index: spread(line, index) for index in figures} for line in lines]
    telling = [row for row in rows if len(set(row.values())) > 1 and not any(map(heading_of, row.values()))]
    best = max(telling, key=lambda row: sum(bool(code_in(MARKET.sub("", cell))) for cell in row.values()), default={})
    return {index: _owner_in(cell) or cell for index, cell in best.items()}


def _grouped(keys: Mapping[int, Heading], figures: Mapping[int, Heading], titled: date | None) -> list[Block]:
    best = {role: min((each.rank for each in keys.values() if each.role == role), default=0) for role in KEYS}
    places = {role: [i for i, each in keys.items() if (each.role, each.rank) == (role, best[role])] for role in KEYS}
    lesser = [(i, each) for i, each in keys.items() if each.role != Role.DATE and i not in places[each.role]]
    spares = sorted(lesser, key=lambda column: column[1].rank) if len(places[Role.DATE]) < 2 else []
    blocks: dict[object, Block] = {}
    for index, heading in sorted(figures.items()):
        # Tables that stand side by side each have their own dates, or codes, on their left.
        own = {role: max((i for i in at if i < index), default=at[0]) for role, at in places.items() if at}
        identity = heading.owner, heading.day, own.get(Role.DATE), own.get(Role.CODE)
        if identity not in blocks:
            day = heading.day or (None if Role.DATE in own else titled)
            columns = {role: (at, keys[at]) for role, at in own.items()}
            blocks[identity] = Block(heading.owner, day, columns, spares=list(spares))
        blocks[identity].add(index, heading)
    return list(blocks.values())
