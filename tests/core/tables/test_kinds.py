from datetime import date, datetime
from decimal import Decimal

import pytest
from django.utils import translation
from hypothesis import given
from hypothesis import strategies as st

from core.tables import Amount, Choice, Code, Date, KnownCode, Rate, Text, Time, Unreadable

CLOSE = datetime.fromisoformat("2024-02-07 15:00:00+08:00")
CLASSES = KnownCode({"006519", "100018"})

# fmt: off
SPELLINGS = [
    (Date(), date(2024, 2, 7), [
        "2024-02-07", "2024/2/7", "2024.2.7", "20240207", "2024年2月7日", "45329", "2024-02-07 00:00:00", "7 Feb 2024",
    ]),
    (Date(), date(2024, 2, 27), ["27/02/2024", "2/27/2024", "February 27, 2024", "2024年2月27日（星期二）"]),
    (Time(), CLOSE, [
        "2024-02-07 15:00:00", "2024/2/7 15:00", "20240207150000", "20240207 150000", "2024年2月7日 15时00分00秒",
        "2024-02-07T07:00:00Z", "2024-02-06T23:00:00-08:00", "2024/2/7 3:00:00 PM", "2024/2/7 下午3:00", "45329.625",
    ]),
    (Amount(), Decimal("1234.5"), ["1234.50", "1,234.50", "１，２３４．５", "¥1,234.5", "1234.5000元", "+1 234.50"]),
    (Amount(), Decimal("76167.34"), ["7.616734E+04"]),
    (Amount(places=8), Decimal("1.1529"), ["1.1529E+00"]),
    (Rate(), Decimal("0.85"), ["八五折", "8.5折"]),
    (Time(), CLOSE, ["2024-02-07 周三 15:00"]),
    (Amount(sign="any"), Decimal("-0.5"), ["-0.50", "(0.50)", "−.5"]),
    (Amount(), None, ["", " ", "nan", "NULL", "--"]),
    (Rate(), Decimal("0.1"), ["0.1", "10%", "１０％", "1折", "一折"]),
    (Rate(words={"all": ["全部"]}), "all", ["ALL", "全部"]),
    (CLASSES, "006519", ["006519", "6519", "6519.0", "'006519", '="006519"', "\t006519", "００６５１９"]),
    (CLASSES, "6520", ["6520"]),
    (CLASSES, "06519", ["06519"]),
    (Choice({"dividend_method": ["设置分红方式"]}), "dividend_method", ["Dividend Method", "设置分红方式"]),
    (Text(), "（甲）=1+1", [" （甲）=1+1 "]),
]
# fmt: on


@pytest.mark.parametrize(
    ("kind", "value", "cell"), [(kind, value, cell) for kind, value, cells in SPELLINGS for cell in cells]
)
def test_spellings(kind, value, cell):
    assert kind.read(cell) == value


@pytest.mark.parametrize(
    ("kind", "cell", "cause"),
    [
        (Code(), "1.10105E+17", "lost digits"),
        (Code(), "a\tb", "control character"),
        (Code(), "1" * 65, "longer than 64"),
        (KnownCode({"002", "0002"}), "2", "could be any of 002, 0002"),
        (Amount(), "1.23457E+11", "lost digits"),
        (Amount(), "7.61673E+04", "lost digits"),
        (Date(), "2024-02-07 星期四", "day of the week"),
        (Amount(), "266.655", "more than 2 decimals"),
        (Amount(), "266,65", "decimal mark"),
        (Amount(places=4), "1,056", "decimal mark"),
        (Amount(), "0.00", "above zero"),
        (Amount(sign="not negative"), "-1", "not be negative"),
        (Amount(), "1" * 14, "more than 13 digits"),
        (Amount(), "Infinity", "not a number"),
        (Amount(), "1_000", "not a number"),
        (Amount(), "5万", "not a number"),
        (Rate(), "10", "with its sign"),
        (Date(), "07/02/2024", "can't be told apart"),
        (Date(), "2024-02-30", "not a date"),
        (Date(), "9999-12-31", "not a date from 1900 to 2199"),
        (Date(), "2024-02-07 09:30", "has a time of day"),
        (Time(), "2024-02-07", "no time of day"),
        (Time(), "2024-02-07 24:00:00", "not a date and time"),
    ],
)
def test_refusals_name_the_cause(kind, cell, cause):
    with translation.override("en"), pytest.raises(Unreadable, match=cause):
        kind.read(cell)


CELLS = st.one_of(
    st.text("019.,-eE+ \nnaN", max_size=6),
    st.text(max_size=4),
    st.from_regex(r"20[0-9]{2}-[01][0-9]-[0-3][0-9] [0-2][0-9]:[0-6][0-9]:[0-6][0-9]", fullmatch=True),
)


@pytest.mark.parametrize("kind", [Amount(), Amount(sign="any"), Code(), Text(), Time(), CLASSES])
@given(cell=CELLS)
def test_the_fast_path_agrees_with_the_tolerant_one(kind, cell):
    try:
        expected = [kind.read(cell)]
    except Unreadable:
        expected = None
    assert kind.read_clean([cell]) in (None, expected)
