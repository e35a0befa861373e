import csv
import re
from datetime import date, timedelta
from decimal import Decimal as D
from pathlib import Path
from statistics import stdev

import pytest

from core.money import r2
from core.problems import BadInput
from funds.history import History, PublishedDay, history_of, nav_days
from funds.models import DividendPlan, IndexLevel, Nav
from funds.operations import record_incomes, record_navs, seed_calendar, store_terms
from funds.performance import by_year, measure, overall, performance_of, trailing, year_to_date
from funds.terms_file import parse_terms, read_terms
from tests.office import FUNDS

REAL = Path(__file__).parents[3] / "shared/data/nav"
LONG_AGO = date(2000, 1, 3)
THU, FRI, MON, TUE = (date(2025, 5, day) for day in (15, 16, 19, 20))
MIX = [{"series": "bonds", "kind": "index", "weight": "80%"}, {"series": "1y", "kind": "deposit", "weight": "20%"}]


def terms(code="015008", **more):
    return {**read_terms((FUNDS / f"{code}.toml").read_bytes()), **more}


def history(navs, dividends=(), effective=LONG_AGO):
    rows = [(date.fromisoformat(day), D(nav), None, None) for day, nav in navs.items()]
    return History(
        list(nav_days(rows, [(date.fromisoformat(day), D(each)) for day, each in dividends], effective)),
        effective,
        False,
    )


def levels(series, values):
    IndexLevel.objects.bulk_create(IndexLevel(series=series, day=day, value=D(each)) for day, each in values.items())


@pytest.fixture
def fund(db):
    seed_calendar()
    store_terms(terms(benchmark=MIX))
    navs = {THU: "1.0000", FRI: "1.0100", MON: "0.9595", TUE: "1.0000"}
    record_navs([("015008", day, D(nav)) for day, nav in navs.items()], verified=True)
    levels("bonds", {THU: "100", FRI: "110", MON: "99"})
    levels("1y", {LONG_AGO: "0.0365", date(2025, 5, 18): "0.0730"})


@pytest.mark.parametrize("name", ["000148_bond_eastmoney.csv", "013360_bondmixed_eastmoney.csv"])
def test_growth_on_dividend_days_is_as_published(name):
    if not REAL.exists():
        pytest.skip("The published NAV files are not beside the repository")
    rows = {row["净值日期"]: row for row in csv.DictReader((REAL / name).read_text("utf-8-sig").splitlines())}
    paid = {day: found[0] for day in sorted(rows) if (found := re.search(r"[0-9.]+", rows[day]["分红送配"]))}
    days = history({day: rows[day]["单位净值"] for day in sorted(rows)}, paid.items()).days
    growths = {str(each.day): r2(each.growth * 100) for each in days if each.dividend}
    assert growths
    assert growths == {day: D(rows[day]["日增长率"].rstrip("%")) for day in paid}


def test_a_dividend_on_a_day_without_a_nav_counts_with_the_next():
    past = history({"2025-05-15": "1.1000", "2025-05-20": "1.0610"}, [("2025-01-02", "0.2"), ("2025-05-16", "0.05")])
    assert [(each.growth, each.cumulative, each.dividend) for each in past.days] == [
        (None, D("1.3000"), None),
        (D("0.01"), D("1.3110"), D("0.05")),
    ]


def test_a_stated_cumulative_nav_carries_on():
    days = nav_days([(THU, D("1.1"), D("1.4"), None), (FRI, D("1.0"), None, None)], [(FRI, D("0.1"))], LONG_AGO)
    assert [each.cumulative for each in days] == [D("1.4"), D("1.4")]


@pytest.mark.parametrize(("plans", "paid"), [([], "0.1"), ([(FRI, D("0.2"))], "0.2")])
def test_a_stated_dividend_counts_unless_the_day_has_a_plan(plans, paid):
    _, day = nav_days([(THU, D(1), None, None), (FRI, D("0.9"), None, D("0.1"))], plans, LONG_AGO)
    assert (day.dividend, day.growth, day.cumulative) == (D(paid), D(paid) - D("0.1"), D("0.9") + D(paid))


@pytest.mark.parametrize(("effective", "without"), [(LONG_AGO, 6), (THU, 0)])
def test_only_a_new_fund_has_a_yield_for_a_short_week(effective, without):
    days = [PublishedDay(THU + timedelta(n), D("0.5"), THU + timedelta(n - 1), None) for n in range(8)]
    yields = [History(days, effective, True).seven_day_yield(each.day) for each in days]
    assert [each is None for each in yields] == [True] * without + [False] * (8 - without)


