from datetime import date
from decimal import Decimal
from io import BytesIO
from pathlib import Path

import pytest
from django.utils import translation
from xlsxwriter import Workbook

from core.problems import BadInput
from funds.files import Content, Role, Unclear, read_history
from funds.operations import bundled_calendar

REAL = Path(__file__).parents[3].parent / "shared/data"
CALENDAR = bundled_calendar()
TWO_CLASSES = [
    "2024-02-07 900001 1.01 1.21",
    "2024-02-07 900002 1.02 1.22",
    "2024-02-08 900001 1.011 1.211",
    "2024-02-08 900002 1.021 1.221",
]


@pytest.fixture(autouse=True)
def in_english():
    with translation.override("en"):
        yield


def read(data, content="nav", **more):
    data = data.encode() if isinstance(data, str) else data
    return read_history(BytesIO(data), "file", Content(content), CALENDAR, **more)


def rows(history):
    cells = ((r.day, r.owner, r.value, r.cumulative, r.dividend, r.yield_7d) for r in history.records)
    return [" ".join(f"{c.normalize():f}" if isinstance(c, Decimal) else str(c) for c in row if c) for row in cells]


def warnings(history):
    return "\n".join(map(str, history.warnings))


def workbook(sheets):
    file = BytesIO()
    with Workbook(file, {"default_date_format": "yyyy-mm-dd"}) as book:
        for name, lines in sheets.items():
            sheet = book.add_worksheet(name)
            for number, line in enumerate(lines):
                sheet.write_row(number, 0, line)
    return file.getvalue()


