"""Small files that crashed the reader, held it up or were misread. `make fuzz` looks for more."""

import io
import time
import zipfile
from pathlib import Path

import pytest

from core.tables import read_sheets, unpacked_size, workbook
from tests.core.tables.test_reader import CLEAN, SHEET, VALUES, only_cause, read, values, xlsx

pytestmark = pytest.mark.usefixtures("english")

XLS = (Path(__file__).parent / "two-rows.xls").read_bytes()


def changed(*replacements, method=zipfile.ZIP_DEFLATED):
    packed, unused = io.BytesIO(), dict(replacements)
    with zipfile.ZipFile(io.BytesIO(xlsx(SHEET))) as source, zipfile.ZipFile(packed, "w", method) as archive:
        for name in source.namelist():
            content = source.read(name)
            for old in [old for old in unused if old in content]:
                content = content.replace(old, unused.pop(old))
            archive.writestr(name, content)
    assert not unused
    return packed.getvalue()


def one_text_in_many_cells(length, cells):
    row = b"<row>" + b'<c t="s"><v>0</v></c>' * cells + b"</row></sheetData>"
    return changed(("基金代码".encode(), b"a" * length), (b"</sheetData>", row))


def test_an_xls_is_read():
    assert values(XLS) == VALUES


DAMAGED = {
    "a date that makes the library panic": (changed((b"<v>45329", b"<v>-1e18")), "not a readable xlsx"),
    "a method that unpacks without a limit": (changed(method=zipfile.ZIP_BZIP2), "not a readable xlsx"),
    "an error in single quotes": (
        changed((b'<c r="E2"><v>266.65', b"<c r='E2' t='e'><v>#N/A")),
        "'#N/A' is a formula's error",
    ),
    "an error with its type first": (
        changed((b'<c r="E2"><v>266.65', b'<c t="e" r="E2"><v>#N/A')),
        "'#N/A' is a formula's error",
    ),
    "an error in an xls": (XLS.replace(b"\x05\x00\x11\x00\x01\x00", b"\x05\x00\x11\x00\x2a\x01"), "Cell F2 holds"),
    "a failed formula in an xls": (
        XLS.replace(b"\x03\0\0\0\0\0\xff\xff", b"\x02\0\x07\0\0\0\xff\xff"),
        "Cell F3 holds",
    ),
    "a figure of endless spaces": (CLEAN + "006519,a,2024-02-09,,1" + " " * 100_000 + "x\n", "longer than 300"),
    "lines of nothing but commas": ((b"," * 200_000 + b"\n") * 3, "too long"),
}


@pytest.mark.parametrize("name", DAMAGED)
def test_a_damaged_file_is_refused_with_its_cause(name):
    content, cause = DAMAGED[name]
    assert cause in only_cause(content)


def test_one_long_text_in_many_cells_meets_the_limit_on_memory(monkeypatch):
    monkeypatch.setattr(workbook, "MEMORY_BYTES", 128 * 1024**2)
    assert values(xlsx(SHEET)) == VALUES
    assert "too much memory" in only_cause(one_text_in_many_cells(100_000, 2000))


def test_a_null_character_reaches_no_message():
    [problem] = read(changed(("份额".encode(), "份额(_x0000_)".encode())))[1]
    assert problem.field == "份额(\ufffd)"


def test_a_declared_size_fits_the_column_that_stores_it():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.infolist()[0].file_size = 2**64 - 1
    assert workbook.MAX_UNPACKED_BYTES < unpacked_size(file) < 2**63


def test_a_long_cell_is_cut_for_readers_that_guess_their_columns():
    [sheet] = read_sheets(io.BytesIO(b"a," + b"1" * 100_000), "t.csv", max_rows=9, is_telling=str.isdigit)
    assert sheet.lines[0].cells == ["a", "1" * 300 + "…"]


SLOW = {
    "a million empty rows": CLEAN + "\n" * 1_000_000,
    "a title of endless spaces": "(" + " " * 100_000 + "x\n" + CLEAN,
    "a tag that never ends": changed((b"</sheetData>", b'</sheetData><!--t="e"' + b'c r="A1" ' * 100_000 + b"/-->")),
    "empty lines under a wide header": (
        "class,name,day,method,shares"
        + "," * 20_000
        + "\n" * 20_000
        + "006519,张三,2024-02-07,,266.65\n015008,王𠮷䶮,2024-02-08,reinvest,1200.00\n"
    ),
}


@pytest.mark.parametrize("name", SLOW)
def test_a_file_with_little_in_it_takes_little_time(name):
    started = time.process_time()
    assert values(SLOW[name]) == VALUES
    assert time.process_time() - started < 10
