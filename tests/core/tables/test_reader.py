import io
import zipfile
from datetime import date, datetime, time
from decimal import Decimal

import pytest
import xlsxwriter
from django.utils import translation

from core.problems import BadInput
from core.tables import MAX_PROBLEMS, Amount, Choice, Column, Date, KnownCode, Report, Table, Text, Time, workbook

COLUMNS = [
    Column("class", KnownCode({"006519", "015008"}), ["基金代码"]),
    Column("name", Text(), ["姓名"]),
    Column("day", Date(), ["日期"]),
    Column("method", Choice({"cash": ["现金"], "reinvest": ["再投资"]}), ["分红方式"], required=False, default="cash"),
    Column("shares", Amount(), ["份额"], required=False),
]
HEADER = "class,name,day,method,shares\n"
CLEAN = HEADER + "006519,张三,2024-02-07,,266.65\n015008,王𠮷䶮,2024-02-08,reinvest,1200.00\n"
VALUES = [
    ("006519", "张三", date(2024, 2, 7), "cash", Decimal("266.65")),
    ("015008", "王𠮷䶮", date(2024, 2, 8), "reinvest", Decimal("1200.00")),
]
ROW = "006519,a,2024-02-07,,1\n"


@pytest.fixture(autouse=True)
def in_english():
    with translation.override("en"):
        yield


def read(content, key=None, **options):
    report = Report()
    table = Table(io.BytesIO(content.encode() if isinstance(content, str) else content), "t.csv", report, **options)
    rows = list(table.distinct_rows(COLUMNS, key) if key else table.rows(COLUMNS))
    return rows, report.problems


def values(content):
    rows, problems = read(content)
    assert problems == []
    return [row[1:] for row in rows]


def places(content):
    return [(problem.line, problem.field) for problem in read(content)[1]]


def only_cause(content):
    (problem,) = read(content)[1]
    return problem.cause


def xlsx(*sheets, top=0, left=0):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "yyyy/m/d", "nan_inf_to_errors": True}) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(top + number, left, row)
    return file.getvalue()


SHEET = [
    ["基金代码", "姓名", "日期", "分红方式", "份额"],
    [6519, "张三", datetime.fromisoformat("2024-02-07"), None, 266.65],
    ["015008", "王𠮷䶮", 45330, "再投资", 1200],
]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "gb18030"])
@pytest.mark.parametrize("delimiter", ",\t;|")
@pytest.mark.parametrize("line_break", ["\n", "\r\n", "\r"])
def test_any_encoding_delimiter_and_line_break(encoding, delimiter, line_break):
    assert values(CLEAN.replace(",", delimiter).replace("\n", line_break).encode(encoding)) == VALUES


def test_a_report_as_an_office_would_save_it():
    rows, problems = read(
        "持有人份额表,,\n日期：,2024年2月8日\n\n"
        "份额（份）, 备注 ,日期,*姓名,METHOD,基金代码\n"
        "２６６．６５,,2024/2/7,张三,,6519\n"
        ",,,,,\n"
        "份额（份）, 备注 ,日期,*姓名,METHOD,基金代码\n"
        '"1,200.00","two\nlines",2024年2月8日, 王𠮷䶮 ,再投资,="015008"\n'
        "合计,,,,,2\n"
        "制表：李四\n"
    )
    assert (rows, problems) == ([(5, *VALUES[0]), (8, *VALUES[1])], [])


def test_a_totals_row_with_a_sum_is_skipped():
    assert values(CLEAN + 'Total,,,,"1,466.65"\n') == VALUES


def test_a_faulty_row_is_not_taken_for_totals():
    assert places("name,class,day\nTotal,006519,\n") == [(2, "day")]


def test_a_workbook_gives_the_same_values_with_its_row_numbers():
    rows, problems = read(xlsx([["notes"]], [], SHEET, top=2, left=1))
    assert (rows, problems) == ([(4, *VALUES[0]), (5, *VALUES[1])], [])


def test_a_formulas_error_in_a_column_that_is_not_read_changes_nothing():
    assert values(xlsx([[*SHEET[0], "growth"], *([*row, float("inf")] for row in SHEET[1:])])) == VALUES


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "gb18030", "utf-16"])
def test_a_web_pages_table_is_read_as_a_sheet(encoding):
    page = """<html><style>td > b {}</style><!-- <table> --><body><table><tr><td colspan=4>模拟名册</td></tr>
        <tr><th rowspan="2">no.</th><th>class</th><th>name</th><th>day</th></tr>
        <tr><td style='mso-number-format:"@"'>006519<td><b>张</b>三 &amp; &lt;李&gt;&nbsp;
        <td>2024-02-07</table></html>"""
    rows, problems = read(page.encode(encoding))
    assert ([row[:4] for row in rows], problems) == ([(3, "006519", "张三 & <李>", date(2024, 2, 7))], [])