WIDE = "2024-02-07,1.01,1.21,1.02,1.22\n2024-02-08,1.011,1.211,1.021,1.221\n"
BY_FIGURE = "2024-02-07,1.01,1.02,1.21,1.22\n2024-02-08,1.011,1.021,1.211,1.221\n"
LAYOUTS = {
    "tushare": "ts_code,ann_date,nav_date,unit_nav,accum_nav,accum_div,adj_nav\n"
    "900002.OF,20240219,20240208,1.021,1.221,0.2,1.3\n900002.OF,20240208,20240207,1.02,1.22,0.2,1.3\n"
    "900001.OF,20240219,20240208,1.011,1.211,0.2,1.3\n900001.OF,20240208,20240207,1.01,1.21,0.2,1.3\n",
    "wind": "代码\t简称\t时间\t单位净值(元)\t累计单位净值(元)\t复权单位净值(元)\n"
    "900001.OF\t甲A\t2024/2/7\t1.01\t1.21\t1.3\n\t\t2024/2/8\t1.011\t1.211\t1.3\n"
    "900002.OF\t甲C\t2024/2/7\t1.02\t1.22\t1.3\n\t\t2024/2/8\t1.021\t1.221\t1.3\n\n数据来源：Wind\n",
    "codes in headers": "日期,900001单位净值,900001累计净值,单位净值(900002),累计净值(900002)\n" + WIDE,
    "letters and a title": "甲基金 A类(900001) C类(900002)\n日期,A类份额净值,A类累计净值,C类份额净值,C类累计净值\n"
    + WIDE,
    "classes above": ",甲A(900001),,甲C(900002),\n日期,单位净值,累计净值,单位净值,累计净值\n" + WIDE,
    "date above": "日期,900001,,900002,\n,单位净值,累计净值,单位净值,累计净值\n" + WIDE,
    "figures above": ",单位净值,,累计净值,\n日期,900001.OF,900002.OF,900001.OF,900002.OF\n" + BY_FIGURE,
    "classes below": "日期,单位净值,,累计净值,\n,900001,900002,900001,900002\n" + BY_FIGURE,
    "tables side by side": "900001,,,,900002,,\n日期,单位净值,累计净值,,日期,单位净值,累计净值\n"
    "2024-02-07,1.01,1.21,,2024-02-08,1.021,1.221\n2024-02-08,1.011,1.211,,2024-02-07,1.02,1.22\n",
    "stacked": "基金代码：900001\n日期,单位净值,累计净值\n2024-02-07,1.01,1.21\n2024-02-08,1.011,1.211\n"
    "基金代码：900002\n日期,单位净值,累计净值\n2024-02-07,1.02,1.22\n2024-02-08,1.021,1.221\n",
    "days in headers": "基金代码,基金简称,2024-02-08-单位净值,2024-02-08-累计净值,"
    "2024-02-07-单位净值,2024-02-07-累计净值\n"
    "900001,甲A,1.011,1.211,1.01,1.21\n900002,甲C,1.021,1.221,1.02,1.22\n",
    "day in titles": "估值日期：2024年2月7日\n基金代码,份额净值,累计净值\n900001,1.01,1.21\n900002,1.02,1.22\n"
    "估值日期：2024年2月8日\n基金代码,份额净值,累计净值\n900001,1.011,1.211\n900002,1.021,1.221\n",
    "days above": "基金代码,2024-02-08,,2024-02-07,\n,单位净值,累计净值,单位净值,累计净值\n"
    "900001,1.011,1.211,1.01,1.21\n900002,1.021,1.221,1.02,1.22\n",
    "on its side": "估值日期,2024-02-07,,2024-02-08,\n基金代码,900001,900002,900001,900002\n"
    "份额净值,1.01,1.02,1.011,1.021\n份额累计净值,1.21,1.22,1.211,1.221\n",
    "merged days": "日期,基金代码,单位净值,累计净值\n2024-02-07,900001,1.01,1.21\n,900002,1.02,1.22\n"
    "2024-02-08,900001,1.011,1.211\n,900002,1.021,1.221\n",
    "a fund with no class's code": "基金代码,分级代码,份额净值,累计净值,估值日期\n"
    "900000,900001,1.01,1.21,2024-02-07\n900002,,1.02,1.22,2024-02-07\n"
    "900000,900001,1.011,1.211,2024-02-08\n900002,-,1.021,1.221,2024-02-08\n",
    "spaces, and codes under a strange header": "order_book_id  EndDate  UnitNV  AccumulatedUnitNV\n"
    + "".join(f"{row[11:17]}  {row[:10]} {row[17:]}\n" for row in TWO_CLASSES),
    "names with a growth in them": "日期,甲增长(900001)单位净值,甲增长(900001)累计净值,乙资产(900002)单位净值,"
    "乙资产(900002)累计净值\n" + WIDE,
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("encoding", ["utf-8", "gb18030"])
def test_layouts(layout, encoding):
    history = read(LAYOUTS[layout].encode(encoding))
    assert rows(history) == TWO_CLASSES
    assert not history.warnings


def test_a_workbook_with_a_class_a_sheet_notes_and_dividends():
    head, day = ["净值日期", "单位净值", "累计净值"], date(2024, 2, 7)
    sheets = {
        "说明": [["模拟数据"]],
        "甲A 900001": [head, [day, 1.01, 1.21]],
        "C类": [["基金代码", "900002"], head, [day, 1.02, 1.22]],
        "E类": [head, [day, 1.03, 1.23]],
        "202402": [["基金代码", *head], [6519, day, 1.04, 1.24]],
        "分红": [["基金代码", "除息日", "每10份分红"], ["900001", day, 0.19]],
    }
    assert rows(read(workbook(sheets))) == [
        "2024-02-07 006519 1.04 1.24",
        "2024-02-07 900001 1.01 1.21 0.019",
        "2024-02-07 900002 1.02 1.22",
        "2024-02-07 E类 1.03 1.23",
    ]


NAVS, DAYS = ["日期", "单位净值"], (date(2024, 2, 7), date(2024, 2, 8))
FIRST, SECOND = ([NAVS, *([day, nav] for day in DAYS)] for nav in (1.01, 1.02))
PAID = [["年份", "除息日", "每份分红"], ["2024年", DAYS[1], "每份派现金0.0190元"]]


@pytest.mark.parametrize(
    ("sheets", "last_day"),
    [
        ({"单位净值走势": FIRST, "累计净值走势": [["日期", "累计净值"], [DAYS[1], 1.21]]}, ["1.01 1.21"]),
        ({"900001": FIRST, "900002": SECOND, "900002分红": PAID}, ["900001 1.01", "900002 1.02 0.019"]),
        ({"A类": FIRST, "C类": SECOND, "A类分红": PAID}, ["A类 1.01 0.019", "C类 1.02"]),
        ({"6519": FIRST, "6520": SECOND}, ["006519 1.01", "006520 1.02"]),
        ({"Sheet1": FIRST, "Sheet2": SECOND}, ["Sheet1 1.01", "Sheet2 1.02"]),
        ({"甲稳定收益": FIRST[:2], "甲增强收益": [NAVS, SECOND[2]]}, ["甲增强收益 1.02"]),
        ({"2024Q1": FIRST[:2], "下半年": [NAVS, FIRST[2]]}, ["1.01"]),
        ({"封面": [["基金代码", 6519]], "净值": FIRST}, ["006519 1.01"]),
        (
            {"目录": [["900001", "甲A"], ["900002", "甲C"]], "甲A": FIRST, "甲C": SECOND},
            ["900001 1.01", "900002 1.02"],
        ),
        ({"单位净值": [["日期", 6519, 6520], [DAYS[1], 1.01, 1.02]]}, ["006519 1.01", "006520 1.02"]),
        ({"20240208": [["基金代码", "单位净值"], ["900001", 1.01]]}, ["900001 1.01"]),
        ({"单位净值": [["基金代码", *DAYS], ["900001", 1, 1.01]]}, ["900001 1.01"]),
    ],
)
def test_what_sheets_say_of_each_other(sheets, last_day):
    assert [row[11:] for row in rows(read(workbook(sheets))) if row.startswith("2024-02-08")] == last_day


@pytest.mark.parametrize(
    ("content", "head"),
    [
        ("nav", "淨值日期,單位淨值,累計淨值"),
        ("nav", "截止日期_EndDt,单位净值(元)_UnitNV,累计单位净值(元)_AccUnitNV"),
        ("nav", "估值基准日,资产份额净值(元),资产份额累计净值(元)"),
        ("nav", "公布日期(yyyy-mm-dd),当日单位净值[单位]元,历史累计净值(含分红)"),
        ("nav", "Date,Net Asset Value,Cumulative NAV per unit (CNY)"),
        ("income", "收益日,每万份基金份额收益(元/万份),最近七日收益折算的年收益率"),
        ("income", 'Date,"Income per 10,000 units",7-Day Annualized Yield (%)'),
    ],
)
def test_headers_worded_freely(content, head):
    assert rows(read(head + "\n2024-02-07,1.02,3.22\n", content)) == ["2024-02-07 1.02 3.22"]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("分红(每10份)", "0.19"),
        ("每10份派息(元)", "0.19元"),
        ("Dividend per 10 shares", "0.19"),
        ("Distribution", "0.019"),
        ("每10份分红", "每份派现金0.019元"),
        ("分红", "0.19元/10份"),
        ("备注", "分红：每份派现金0.019元"),
    ],
)
def test_dividends_under_other_headers(header, cell):
    other = "暂停申购3天" if header == "备注" else ""
    history = read(f"日期,单位净值,{header}\n2024-02-07,1.02,{other}\n2024-02-08,1.001,{cell}\n")
    assert rows(history) == ["2024-02-07 1.02", "2024-02-08 1.001 0.019"]


