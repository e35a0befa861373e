"""What only the whole sheet shows, such as days that run across it, rewritten as a plain table."""

import re
from dataclasses import replace
from itertools import pairwise

from core.tables import Line, Sheet
from funds.files.cells import WRITTEN_DAY, days_of, is_day
from funds.files.headers import KEYS, Role, heading_of, role_named_in
from funds.files.layout import NUMBER, has_figures, spread

TOP_LINES = 20
# A table that lies on its side has a row for each field, and so only a few.
MAX_FIELDS = 40
YEAR_LAST = re.compile(r"^(\d\d?)[-/.](\d\d?)[-/.](\d{4})(?!\d)")


def upright(sheet: Sheet, names: str) -> Sheet:
    """`names` are those of the sheet and the file, which may say what the figures are."""
    lines = sheet.lines
    if not sheet.name and not any(any(line.cells[1:]) for line in lines):
        lines = [_split_by_spaces(line) for line in lines]
    lines = _with_years_first([*map(_with_whole_codes, lines[:TOP_LINES]), *lines[TOP_LINES:]])
    return replace(sheet, lines=_turned(lines) or _with_days_in_headers(lines, names))


def _split_by_spaces(line: Line) -> Line:
    return Line(line.number, re.sub(r" 00:00:00\b", "", line.cells[0]).split())


def _with_whole_codes(line: Line) -> Line:
    """Classes that head columns, whose zeros a spreadsheet dropped: 日期, 6519, 6520."""
    codes = list(filter(None, line.cells[1:]))
    if _role(line.cells[0]) != Role.DATE or not all(re.fullmatch(r"[0-9]{2,6}", code) for code in codes):
        return line
    # A day's serial number has five digits too.
    if all(map(is_day, codes)):
        return line
    return Line(line.number, [line.cells[0], *(cell and cell.zfill(6) for cell in line.cells[1:])])


def _with_years_first(lines: list[Line]) -> list[Line]:
    """12/02/2024 is clear if another date of the sheet, such as 31/01/2024, shows the order and none denies it."""
    if not any(YEAR_LAST.match(cell) for line in lines[:MAX_FIELDS] for cell in line.cells):
        return lines
    found = [match for line in lines for cell in line.cells if (match := YEAR_LAST.match(cell))]
    is_day_first, is_month_first = (any(int(match[part]) > 12 for match in found) for part in (1, 2))
    if is_day_first == is_month_first:
        return lines
    order = r"\3-\2-\1" if is_day_first else r"\3-\1-\2"
    return [Line(line.number, [YEAR_LAST.sub(order, cell) for cell in line.cells]) for line in lines]


def _role(cell: str) -> Role | None:
    heading = heading_of(cell)
    return heading.role if heading else None


def _turned(lines: list[Line]) -> list[Line]:
    """Headers down the first column, as in a NAV announcement. Empty if the sheet is not of that shape."""
    fields = [line for line in lines[:MAX_FIELDS] if _role(line.cells[0]) and any(line.cells[1:])]
    figures = [line for line in fields if _role(line.cells[0]) not in KEYS and has_figures(line)]
    is_upright = any(_role(cell) for line in lines[:MAX_FIELDS] for cell in line.cells[1:])
    if not figures or is_upright or len(lines) > MAX_FIELDS:
        return []
    number, width = figures[0].number, max(len(line.cells) for line in figures)
    rows = [Line(number, [line.cells[0] for line in fields])]
    for index in range(1, width):
        if any(line.cell(index) for line in figures):
            # One date may stand for every class.
            cells = [spread(line, index) if _role(line.cells[0]) == Role.DATE else line.cell(index) for line in fields]
            rows.append(Line(number, cells))
    return [line for line in lines if line.number < number and line not in fields] + rows


def _with_days_in_headers(lines: list[Line], names: str) -> list[Line]:
    """A row of days heads the figures, whose name is in the row under it or in a title."""
    for place, (line, below) in enumerate(pairwise(lines[:TOP_LINES])):
        days = [index for index, cell in enumerate(line.cells) if WRITTEN_DAY.match(cell) and is_day(cell)]
        others = [cell for index, cell in enumerate(line.cells) if cell and index not in days]
        if any(map(NUMBER.fullmatch, others)) or any(map(is_day, below.cells)):
            continue
        roles = {_role(cell) for cell in [*others, *below.cells]}
        if not days or not days[0] or Role.DATE in roles or not roles & {Role.CODE, Role.NAME}:
            continue
        if not has_figures(below):
            if len(days) == 1 and not any(map(_role, others)):
                continue
            header = [
                _headed(spread(line, index), below.cell(index)) or line.cell(index)
                for index in range(max(len(line.cells), len(below.cells)))
            ]
            return [*lines[:place], Line(below.number, header), *lines[place + 2 :]]
        titles = " ".join(cell for above in lines[:place] for cell in above.cells)
        if role := role_named_in(titles) or role_named_in(names):
            header = [_headed(cell, role.value) if index in days else cell for index, cell in enumerate(line.cells)]
            return [*lines[:place], Line(line.number, header), *lines[place + 1 :]]
    return lines


def _headed(above: str, header: str) -> str:
    is_figure = _role(header) not in (None, *KEYS)
    return f"{days_of(above)[1]} {header}" if is_figure and is_day(above) else header
