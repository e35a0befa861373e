"""Spreadsheets: a check that they are safe to open, and their cells as text."""

import os
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from itertools import chain, islice
from typing import IO, BinaryIO

from django.utils.translation import gettext as _
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from core.tables.grid import BATCH_ROWS, Batch, Damage, Grid, too_many_rows

ZIP_MARK = b"PK\x03\x04"
XLS_MARK = b"\xd0\xcf\x11\xe0"
MAX_UNPACKED_BYTES = 512 * 1024**2
MAX_CELLS = 20_000_000
SHEET_ROWS = 1_048_576
# A spreadsheet keeps this many digits of a number. What a float has beyond them is noise.
DIGITS_KEPT = 15
FILLED_CELL = re.compile(rb"""r=["']([A-Za-z]{1,7})(\d{1,10})["'][^>/]*+>""")
FAILED_FORMULA = re.compile(rb'c r="(\w+)"[^>]* t="e"')


def unpacked_size(file: BinaryIO) -> int:
    """The bytes that there are to read, which for a workbook may be a thousand times its size."""
    try:
        with zipfile.ZipFile(file) as archive:
            return max(sum(member.file_size for member in archive.infolist()), file.seek(0, os.SEEK_END))
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        return file.seek(0, os.SEEK_END)


def sheet_grids(file: BinaryIO, max_rows: int) -> list[Grid]:
    """The visible sheets."""
    try:
        file.seek(0)
        if file.read(4) == ZIP_MARK:
            _check_archive(file)
        file.seek(0)
        workbook = CalamineWorkbook.from_filelike(file)
        grids = _joined(
            workbook.get_sheet_by_name(sheet.name)
            for sheet in workbook.sheets_metadata
            if sheet.visible == SheetVisibleEnum.Visible and sheet.typ == SheetTypeEnum.WorkSheet
        )
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, KeyError, RuntimeError, ValueError):
        raise Damage(_("This is not a readable xlsx file. It may be damaged or have a password.")) from None
    if any(grid.height > max_rows for grid in grids):
        raise too_many_rows(max_rows)
    return grids


def _joined(sheets: Iterable[CalamineSheet]) -> list[Grid]:
    """A sheet that follows a full one, and starts with the same row, goes on with its table."""
    tables: list[list[CalamineSheet]] = []
    for sheet in sheets:
        last = tables[-1][-1] if tables else None
        if last and _height(last) == SHEET_ROWS and last.to_python(nrows=1) == sheet.to_python(nrows=1):
            tables[-1].append(sheet)
        else:
            tables.append([sheet])
    return [SheetGrid(table, table[0].name, sum(map(_height, table))) for table in tables]


def _height(sheet: CalamineSheet) -> int:
    return sheet.end[0] + 1 if sheet.end else 0


def _check_archive(file: BinaryIO) -> None:
    with zipfile.ZipFile(file) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise Damage(
                _("The workbook unpacks to more than %(limit)s MB. Save it as CSV.")
                % {"limit": MAX_UNPACKED_BYTES // 1024**2}
            )
        # Other zipped formats have ways to repeat a cell without end. This raises KeyError for them.
        archive.getinfo("xl/workbook.xml")
        cells = 0
        # Reading each member to its end also proves the size that it declares, by its checksum.
        for member in archive.infolist():
            with archive.open(member) as content:
                cells += _area(content)
            if cells > MAX_CELLS:
                raise Damage(
                    _("The workbook spans more than %(limit)s cells. Clear any stray cells, or save it as CSV.")
                    % {"limit": f"{MAX_CELLS:,}"}
                )


def _area(content: IO[bytes]) -> int:
    """A sheet is loaded as a full rectangle, so one far-off cell can ask for more memory than there is."""
    height = width = 0
    overlap = b""
    while chunk := content.read(1024**2):
        xml, overlap = overlap + chunk, chunk[-200:]
        # The library gives such a cell as empty, which would pass for a default.
        if b't="e"' in xml and (failed := FAILED_FORMULA.search(xml)):
            raise Damage(_("Cell %(cell)s holds a formula's error.") % {"cell": failed[1].decode()})
        if cells := FILLED_CELL.findall(xml):
            columns, rows = zip(*cells, strict=True)
            height = max(height, *map(int, set(rows)))
            width = max(width, *map(_column_number, set(columns)))
    return height * width


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters.upper())))


def _text(cell: object) -> str:
    if isinstance(cell, float):
        shortest = f"{cell:.{DIGITS_KEPT}G}"
        return f"{Decimal(shortest):f}" if "E-" in shortest else shortest
    if isinstance(cell, date) and not isinstance(cell, datetime):
        # The library gives midnight as a date.
        return f"{cell} 00:00:00"
    if isinstance(cell, int) and abs(cell) >= 10**DIGITS_KEPT:
        return _text(float(cell))
    return str(cell)


@dataclass
class SheetGrid:
    parts: list[CalamineSheet]
    sheet: str
    height: int
    ends_abruptly: bool = False

    def batches(self) -> Iterator[Batch | Damage]:
        source = chain.from_iterable(part.iter_rows() for part in self.parts if part.start is not None)
        line = 1
        while rows := [[c if isinstance(c, str) else _text(c) for c in row] for row in islice(source, BATCH_ROWS)]:
            yield Batch(range(line, line + len(rows)), rows)
            line += len(rows)