@pytest.mark.parametrize("days", [("31/01/2024", "01/02/2024"), ("1/31/2024", "2/1/2024")])
def test_one_date_shows_the_order_of_the_others(days):
    assert rows(read("date,nav\n{},1.01\n{},1.02\n".format(*days))) == ["2024-01-31 1.01", "2024-02-01 1.02"]


def test_a_column_that_may_be_wanted_is_not_dropped_in_silence():
    assert "'total_nav' was not read" in warnings(read("date,nav,total_nav\n2024-02-07,1.02,1.22\n"))


@pytest.mark.parametrize(
    ("first", "owners"), [("基金代码", ["900001 A", "900001 C"]), ("基金名称", ["900001A", "900001C"])]
)
def test_a_fund_and_a_letter_make_a_class(first, owners):
    history = read(f"{first},份额类别,日期,单位净值\n900001,A,2024-02-07,1.01\n900001,C,2024-02-08,1.02\n")
    assert list(history.by_owner()) == owners


def test_a_list_of_all_kinds_of_funds():
    text = "代码,日期,单位净值,每万份收益,每百份收益,七日年化\n900001,2024-02-07,1.01,0.0000,,0.000\n"
    text += "900002,2024-02-07,1.0000,0.5,,1.8\n900003,2024-02-07,100,,0.49,1.79\n"
    assert rows(read(text)) == ["2024-02-07 900001 1.01"]
    incomes = read(text, "income")
    assert rows(incomes) == ["2024-02-07 900002 0.5 1.8", "2024-02-07 900003 0.49 1.79"]
    assert [record.per_shares for record in incomes.records] == [10_000, 100]


def test_sheets_named_for_months_are_one_history():
    sheets = {f"20240{month}": [["日期", "净值"], [date(2024, month, 8), 1.01]] for month in (1, 2)}
    assert rows(read(workbook(sheets))) == ["2024-01-08 1.01", "2024-02-08 1.01"]


@pytest.mark.parametrize("cell", ["每份派现金0.0190元", "每10份派现金0.19元", "10派0.19元(含税)", "0.019", "0.0190元"])
def test_dividends(cell):
    history = read(
        f",净值日期,单位净值,累计净值,分红送配\n0,2024-02-08,1.001,1.22,{cell}\n1,2024-02-07,1.02,1.22,nan\n"
    )
    assert rows(history) == ["2024-02-07 1.02 1.22", "2024-02-08 1.001 1.22 0.019"]
    assert not history.warnings


