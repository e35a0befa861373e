"""Spreadsheets: a check that they are safe to open, and their cells as text."""

import marshal
import os
import re
import subprocess
import sys
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import IO, BinaryIO

from django.utils.translation import gettext as _
from xlsxwriter.utility import xl_rowcol_to_cell

from core.tables import workbook_process
from core.tables.grid import BATCH_ROWS, MAX_FILE_BYTES, Batch, Damage, Grid, too_many_rows
from core.tables.workbook_process import TOO_LARGE, PackedSheet, unpack

ZIP_MARK = b"PK\x03\x04"
XLS_MARK = b"\xd0\xcf\x11\xe0"
MAX_UNPACKED_BYTES = 512 * 1024**2
MAX_CELLS = 20_000_000
SHEET_ROWS = 1_048_576
# What reading a workbook may use: a start, and more for each megabyte that it unpacks to.
MEMORY_BYTES, MEMORY_A_MEGABYTE = 1024**3, 6 * 1024**2
PROCESSOR_SECONDS, SECONDS_A_MEGABYTE = 20, 1
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, OSError, OverflowError, RuntimeError, ValueError)
# Each gives up within a short way, or the time to search would grow with the square of the length.
FILLED_CELL = re.compile(rb"""r=["']([A-Za-z]{1,7})(\d{1,10})["'][^>/]{0,200}+>""")
# The records of an xls, as far as their row, column and error code: a plain value, and a formula's result.
XLS_ERRORS = (
    re.compile(rb"\x05\x02\x08\x00(..)(.)\x00..[\x00\x07\x0f\x17\x1d\x24\x2a]\x01", re.DOTALL),
    re.compile(rb"\x06\x00..(..)(.)\x00..\x02\x00[\x00\x07\x0f\x17\x1d\x24\x2a]\x00..\xff\xff", re.DOTALL),
)


def unpacked_size(file: BinaryIO) -> int:
    """The bytes that there are to read, which for a workbook may be a thousand times its size."""
    try:
        with zipfile.ZipFile(file) as archive:
            declared = sum(member.file_size for member in archive.infolist())
    except ZIP_ERRORS:
        declared = 0
    return max(min(declared, MAX_FILE_BYTES), file.seek(0, os.SEEK_END))


def sheet_grids(file: BinaryIO, max_rows: int) -> list[Grid]:
    """The visible sheets."""
    file.seek(0)
    if file.read(4) == ZIP_MARK:
        try:
            _check_archive(file)
        except ZIP_ERRORS:
            raise _unreadable() from None
    else:
        _check_xls(file)
    grids = _joined(_read_apart(file))
    if any(grid.height > max_rows for grid in grids):
        raise too_many_rows(max_rows)
    return grids


def _unreadable() -> Damage:
    return Damage(_("This is not a readable xlsx file. It may be damaged or have a password."))


def _too_large() -> Damage:
    return Damage(_("The workbook is damaged, or takes too much memory or time to read. Save it as CSV."))


def _read_apart(file: BinaryIO) -> list[PackedSheet]:
    if (size := unpacked_size(file)) > MAX_UNPACKED_BYTES:
        raise _too_large()
    megabytes = size // 1024**2
    memory, seconds = MEMORY_BYTES + megabytes * MEMORY_A_MEGABYTE, PROCESSOR_SECONDS + megabytes * SECONDS_A_MEGABYTE
    limits = (memory, seconds, BATCH_ROWS, MAX_CELLS, MAX_UNPACKED_BYTES)
    # Without -P, this folder's `numbers` would hide the standard library's.
    command = [sys.executable, "-P", workbook_process.__file__, *map(str, limits)]
    file.seek(0)
    ended = subprocess.run(command, input=file.read(), capture_output=True, check=False)
    if ended.returncode:
        # A limit ends it by a signal.
        raise _too_large() if ended.returncode < 0 or ended.returncode == TOO_LARGE else _unreadable()
    sheets: list[PackedSheet] = marshal.loads(ended.stdout)
    return sheets


def _joined(sheets: Iterable[PackedSheet]) -> list[Grid]:
    """A sheet that follows a full one, and starts with the same row, goes on with its table."""
    grids: list[SheetGrid] = []
    follows_full = False
    for name, height, packed in sheets:
        if follows_full and packed and unpack(packed[0])[0] == unpack(grids[-1].packed[0])[0]:
            grids[-1].packed += packed
            grids[-1].height += height
        else:
            grids.append(SheetGrid(packed, name, height))
        follows_full = height == SHEET_ROWS
    return list(grids)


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
            # No spreadsheet uses another method, and Python unpacks those without a limit.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise _unreadable()
            with archive.open(member) as content:
                cells += _area(content)
            if cells > MAX_CELLS:
                raise Damage(
                    _("The workbook spans more than %(limit)s cells. Clear any stray cells, or save it as CSV.")
                    % {"limit": f"{MAX_CELLS:,}"}
                )


def _check_xls(file: BinaryIO) -> None:
    content = file.read(MAX_UNPACKED_BYTES)
    for pattern in XLS_ERRORS:
        if found := pattern.search(content):
            raise _failed_formula(xl_rowcol_to_cell(int.from_bytes(found[1], "little"), ord(found[2])))


def _failed_formula(cell: str) -> Damage:
    """The library gives such a cell as empty, which would pass for a default."""
    return Damage(_("Cell %(cell)s holds a formula's error.") % {"cell": cell})


def _area(content: IO[bytes]) -> int:
    """A sheet is loaded as a full rectangle, so one far-off cell can ask for more memory than there is."""
    height = width = 0
    overlap = b""
    while chunk := content.read(1024**2):
        xml, overlap = overlap + chunk, chunk[-200:]
        if cells := FILLED_CELL.findall(xml):
            columns, rows = zip(*cells, strict=True)
            height = max(height, *map(int, set(rows)))
            width = max(width, *map(_column_number, set(columns)))
    return height * width


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters.upper())))


@dataclass
class SheetGrid:
    packed: list[bytes]
    sheet: str
    height: int
    ends_abruptly: bool = False

    def batches(self) -> Iterator[Batch | Damage]:
        line = 1
        for rows in map(unpack, self.packed):
            yield Batch(range(line, line + len(rows)), rows)
            line += len(rows)
