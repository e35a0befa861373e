"""Text files: their encoding, and their cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate, islice
from typing import BinaryIO

from django.utils.translation import gettext as _

from core.tables import web_page
from core.tables.grid import BATCH_ROWS, Batch, Damage, Grid, too_many_rows

DELIMITERS = ",\t;|，"
CHUNK_BYTES = 1024**2
# A batch of rows is held at once, at eight bytes or more for each delimiter.
LONGEST_MEAN_LINE = 32 * 1024
LINE_BREAK = re.compile(r"\r\n?|\n")
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# GB18030 text doesn't pass for three Chinese characters of UTF-8 in a row, or for two that fill a cell.
SURELY_UTF8 = re.compile("[\u4e00-\u9fff]{3}|(?<![^\x00-\x7f])[\u4e00-\u9fff]{2}(?![^\x00-\x7f])")


def text_grids(file: BinaryIO, max_rows: int) -> list[Grid]:
    """The file as each delimiter splits it. Its header will tell which is right."""
    encoding = _encoding(file)
    if web_page.START.match(next(_decoded(file, encoding))):
        return web_page.page_grids(_checked(_decoded(file, encoding)), max_rows)
    line, last_character = 1, ""
    for text in _checked(_decoded(file, encoding)):
        breaks = text.count("\n") or text.count("\r")
        if len(text) >= max(CHUNK_BYTES // 4, breaks * LONGEST_MEAN_LINE):
            raise Damage(_("This line is too long for a table."), line)
        line += breaks
        if line > max_rows + 1:
            raise too_many_rows(max_rows)
        last_character = text[-1:] or last_character
    ends_abruptly = last_character not in "\r\n"
    height = line if ends_abruptly else line - 1
    return [TextGrid(file, encoding, delimiter, ends_abruptly, height) for delimiter in DELIMITERS]


def _checked(texts: Iterable[str]) -> Iterator[str]:
    line = 1
    for text in texts:
        if damaged := re.search("[\x00\udc80]", text):
            raise Damage(
                _("This is not text in UTF-8, UTF-16 or GB18030. Save the file as CSV UTF-8 or as xlsx."),
                line + text.count("\n", 0, damaged.start()),
            )
        line += text.count("\n") or text.count("\r")
        yield text


# Marks the place of bytes that can't be decoded, with a character that no valid text has.
codecs.register_error("mingce.mark", lambda error: ("\udc80", getattr(error, "end", 0)))


def _decoded(file: BinaryIO, encoding: str) -> Iterator[str]:
    file.seek(0)
    decoder = codecs.getincrementaldecoder(encoding)("mingce.mark")
    while chunk := file.read(CHUNK_BYTES):
        yield decoder.decode(chunk)
    yield decoder.decode(b"", final=True)


def _encoding(file: BinaryIO) -> str:
    file.seek(0)
    start = file.read(4096)
    for mark, encoding in MARKS:
        if start.startswith(mark):
            return encoding
    if start.count(0) > len(start) // 8:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    # A UTF-8 file with a few bad bytes often passes for GB18030, in which all its names would be garbled.
    for_utf8 = against = 0
    for text in _decoded(file, "utf-8"):
        if not text.isascii():
            against += text.count("\udc80")
            for_utf8 += len(SURELY_UTF8.findall(text))
        if against > 1000 + for_utf8:
            break
    return "gb18030" if against > 10 * for_utf8 else "utf-8"


@dataclass
class TextGrid:
    file: BinaryIO
    encoding: str
    delimiter: str
    ends_abruptly: bool
    height: int
    sheet: str = ""

    def batches(self) -> Iterator[Batch | Damage]:
        self.file.seek(0)
        text = io.TextIOWrapper(self.file, self.encoding, newline="")
        # Strict, or a quote that is never closed would swallow the rest of the file unnoticed.
        reader = csv.reader(text, delimiter=self.delimiter, skipinitialspace=True, strict=True)
        try:
            while True:
                first = reader.line_num + 1
                rows: list[list[str]] = []
                try:
                    rows.extend(islice(reader, BATCH_ROWS))
                except csv.Error:
                    *lines, damaged = _starts(rows, first)
                    yield Batch(lines, rows)
                    yield Damage(_("A quotation mark is misplaced or never closed, or a cell is too long."), damaged)
                    continue
                if not rows:
                    return
                one_line_each = reader.line_num + 1 - first == len(rows)
                yield Batch(range(first, first + len(rows)) if one_line_each else _starts(rows, first)[:-1], rows)
        finally:
            # The file stays open for its owner, who may have closed it already.
            if not self.file.closed:
                text.detach()


def _starts(rows: list[list[str]], first: int) -> list[int]:
    """The line on which each row starts, and the one after them."""
    return list(accumulate((1 + len(LINE_BREAK.findall(",".join(row))) for row in rows), initial=first))
