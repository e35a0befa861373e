"""What text files and workbooks have in common: rows of text cells with their line numbers, and the limits."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

from django.utils.translation import gettext as _

MAX_FILE_BYTES = 2 * 1024**3
MAX_ROWS = 20_000_000
# Small enough to stay in the processor's cache, and large enough to spread the cost of checking a column at once.
BATCH_ROWS = 500


class Batch(NamedTuple):
    lines: Sequence[int]
    rows: list[list[str]]


class Damage(Exception):
    """A file, or one row of it, can't be split into cells."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.line = line


def too_many_rows(limit: int) -> Damage:
    return Damage(_("The file has more than %(limit)s rows.") % {"limit": f"{limit:,}"})


class Grid(Protocol):
    """One way to see a file as cells: a sheet of a workbook, or text split by one delimiter."""

    sheet: str
    # The number of its last line.
    height: int
    # Whether the last row ends with the file, and so may have been cut short.
    ends_abruptly: bool

    def batches(self) -> Iterator[Batch | Damage]:
        """All rows from the top, each time it is called."""
        ...