@pytest.mark.parametrize(
    ("row", "warning"),
    [
        ("2024-02-07|1.0001|1.2001|", "Repeated rows were read once: 1"),
        ("2024-02-20|1.0001|1.2001|", "Missing trading days: 2 (2024-02-08, 2024-02-19)"),
        ("2024-02-08|1.2001|1.4001|", "A large jump on 2024-02-08: +20.00%"),
        ("2024-02-08|0.9801|1.2001|0.01", "it implies 0.0200 a share, and the file gives 0.01"),
        ("2024-02-08|0.5|1.2001|每份基金份额折算2.0份", "split or converted on 2024-02-08"),
        ("2024-02-08|--|--|", "Rows with no figure were left out: 1"),
    ],
)
def test_warnings(row, warning):
    history = read(f"FSRQ|DWJZ|LJJZ|FHSP\r\n2024-02-07|1.0001|1.2001|\r\n{row}\r\n")
    assert len(history.warnings) == 1
    assert warning in warnings(history)


DISGUISED = (
    "FSRQ,DWJZ,LJJZ\n2024-03-04,0.5757,1.978\n2024-03-05,0.5555,1.998\n2024-03-06,0.551,2.009\n2024-03-07,0.57,2.03\n"
)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no rows"),
        ("<?xml version='1.0'?><navs/>", "XML or JSON"),
        ("<html><table><tr><td>date<td>nav<tr><td>2024-02-07</td><td>1.0", "no whole table"),
        ('{"list":[{"FSRQ":"2024-02-07","DWJZ":"1.02"}]}', "XML or JSON"),
        ("净值日期,累计净值\n2024-02-07,1.2\n", "no unit NAV"),
        ("日期,每万份收益,7日年化收益率\n2024-02-07,0.5865,2.1%\n", "not NAVs"),
        ("日期,单位净值,万份收益\n2024-02-07,1.0000,0.5865\n", "not NAVs"),
        (DISGUISED, "not NAVs"),
        ("date,nav\n2024-02-07,1.01\n2024-02-07,1.02\n", "file:3: 2024-02-07 is given twice"),
        ("date,nav\n2024-02-07,1.01\n2024-02-30,1.02\n", "file:3: date: '2024-02-30' is not a date"),
        ("date,nav\n2024-02-07,1.01\n,1.02\n", "file:3: date: A value is required"),
        ("date,nav\n2024-02-07,1.01\n2024-02-08,0\n", "above zero"),
        ("date,nav\n2024-02-07,1.01\n2024-02-08,1,02\n", "more cells than the header"),
        ("date,nav,dividend\n2024-02-07,1.01,送股\n", "not a dividend"),
        ("date,nav,accum_nav\n2024-02-07,1.01,1.2\n2024-02-08,1.0", "ends in the middle"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(BadInput, match=cause):
        read(text)


@pytest.mark.parametrize("head", ["", "when,price,other\n", "日期,单位净值,单位净值\n", "日期,900001,900002\n"])
def test_columns_that_cannot_be_told_are_asked_for(head):
    text = head + "2024-02-07,1.01,1.02\n"
    with pytest.raises(Unclear):
        read(text)
    assert rows(read(text, columns={Role.DATE: 0, Role.NAV: 2})) == ["2024-02-07 1.02"]


def test_incomes_under_a_navs_headers_are_incomes_and_navs_are_not():
    assert rows(read(DISGUISED, "income"))[0] == "2024-03-04 0.5757 1.978"
    with pytest.raises(BadInput, match="has NAVs"):
        read(LAYOUTS["tushare"], "income")


@pytest.mark.parametrize(
    "weekend", ["2024-03-03", "2024-03-02至2024-03-03", "2024-03-03*", "2024-03-02~03-03", "2024年3月2日-3日"]
)
def test_a_summed_weekend_is_read_as_published(weekend):
    history = read(
        f"日期,万份收益,七日年化(%)\n2024-03-01,0.5,1.8%\n{weekend},1.0,1.8%\n2024-03-04,-0.1,1.5\n", "income"
    )
    assert rows(history) == ["2024-03-01 0.5 1.8", "2024-03-03 1 1.8", "2024-03-04 -0.1 1.5"]
    assert [record.days for record in history.records] == [1, 2, 1]
    assert "can't drive daily allocation" in warnings(history)


def test_a_yield_in_a_percentage_cell():
    sheet = [["日期", "每万份收益", "7日年化收益率"], [date(2024, 3, 1), 0.5, 0.01842]]
    assert rows(read(workbook({"Sheet1": sheet}), "income")) == ["2024-03-01 0.5 1.842"]


def test_index_levels_and_deposit_rates():
    levels = 'ts_code,trade_date,close,open\n000300.SH,20240207,"3,343.63",3300\n'
    assert rows(read(levels.replace('"3,343.63"', "3343.63"), "index")) == rows(read(levels, "index"))
    assert rows(read(levels, "index")) == ["2024-02-07 000300.SH 3343.63"]
    assert rows(read("生效日期,利率(%)\n2015-10-24,1.50\n", "index")) == ["2015-10-24 0.015"]
    with pytest.raises(BadInput, match="percentage with its sign"):
        read("生效日期,利率\n2015-10-24,0.35\n", "index")


def real(name, content="nav"):
    if not (REAL / name).exists():
        pytest.skip(f"The real file {name} is not beside the repository")
    return read((REAL / name).read_bytes(), content)


@pytest.mark.parametrize(
    ("name", "count", "classes", "dividends", "warning"),
    [
        ("000148_bond_eastmoney", 74, 1, {"2020-02-17": "0.0190"}, ""),
        ("013360_bondmixed_eastmoney", 890, 1, {"2022-03-24": "0.0593"}, ""),
        ("003376_bond_unit_akshare", 2289, 1, {}, ""),
        ("161725_equity_api_columns_crlf", 1921, 1, {}, "Missing trading days"),
        ("dirty_161725_pipe_repeated_rows", 49, 1, {}, "Repeated rows"),
        ("tushare_fund_nav_many_funds", 7496, 3748, {}, "Repeated rows"),
        ("huian_duanzhai_nav_2020", 33, 3, {}, ""),
    ],
)
def test_real_navs(name, count, classes, dividends, warning):
    history = real(f"nav/{name}.csv")
    assert (len(history.records), len(history.by_owner())) == (count, classes)
    assert {len(owner) for owner in history.by_owner()} == {6 if classes > 1 else 0}
    assert {str(record.day): str(record.dividend) for record in history.records if record.dividend} == dividends
    assert warning in warnings(history)


def test_real_cumulative_navs_alone():
    with pytest.raises(BadInput, match="no unit NAV"):
        real("nav/100018_bond_cumulative_akshare.csv")


@pytest.mark.parametrize(
    ("name", "count", "summed"), [("mfd_day_share_interest", 427, 0), ("huaan_ririxin_income_2020", 33, 9)]
)
def test_real_incomes(name, count, summed):
    history = real(f"money-market/{name}.csv", "income")
    assert (len(history.records), sum(record.days > 1 for record in history.records)) == (count, summed)
    assert bool(history.warnings) == bool(summed)
    with pytest.raises(BadInput, match="not NAVs"):
        real(f"money-market/{name}.csv")


@pytest.mark.parametrize(
    "figures", [["0.5865,2.1000"], ["0.5757,1.9780", "0.5555,1.9980"], ["0.3,2.5", "0.31,2.41", "-0.2,2.02", "0.3,1.9"]]
)
def test_east_moneys_incomes_however_few_or_uneven(figures):
    text = "FSRQ,DWJZ,LJJZ,JZZZL\n" + "".join(f"2024-03-0{day},{each},0.00\n" for day, each in enumerate(figures, 4))
    history = read(text, "income")
    expected = [tuple(map(Decimal, each.split(","))) for each in figures]
    assert [(record.value, record.yield_7d) for record in history.records] == expected
    assert "were read as incomes" in warnings(history)


@pytest.mark.parametrize("figures", [["1.02,1.02"], ["1.0201,2.9362"], ["1.02,3.62", "1.03,3.63"]])
def test_east_moneys_navs_are_not_incomes(figures):
    text = "FSRQ,DWJZ,LJJZ,JZZZL\n" + "".join(f"2024-03-0{day},{each},0.98\n" for day, each in enumerate(figures, 4))
    with pytest.raises(BadInput, match="has NAVs"):
        read(text, "income")


def test_real_navs_under_east_moneys_headers_are_not_incomes():
    with pytest.raises(BadInput, match="has NAVs"):
        real("nav/161725_equity_api_columns_crlf.csv", "income")


def test_east_moneys_unreadable_incomes_are_refused_for_their_own_cause():
    with pytest.raises(BadInput, match="file:2: FSRQ"):
        read("FSRQ,DWJZ,LJJZ,JZZZL\n04/03/2024,0.5757,1.9780,0.00\n", "income")
