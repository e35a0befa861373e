"""A program that turns a workbook's cells into text. It imports nothing of Mingce, so as to start fast.

The library is native code. On a damaged file it may panic, or ask for more memory than there is, and that must end
this process and not a server's. The workbook comes on standard input, and the sheets go to standard output.
"""

import marshal
import resource
import sys
import zlib
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from io import BytesIO
from itertools import islice

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

# A spreadsheet keeps this many digits of a number. What a float has beyond them is noise.
DIGITS_KEPT = 15
# Any number of cells may name one long text, so a small file can hold a great deal.
MAX_BATCH_BYTES = 64 * 1024**2
TOO_LARGE = 3

# A name, the number of the last line, and the batches of rows.
PackedSheet = tuple[str, int, list[bytes]]


def unpack(batch: bytes) -> list[list[str]]:
    rows: list[list[str]] = marshal.loads(zlib.decompress(batch))
    return rows


def _sheets(workbook: CalamineWorkbook, batch_rows: int, cells_left: int, bytes_left: int) -> list[PackedSheet]:
    sheets = []
    for each in workbook.sheets_metadata:
        if each.visible != SheetVisibleEnum.Visible or each.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet, batches = workbook.get_sheet_by_name(each.name), []
        height, width = (last + 1 for last in sheet.end or (-1, -1))
        if (cells_left := cells_left - height * width) < 0:
            raise MemoryError
        source = sheet.iter_rows() if height else iter(())
        while rows := [list(map(_text, row)) for row in islice(source, batch_rows)]:
            batch = marshal.dumps(rows)
            if (bytes_left := bytes_left - len(batch)) < 0 or len(batch) > MAX_BATCH_BYTES:
                raise MemoryError
            batches.append(zlib.compress(batch, 1))
        sheets.append((_text(each.name), height, batches))
    return sheets


def _text(cell: object) -> str:
    if isinstance(cell, str):
        # PostgreSQL can't hold a null character, not even in the message that refuses it.
        return cell.replace("\0", "\ufffd")
    if isinstance(cell, float):
        shortest = f"{cell:.{DIGITS_KEPT}G}"
        return f"{Decimal(shortest):f}" if "E-" in shortest else shortest
    if isinstance(cell, date) and not isinstance(cell, datetime):
        # The library gives midnight as a date.
        return f"{cell} 00:00:00"
    if isinstance(cell, int) and abs(cell) >= 10**DIGITS_KEPT:
        return _text(float(cell))
    return str(cell)


def main(memory: int, seconds: int, *limits: int) -> None:
    for kind, most in ((resource.RLIMIT_AS, memory), (resource.RLIMIT_CPU, seconds), (resource.RLIMIT_CORE, 0)):
        # A lower limit may be in force already, and macOS may refuse one on memory.
        with suppress(ValueError, OSError):
            resource.setrlimit(kind, (most, most))
    try:
        sheets = _sheets(CalamineWorkbook.from_filelike(BytesIO(sys.stdin.buffer.read())), *limits)
    except MemoryError:
        sys.exit(TOO_LARGE)
    sys.stdout.buffer.write(marshal.dumps(sheets))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
