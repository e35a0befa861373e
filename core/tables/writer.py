"""Tables for spreadsheets: text stays text, figures stay exact, and the reader gives the same values back."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from itertools import chain, islice
from tempfile import TemporaryDirectory
from typing import IO, Any
from unicodedata import east_asian_width

from xlsxwriter import Workbook

from core.tables.dates import BEIJING
from core.tables.kinds import GUARDED, LIKE_A_FORMULA
from core.tables.workbook import SHEET_ROWS
from core.tables.workbook_process import DIGITS_KEPT

# Text, a Decimal, an int, a date, a datetime or None. Anything else is written as its text.
Cells = Sequence[object]

ROWS_AT_ONCE = 1000
MAX_COLUMN_WIDTH = 60
FIRST_SPREADSHEET_DAY = date(1900, 3, 1)
# What a spreadsheet might take for a number, a date, a truth value or an error: 015008, 1E5, 3-1, MAR1, (5), ¥5.
LIKE_A_VALUE = re.compile(
    r"[\s(（.$¥￥]*\d|(jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)[a-z]*\W*\d|(true|false)$|#"
    r"|[〇一二三四五六七八九十]+[年月]",
    re.IGNORECASE,
)


def csv_chunks(headers: Cells, rows: Iterable[Cells]) -> Iterator[bytes]:
    """UTF-8 with the mark without which Chinese Excel reads it as GB18030, a few rows at a time."""
    remaining, mark = chain([headers], rows), codecs.BOM_UTF8
    while batch := [list(map(_csv_cell, row)) for row in islice(remaining, ROWS_AT_ONCE)]:
        text = io.StringIO()
        csv.writer(text).writerows(batch)
        yield mark + text.getvalue().encode()
        mark = b""


def write_xlsx(file: IO[bytes], headers: Cells, rows: Iterable[Cells]) -> None:
    """In constant memory. What one sheet can't hold goes on to the next, under the same header."""
    remaining = iter(rows)
    with TemporaryDirectory() as scratch:
        workbook = Workbook(file, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
        writer = _SheetWriter(workbook, [str(header) for header in headers])
        writer.add_sheet(islice(remaining, SHEET_ROWS - 1))
        for following in remaining:
            writer.add_sheet(chain([following], islice(remaining, SHEET_ROWS - 2)))
        workbook.close()


def write_sheets(file: IO[bytes], sheets: Iterable[tuple[str, Cells, Iterable[Cells]]]) -> None:
    """Short tables, each as its sheet's name, its headers and its rows."""
    with Workbook(file, {"in_memory": True}) as workbook:
        for name, headers, rows in sheets:
            _SheetWriter(workbook, [str(header) for header in headers]).add_sheet(iter(rows), name)


def _plain(value: object) -> str:
    if isinstance(value, Decimal):
        return f"{value:zf}"
    if isinstance(value, datetime):
        return _in_beijing(value).isoformat(" ")
    return "" if value is None else str(value)


def _in_beijing(moment: datetime) -> datetime:
    return moment.astimezone(BEIJING).replace(tzinfo=None) if moment.tzinfo else moment


def _fits_a_number(figure: str) -> bool:
    return len(figure) <= DIGITS_KEPT or len(figure.replace(".", "").lstrip("-0")) <= DIGITS_KEPT


def _csv_cell(value: object) -> str:
    """A tab after a value is invisible, and makes a spreadsheet keep it as it is written."""
    text = _plain(value)
    if isinstance(value, Decimal | int):
        return text if _fits_a_number(text) else text + "\t"
    if isinstance(value, date):
        # Excel would hide a time's seconds, and drop them when the file is saved.
        return text + "\t" if isinstance(value, datetime) else text
    if LIKE_A_FORMULA.match(text):
        return "'" + text
    return text + "\t" if LIKE_A_VALUE.match(text) else text


def _width(value: object) -> int:
    text = f"{value:,f}" if isinstance(value, Decimal) else _plain(value)
    return sum(1 + (east_asian_width(character) in "WF") for character in text)


class _SheetWriter:
    def __init__(self, workbook: Workbook, headers: list[str]) -> None:
        self.workbook = workbook
        self.headers = headers
        self.style = cache(lambda pattern: workbook.add_format({"num_format": pattern}))
        self.header_style = workbook.add_format({"bold": True, "bottom": 1, "num_format": "@"})

    def add_sheet(self, rows: Iterator[Cells], name: str | None = None) -> None:
        sheet = self.workbook.add_worksheet(name)
        sample = list(islice(rows, ROWS_AT_ONCE))
        for column, header in enumerate(self.headers):
            values = [row[column] for row in sample if row[column] is not None]
            # A figure that is too wide shows as ####. What is typed later into a column of text stays text.
            width = max(map(_width, [header, *values])) + 4 if values else max(_width(header) + 4, 20)
            is_text = not any(isinstance(value, Decimal | int | date) for value in values)
            sheet.set_column(column, column, min(width, MAX_COLUMN_WIDTH), self.style("@") if is_text else None)
            self._write_text(sheet, 0, column, header, self.header_style)
        sheet.freeze_panes(1, 0)
        for line, row in enumerate(chain(sample, rows), 1):
            for column, value in enumerate(row):
                if text := _plain(value):
                    self._write(sheet, line, column, value, text)

    def _write(self, sheet: Any, line: int, column: int, value: object, text: str) -> None:
        if isinstance(value, Decimal | int) and not isinstance(value, bool) and _fits_a_number(text):
            places = len(text.partition(".")[2])
            sheet.write_number(line, column, value, self.style("#,##0." + "0" * places if places else "0"))
        elif isinstance(value, datetime):
            if value.microsecond:
                self._write_text(sheet, line, column, text, self.style("@"))
            else:
                sheet.write_datetime(line, column, _in_beijing(value), self.style("yyyy-mm-dd hh:mm:ss"))
        elif isinstance(value, date) and value >= FIRST_SPREADSHEET_DAY:
            sheet.write_datetime(line, column, value, self.style("yyyy-mm-dd"))
        else:
            self._write_text(sheet, line, column, text, self.style("@"))

    def _write_text(self, sheet: Any, line: int, column: int, text: str, style: Any) -> None:
        if text.startswith("<r>"):
            # The library takes such text for its own markup, and would copy it into the sheet unescaped.
            sheet.write_rich_string(line, column, text[0], text[1], text[2:], style)
        else:
            # The reader takes one apostrophe off such text.
            sheet.write_string(line, column, "'" + text if GUARDED.match(text) else text, style)
