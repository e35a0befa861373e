"""The tables of a web page, which many sites offer for download under the name of a spreadsheet."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from html import unescape

from django.utils.translation import gettext as _

from core.tables.grid import BATCH_ROWS, Batch, Damage, Grid, too_many_rows

START = re.compile(r"\s*<(?:!doctype\s+html|html|head|meta|style|body|table)\b", re.IGNORECASE)
MAX_CHARACTERS = 32 * 1024**2
MAX_CELLS = 5_000_000
# Python's own parser can take a time that grows with the square of a damaged page's length. No match here spans a "<".
TAG = re.compile(r"<(/?)([a-zA-Z!?][^\s<>/]{0,40}+)([^<>]*+)>")
SPAN = re.compile(r"""\b(col|row)span\s*+=\s*+["']?(\d{1,4})""", re.IGNORECASE)
UNSEEN = re.compile(r"<!--.*?(?:-->|\Z)|<(script|style)\b.*?(?:</\1|\Z)", re.IGNORECASE | re.DOTALL)


@dataclass
class PageGrid:
    sheet: str
    rows: list[list[str]] = field(default_factory=list)
    height: int = 0
    ends_abruptly: bool = False
    # By column, the last row that a merged cell covers. As in a workbook, only its first place has its text.
    covered: dict[int, int] = field(default_factory=dict)

    def add_row(self) -> None:
        self.rows.append([])
        self.height += 1

    def add_cell(self, text: str, attributes: str) -> int:
        """Gives the number of places that the row has gained."""
        row, spans = self.rows[-1], {name.lower(): int(count) for name, count in SPAN.findall(attributes)}
        before = len(row)
        while self.covered.get(len(row), 0) >= self.height:
            row.append("")
        for place in range(max(spans.get("col", 1), 1)):
            self.covered[len(row)] = self.height + spans.get("row", 1) - 1
            row.append("" if place else text)
        return len(row) - before

    def batches(self) -> Iterator[Batch | Damage]:
        for start in range(0, self.height, BATCH_ROWS):
            rows = [row.copy() for row in self.rows[start : start + BATCH_ROWS]]
            yield Batch(range(start + 1, start + 1 + len(rows)), rows)


def page_grids(texts: Iterable[str], max_rows: int) -> list[Grid]:
    """Each table as a sheet, with its rows numbered from 1."""
    page = ""
    for text in texts:
        if len(page := page + text) > MAX_CHARACTERS:
            raise _too_large()
    grids: list[PageGrid] = []
    unclosed: list[PageGrid] = []
    cells = 0
    for tag, attributes, text in _parts(UNSEEN.sub("", page)):
        if tag == "table":
            grids.append(PageGrid(f"table {len(grids) + 1}"))
            unclosed.append(grids[-1])
        elif unclosed and tag == "/table":
            unclosed.pop()
        elif unclosed and tag in ("tr", "td", "th"):
            if tag == "tr" or not unclosed[-1].rows:
                unclosed[-1].add_row()
            cells += 1 if tag == "tr" else unclosed[-1].add_cell(text, attributes)
            if unclosed[-1].height > max_rows:
                raise too_many_rows(max_rows)
        if cells + 10 * len(grids) > MAX_CELLS:
            raise _too_large()
    if unclosed or not grids:
        raise Damage(_("This web page has no whole table. It may have been cut short."))
    return list(grids)


def _too_large() -> Damage:
    return Damage(_("This web page is too large. Open it in a spreadsheet and save it as CSV."))


def _parts(page: str) -> Iterator[tuple[str, str, str]]:
    """Each tag that shapes a table, with its attributes and the text up to the next such tag."""
    tag = attributes = ""
    pieces: list[str] = []
    end = 0
    for found in TAG.finditer(page):
        pieces.append(page[end : found.start()])
        end, name = found.end(), found[2].lower()
        if name in ("table", "tr", "td", "th"):
            yield tag, attributes, _text(pieces)
            tag, attributes, pieces = found[1] + name, found[3], []
        elif name in ("br", "p", "div"):
            pieces.append(" ")
    yield tag, attributes, _text(pieces)


def _text(pieces: list[str]) -> str:
    try:
        return " ".join(unescape("".join(pieces)).split())
    except ValueError:  # A character's number of thousands of digits.
        return "\ufffd"
