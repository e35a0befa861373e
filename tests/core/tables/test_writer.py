import csv
import io
import re
import tracemalloc
import zipfile
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from core.tables import Amount, Code, Column, Date, Report, Table, Text, Time, csv_chunks, workbook, write_xlsx, writer

COLUMNS = [
    Column("code", Code()),
    Column("name", Text()),
    Column("figure", Amount(places=8, digits=18, sign="any"), required=False),
    Column("day", Date(), required=False),
    Column("time", Time(), required=False),
]
HEADERS = [column.name for column in COLUMNS]
FORMULAS = ["=1+1", "+1", "-2+3", "@SUM(A1)", "＝1+1", '=HYPERLINK("x")', "{=1+1}", "'=1", "<r><f>1+1</f></r>", "<r>"]


def as_csv(headers, rows):
    return b"".join(csv_chunks(headers, rows))


def as_xlsx(headers, rows):
    write_xlsx(file := io.BytesIO(), headers, rows)
    return file.getvalue()


def read_back(content):
    table = Table(io.BytesIO(content), "t", Report())
    rows = [row[1:] for row in table.rows(COLUMNS)]
    assert table.report.problems == []
    return rows


def csv_cell(value):
    return list(csv.reader(io.StringIO(as_csv(["a", "b"], [[value, 1]]).decode(), newline="")))[1][0]


@pytest.mark.parametrize("write", [as_csv, as_xlsx])
def test_what_is_written_reads_back_the_same(write):
    moment = datetime(2025, 6, 9, 6, 59, 59, tzinfo=UTC)
    rows = [
        ("006519", '王𠮷䶮, "甲"\n乙', Decimal("266.65"), date(2024, 2, 29), moment),
        ("110105194912310021", "007", Decimal("-0.01"), None, moment.replace(microsecond=999999)),
        ("1E5", "3-1", Decimal("9999999999999999.99"), date(1900, 1, 1), None),
        ("0", "_x0041_", Decimal("0E-8"), None, None),
        ("1", "TRUE", Decimal("1E-8"), None, None),
        *(("2", text, Decimal("9999999999999.99"), None, None) for text in FORMULAS),
    ]
    assert read_back(write(HEADERS, rows)) == rows


@settings(max_examples=60, deadline=None)
@given(
    st.text("'=+-@ <>r/&\",;\n0a中", min_size=1, max_size=8).map(str.strip).filter(bool),
    st.decimals(min_value=-(10**16), max_value=10**16, places=2),
)
@pytest.mark.parametrize("write", [as_csv, as_xlsx])
def test_any_text_and_figure_reads_back(write, text, figure):
    assert read_back(write(HEADERS, [("01", text, figure, None, None)])) == [("01", text, figure, None, None)]


def test_csv_is_marked_as_utf8_once():
    content = as_csv(["名称"], [["甲"]] * 2500)
    assert content == b"\xef\xbb\xbf" + ("名称\r\n" + "甲\r\n" * 2500).encode()


@pytest.mark.parametrize("text", ["=1+1", "+1", "-2+3", "@SUM(A1)", "＝1", " =1", "\t=1", "\r=1"])
def test_text_in_csv_cannot_start_a_formula(text):
    assert csv_cell(text) == "'" + text


@pytest.mark.parametrize(
    "text", ["006519", "110105194912310021", "1E5", "3-1", "MAR1", "(5)", "true", "二〇二五年一月"]
)
def test_text_that_looks_like_a_value_is_kept_as_text_in_csv(text):
    assert csv_cell(text) == text + "\t"


def test_figures_in_csv_are_plain_numbers_while_a_spreadsheet_can_hold_them():
    values = [Decimal("-1234.50"), Decimal("1E+3"), Decimal("-0.00"), 7, Decimal("12345678901234.56"), None, "张三"]
    assert list(map(csv_cell, values)) == ["-1234.50", "1000", "0.00", "7", "12345678901234.56\t", "", "张三"]


def test_xlsx_has_typed_cells_and_no_formula():
    content = as_xlsx(
        ["a", "b", "c"], [("006519", Decimal("1234.50"), date(2025, 6, 9)), *((t, 1, None) for t in FORMULAS)]
    )
    rows = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()
    assert rows[1] == ["006519", 1234.5, date(2025, 6, 9)]
    assert not re.search(rb"<f\b", zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml"))


@pytest.mark.parametrize(("count", "sheets"), [(0, 1), (3, 1), (4, 2), (6, 2), (7, 3)])
def test_rows_past_a_sheets_limit_go_on_in_the_next(monkeypatch, count, sheets):
    monkeypatch.setattr(writer, "SHEET_ROWS", 4)
    monkeypatch.setattr(workbook, "SHEET_ROWS", 4)
    rows = [(f"{number:03}", "a", None, None, None) for number in range(count)]
    content = as_xlsx(HEADERS, iter(rows))
    assert len(CalamineWorkbook.from_filelike(io.BytesIO(content)).sheet_names) == sheets
    assert read_back(content) == rows


def test_csv_is_written_as_its_rows_come():
    rows = iter([["a"]] * 5000)
    next(csv_chunks(["h"], rows))
    assert len(list(rows)) > 3000


def test_xlsx_takes_no_more_memory_for_more_rows(tmp_path):
    def peak(count):
        tracemalloc.start()
        with (tmp_path / "t.xlsx").open("wb") as file:
            write_xlsx(file, ["a"], ([f"{number:0200}"] for number in range(count)))
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(8000) < peak(1500) + 500_000
