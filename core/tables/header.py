"""Declared columns, and finding the row that names them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from core.tables.grid import Batch, Damage, Grid
from core.tables.kinds import Kind, fold, shown
from core.tables.numbers import Amount

MAX_TITLE_ROWS = 100
# Notes in a header's brackets that don't change what its figures mean, unlike 万元 or %.
HARMLESS_NOTES = frozenset({"", "元", "份", "人民币", "yuan", "cny", "rmb", "必填", "选填", "required", "optional"})
NOTED = re.compile(r"(.*?)(?:[(\[](.*)[)\]])?")
# A title that scales every figure under it, such as 单位：万元.
SCALE = re.compile(
    r"(?:单位|[(（])[:：\s]*+(?:人民币)?\s*(?:[十百千]?[万亿]|千)[元份]|\bin (?:thousands|millions)\b", re.IGNORECASE
)


def in_chinese() -> bool:
    return (get_language() or "").startswith("zh")


@dataclass(frozen=True)
class Column:
    """A required column must be there and filled in. Any other gives `default` where it is absent or empty.

    `day_aliases` name a column of dates, for a file that has only the time of day in this one.
    """

    name: str
    kind: Kind
    aliases: Sequence[str] = ()
    required: bool = True
    default: Any = None
    day_aliases: Sequence[str] = ()

    def header(self) -> str:
        """What a file in the reader's language calls it."""
        return next((alias for alias in self.aliases if in_chinese() and not alias.isascii()), self.name)


@dataclass
class Header:
    grid: Grid
    line: int
    cells: list[str]
    # The index of each declared column that is there, by its name.
    places: dict[str, int]
    # The header and the cause, for each that can't be used.
    faults: list[tuple[str, str]]
    titles: list[str] = field(default_factory=list)
    # By the index of a column of times, that of the dates which go with them.
    days_of: dict[int, int] = field(default_factory=dict)


def find_header(grids: Sequence[Grid], columns: Sequence[Column]) -> Header:
    """The row near the top that names the columns."""
    names = {fold(name): column.name for column in columns for name in (column.name, *column.aliases)}
    found = [header for grid in grids if (header := _best_row(grid, names))]
    if not found:
        raise Damage(_("The file is empty."))
    required = {column.name for column in columns if column.required}
    sheets = [header.grid.sheet for header in found if header.grid.sheet and required <= header.places.keys()]
    if len(sheets) > 1:
        raise Damage(_("Several sheets hold such a table: %(sheets)s. Keep one.") % {"sheets": ", ".join(sheets)})
    header = max(found, key=lambda header: (required <= header.places.keys(), len(header.places)))
    if not header.places:
        wanted = ", ".join(column.header() for column in columns if column.required)
        raise Damage(_("No row names the columns. The header needs: %(columns)s.") % {"columns": wanted}, header.line)
    header.faults += [
        (column.header(), _("This column is missing."))
        for column in columns
        if column.required and column.name not in header.places
    ]
    present = [column for column in columns if column.name in header.places]
    for column in present:
        folded = [fold(cell[:100]) for cell in header.cells] if column.day_aliases else []
        if day := next((name for name in map(fold, column.day_aliases) if name in folded), None):
            header.days_of[header.places[column.name]] = folded.index(day)
    has_money = any(isinstance(each.kind, Amount) and each.kind.places == 2 for each in present)
    if has_money and (scale := next(filter(SCALE.search, header.titles), None)):
        cause = _("The note %(note)s may change what the values mean. Give plain values, and remove it.")
        header.faults.append(("", cause % {"note": shown(scale)}))
    return header


def _best_row(grid: Grid, names: dict[str, str]) -> Header | None:
    candidates: list[Header] = []
    for batch in grid.batches():
        if isinstance(batch, Batch):
            filled = [(line, row) for line, row in zip(*batch, strict=True) if "".join(row).strip(" \t\ufeff")]
            candidates += [_match(grid, line, row, names) for line, row in filled[: MAX_TITLE_ROWS + 1]]
        else:
            candidates.append(Header(grid, batch.line or 1, [], {}, []))
        if len(candidates) > MAX_TITLE_ROWS:
            break
    # The first row that would do: a later one, though it named more, would leave the rows between them unread.
    most = max((len(header.places) for header in candidates), default=0)
    best = next((header for header in candidates if len(header.places) >= most * 2 / 3), None)
    if best:
        best.titles = [" ".join(each.cells).strip() for each in candidates if each.line < best.line]
    return best


def _match(grid: Grid, line: int, cells: list[str], names: dict[str, str]) -> Header:
    header = Header(grid, line, cells, {}, [])
    for index, cell in enumerate(cells):
        noted = NOTED.fullmatch(fold(cell[:100]).lstrip("#")) if cell else None
        if not noted or noted[1] not in names:
            continue
        name, note = names[noted[1]], noted[2] or ""
        if note not in HARMLESS_NOTES and names.get(note) != name:
            cause = _("The note %(note)s may change what the values mean. Give plain values, and remove it.")
            header.faults.append((cell.strip(), cause % {"note": shown(note)}))
        if name in header.places:
            cause = _("This column and %(other)s both give %(name)s. Keep one.")
            header.faults.append((cell.strip(), cause % {"other": shown(cells[header.places[name]]), "name": name}))
        header.places.setdefault(name, index)
    return header
