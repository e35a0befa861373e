"""A program that turns a workbook's cells into text. It imports nothing of Mingce, so as to start fast.

The library is native code. On a damaged file it may panic, or ask for more memory than there is, and that must end
this process and not a server's. The workbook comes on standard input, and the sheets go to standard output.
"""

import marshal
import re
import resource
import sys
import zipfile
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
ERROR_TYPE = re.compile(rb"""(<(?:\w{1,20}:)?c(?:\s[^<>]{0,400}?)?\st=["'])e(?=["'])""")

# A name, the number of the last line, and the batches of rows.
PackedSheet = tuple[str, int, list[bytes]]


def unpack(batch: bytes) -> list[list[str]]:
    rows: list[list[str]] = marshal.loads(zlib.decompress(batch))
    return rows


def _with_errors_as_text(content: bytes) -> bytes:
    """The library gives a cell such as #N/A as empty, which would pass for a default. As text it is as in a CSV."""
    if not content.startswith(b"PK"):
        return content
    changed = {}
    with zipfile.ZipFile(BytesIO(content)) as archive:
        for name in archive.namelist():
            xml = archive.read(name)
            if b't="e"' in xml or b"t='e'" in xml:
                changed[name] = ERROR_TYPE.sub(rb"\1str", xml)
        if not changed:
            return content
        with zipfile.ZipFile(copy := BytesIO(), "w") as target:
            for name in set(archive.namelist()):
                target.writestr(name, changed.get(name) or archive.read(name))
    return copy.getvalue()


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
        content = _with_errors_as_text(sys.stdin.buffer.read())
        sheets = _sheets(CalamineWorkbook.from_filelike(BytesIO(content)), *limits)
    except MemoryError:
        sys.exit(TOO_LARGE)
    sys.stdout.buffer.write(marshal.dumps(sheets))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