def test_float_noise_in_a_cell_is_not_a_decimal():
    assert values(xlsx([SHEET[0], [6519, "a", 45329, None, 0.1 + 0.2]]))[0][-1] == Decimal("0.30")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (xlsx(SHEET, SHEET), "Several sheets"),
        (xlsx([SHEET[0], [110105199001011234, "a", 45329]]), "lost digits"),
        (xlsx([SHEET[0], [6519, "a", 45329, None, float("inf")]]), "'#DIV/0!' is a formula's error"),
        (HEADER + "006519,#N/A,2024-02-07,,1\n", "'#N/A' is a formula's error"),
        ("<table><tr><td>class<td>name<td>day<tr><td>006519<td>a<td>2024-02-0", "no whole table"),
        ("<table>" + "<td colspan=9999>" * 600 + "</table>", "too large"),
        (xlsx([["far"]], top=1_000_000, left=16_000), "spans more than"),
        (xlsx(SHEET)[:900], "not a readable xlsx"),
        (b"", "is empty"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\xff", "not text"),
        (CLEAN.encode() + b"006519,\xe5\xbc,2024-02-07,,1\n", "not text"),
        (b"a" * 3_000_000, "too long"),
        (ROW, "No row names the columns"),
        ("class,name\n006519,a\n", "column is missing"),
        ("class,name,day,份额(万份)\n006519,a,2024-02-07,1\n", "may change what the values mean"),
        ("持有人名册,,单位：万份\nclass,name,day,份额\n006519,a,2024-02-07,1\n", "may change what the values mean"),
        ("class,name,day,日期\n", "both give day"),
        (HEADER + "006519,a,2024-02-07,,1,200.00\n", "more cells than the header"),
        (CLEAN + '006519,"a,2024-02-07,,1\n' + ROW, "quotation mark"),
        (CLEAN + "006519,a,2024-02-07", "ends in the middle"),
    ],
    ids=lambda value: str(value)[:20].encode("unicode_escape").decode(),
)
def test_what_is_refused_says_why(content, cause):
    assert cause in only_cause(content)


def test_a_small_workbook_that_unpacks_beyond_the_limit_is_refused():
    file = io.BytesIO(xlsx(SHEET))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive, archive.open("xl/padding.xml", "w") as member:
        for _ in range(workbook.MAX_UNPACKED_BYTES // 2**20):
            member.write(bytes(2**20))
    assert "unpacks to more than 512 MB" in only_cause(file.getvalue())


def test_too_many_rows_are_refused_before_any_is_read():
    rows, (problem,) = read(HEADER + ROW * 5, max_rows=5)
    assert (rows, problem.cause) == ([], "The file has more than 5 rows.")


def test_every_problem_has_its_line_and_the_files_own_header():
    content = "基金代码,name,day,method,份额\n" + ROW * 700 + '006519,"a\nb",2024-02-07,,1\n,a,2024-02-30,,-1\n' + ROW
    assert places(content) == [(704, "基金代码"), (704, "day"), (704, "份额")]
    assert [row[0] for row in read(content)[0]] == [*range(2, 703), 705]


def test_reading_stops_at_the_limit_of_problems():
    with pytest.raises(BadInput) as refusal:
        read(HEADER + "006519,a,never,,1\n" * (MAX_PROBLEMS + 5))
    assert len(refusal.value.problems) == MAX_PROBLEMS + 1
    assert refusal.value.problems[-1].cause == "Reading stopped after 10,000 problems."


def test_an_exact_repeat_is_dropped_and_a_differing_one_names_the_field():
    rows, (problem,) = read(HEADER + ROW + "6519,a,2024/2/7,cash,1.00\n006519,a,2024-02-07,,2\n", key=["class"])
    assert len(rows) == 1
    assert str(problem) == "t.csv:4: shares: Line 2 has the same class, but another value here: '1'."


def test_a_line_of_signatures_is_no_record():
    assert values(CLEAN + "制表人：张三,,复核：李四,,\n") == VALUES
    assert places(CLEAN + "制表人：张三,李四,2024-02-30,,\n") == [(4, "day")]


def test_a_missing_column_is_named_in_the_readers_language():
    with translation.override("zh-hans"):
        assert places("基金代码,姓名,份额\n") == [(1, "日期")]


@pytest.mark.parametrize(
    "content",
    [
        "日期,时间\n2024/2/7,9:30\n".encode(),
        "时间,日期\n93000,20240207\n".encode(),
        "日期,时间\n2024-02-08,2024-02-07 09:30:00\n".encode(),
        xlsx([["日期", "时间"], [date(2024, 2, 7), "09:30:00"]]),
        xlsx([["日期", "时间"], [45329, time(9, 30)]]),
    ],
    ids=["text", "packed", "whole", "date cell", "time cell"],
)
def test_a_date_and_a_time_of_day_may_be_in_two_columns(content):
    table = Table(io.BytesIO(content), "t.csv", Report())
    rows = list(table.rows([Column("at", Time(), ["时间"], day_aliases=["日期"])]))
    assert (rows, table.ignored) == ([(2, datetime.fromisoformat("2024-02-07 09:30:00+08:00"))], [])