def test_a_new_fund_grows_from_par():
    found = overall(history({"2025-05-20": "1.0030"}, effective=THU))
    assert (found.first, found.growth, found.growth_deviation) == (THU, D("0.0030"), None)


def test_periods_start_from_the_last_nav_before_them():
    past = history({"2024-02-28": "1", "2024-12-30": "1.1", "2025-02-28": "1.21", "2025-03-31": "1.452"})
    assert [each.growth for each in (trailing(past, 1), year_to_date(past), trailing(past, 12))] == [
        D("0.2"),
        D("0.32"),
        D("0.452"),
    ]
    assert trailing(past, 36) is None
    assert [(str(each.first), str(each.last), each.growth) for each in by_year(past, date(2025, 3, 1))] == [
        ("2024-02-28", "2024-12-31", D("0.1")),
        ("2025-01-01", "2025-03-01", D("0.1")),
    ]
    assert measure(past, date(2026, 1, 1), date(2026, 3, 31)) is None


def test_drawdown_is_from_the_peak_and_a_dividend_is_none():
    navs = {"2025-05-12": "1", "2025-05-13": "2", "2025-05-14": "1", "2025-05-15": "0.9", "2025-05-16": "0.8"}
    fall = overall(history({**navs, "2025-05-19": "3", "2025-05-20": "2.7"}, [("2025-05-14", "1")])).drawdown
    assert (fall.depth, fall.peak_on, fall.trough_on) == (D("-0.2"), date(2025, 5, 14), FRI)


def test_the_benchmark_is_weighted_afresh_each_day(fund):
    DividendPlan.objects.create(share_class_id="015008", record_on=MON, per_10_shares=D("0.303"))
    daily = [D("0.08002"), D("-0.0799")]  # The weekend earns interest, at the new rate from Sunday.
    assert [each.benchmark for each in history_of("015008").days] == [None, *daily, None]
    found = performance_of("015008", FRI, MON)
    assert (found.growth, found.growth_deviation) == (D("-0.0102"), round(stdev([D("0.01"), D("-0.02")]), 4))
    assert (found.benchmark, found.benchmark_deviation) == (D("-0.0063"), round(stdev(daily), 4))
    assert (found.growth_difference, found.deviation_difference) == (D("-0.0039"), D("-0.0919"))


def test_an_index_that_falls_short_gives_no_comparison(fund):
    found = performance_of("015008", FRI, TUE)
    assert (found.growth, found.benchmark, found.growth_difference, found.deviation_difference) == (0, None, None, None)


def test_each_day_has_the_benchmark_of_its_terms(fund):
    store_terms(terms(benchmark=[{**MIX[1], "weight": "100%"}]), applies_from=MON)
    assert [each.benchmark for each in history_of("015008").days] == [None, D("0.08002"), D("0.0005"), D("0.0002")]


def test_a_verified_nav_counts_only_once_published(fund):
    Nav.objects.filter(day=TUE).update(published_at=None)
    assert performance_of("015008", FRI, TUE).last == MON


def test_money_market_income_compounds(db):
    store_terms(terms("040038"))
    record_incomes([("040038", date(2024, 1, 1) + timedelta(n), D(1)) for n in range(366)], verified=True)
    found = performance_of("040038", date(2024, 1, 1), date(2024, 12, 31))
    assert (found.growth, found.growth_deviation) == (D("0.0373"), 0)  # 1.0001 ** 366, not 0.0366.


def test_a_money_market_funds_deviation_has_two_more_places(db):
    store_terms(terms("040038"))
    record_incomes([("040038", date(2024, 1, n), D(n) / 10) for n in (4, 5, 6)], verified=True)
    assert performance_of("040038", date(2024, 1, 1), date(2024, 1, 6)).growth_deviation == D("0.00001")


@pytest.mark.parametrize(
    ("parts", "field"),
    [
        (MIX[:1], "benchmark[1].weight"),
        ([MIX[0], {**MIX[1], "series": "bonds"}], "benchmark[2].series"),
        ([{**MIX[0], "kind": "stock"}, MIX[1]], "benchmark[1].kind"),
    ],
)
def test_a_faulty_benchmark_is_refused(parts, field):
    with pytest.raises(BadInput) as refusal:
        parse_terms(terms(benchmark=parts))
    assert [problem.field for problem in refusal.value.problems] == [field]
