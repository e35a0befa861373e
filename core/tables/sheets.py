"""A file's cells as they lie, for tables whose columns can't be declared beforehand."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import BinaryIO, NamedTuple

from core.problems import BadInput, Problem
from core.tables.grid import BATCH_ROWS, Batch, Damage, Grid
from core.tables.kinds import LONGEST_VALUE, tidy
from core.tables.reader import grids_of


class Line(NamedTuple):
    number: int
    cells: list[str]

    def cell(self, index: int | None) -> str:
        return self.cells[index] if index is not None and index < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """The rows that aren't empty, with their cells tidied. A text file is one sheet with no name."""

    name: str
    lines: list[Line]
    ends_abruptly: bool


def read_sheets(file: BinaryIO, name: str, *, max_rows: int, is_telling: Callable[[str], bool]) -> list[Sheet]:
    """Text is split by the delimiter that leaves the most rows with a cell that `is_telling`, such as a date."""

    def merit(grid: Grid) -> tuple[int, int]:
        top = (row for batch in grid.batches() if isinstance(batch, Batch) for row in batch.rows)
        rows = [row for row in islice(top, BATCH_ROWS // 4) if len(row) > 1]
        return sum(any(is_telling(_shortened(cell)) for cell in row) for row in rows), sum(map(len, rows))

    try:
        grids = grids_of(file, max_rows)
        if grids and not grids[0].sheet:
            grids = [max(grids, key=merit)]
        return [Sheet(grid.sheet, lines, grid.ends_abruptly) for grid in grids if (lines := list(_lines(grid)))]
    except Damage as damage:
        raise BadInput([Problem(str(damage), name, damage.line)]) from None


def _lines(grid: Grid) -> Iterator[Line]:
    for batch in grid.batches():
        if isinstance(batch, Damage):
            raise batch
        for number, row in zip(*batch, strict=True):
            if any(row) and any(cells := [cell and _shortened(cell) for cell in row]):
                yield Line(number, cells)


def _shortened(cell: str) -> str:
    """A long cell can only be a note. The mark keeps its start from passing for a figure."""
    text = tidy(cell).strip("\x1a")
    return text if len(text) <= LONGEST_VALUE else text[:LONGEST_VALUE] + "…"
