from datetime import date, timedelta
from decimal import Decimal as D

import pytest

from funds.models import DividendPlan
from funds.operations import record_navs
from registry.holdings import holdings_of
from registry.models import Distributor
from registry.returns.portfolio import portfolio_of
from registry.returns.rates import Flow, xirr
from registry.statements.making import make_statements
from registry.statements.periods import Period
from registry.transfers import TransferOrder, transfer_shares
from tests.office import FIRST_DAY, Office

NO_FEE = "006520"


def flows(*rows):
    return [Flow(date(2020, 3, 4) + timedelta(days), D(amount)) for days, amount in rows]


@pytest.mark.parametrize(
    ("rows", "percent"),
    [
        ([(0, "-713.07"), (13, "555.33")], "-99.91"),
        ([(0, "-100"), (365, "110")], "10.00"),
        ([(0, "-100"), (365, "-100"), (730, "231")], "10.00"),
        ([(0, "-100"), (1, "100")], "0.00"),
        ([(0, "-100"), (1, "50")], "-100.00"),
        ([(0, "-1000000"), (1, "0.01")], "-100.00"),
    ],
)
def test_xirr(rows, percent):
    assert round(xirr(flows(*rows)) * 100, 2) == D(percent)


@pytest.mark.parametrize(
    "rows",
    [
        [],
        [(0, "-100"), (0, "99")],
        [(0, "-100"), (9, "0")],
        [(0, "100"), (9, "1")],
        [(0, "-100"), (1, "900")],
        [(0, "-100"), (365, "100"), (730, "-100")],
    ],
)
def test_flows_with_no_meaningful_rate_give_none(rows):
    assert xirr(flows(*rows)) is None


def buy(office, amount, nav, code=NO_FEE):
    office.apply("1", "purchase", code, amount)
    office.clear(nav=nav)


def test_a_cash_dividend_is_no_loss_even_before_its_run_is_released(db):
    office = Office()
    buy(office, "10500", "1.0500")
    DividendPlan.objects.create(share_class_id=NO_FEE, record_on=office.day, per_10_shares=D("0.11"))
    office.price(nav="1.0390")
    for value in ("10500.00", "10390.00"):
        mine = portfolio_of("1", office.day)
        assert mine.value == D(value)
        assert (mine.last.profit, mine.holding_profit, mine.cumulative_profit, mine.time_weighted) == (0, 0, 0, 0)
        assert mine.positions[0].unit_cost == D("1.05")
        office.clear(nav="1.0390")


def test_the_cost_starts_afresh_after_selling_all(db):
    office = Office()
    buy(office, "100", "1.0000")
    office.clear()
    office.apply("1", "redeem", NO_FEE, "100")
    office.clear(nav="1.2000")
    buy(office, "100", "2.0000")
    (mine,) = portfolio_of("1", office.day).positions
    assert (mine.balance.shares, mine.unit_cost, mine.holding_profit) == (50, D("2.0000"), 0)
    assert mine.cumulative_profit == D("18.20")  # 120.00, less a fee of 1.50%, less 100.00.


def test_the_time_weighted_return_ignores_when_money_came(db):
    office = Office()
    buy(office, "100", "1.0000")
    buy(office, "11000", "1.1000")
    office.apply("1", "redeem", NO_FEE, "50")
    office.clear(nav="1.0450")
    mine = portfolio_of("1", office.day)
    assert mine.time_weighted == D("0.045")
    assert mine.positions[0].cost == D("11045.05")  # 11,100.00 × 10,050 ÷ 10,100
    assert (mine.value, mine.holding_profit) == (D("10502.25"), D("-542.80"))
    assert mine.last.profit == D("-556.28")  # 10,100 × -0.055, and a fee of 0.78.


def test_every_kind_of_event_agrees_with_the_register(db, django_assert_max_num_queries):
    office = Office(("1", "006519", "5000"), ("1", "040038", "20000"), ("1", "015008", "3000"))
    Distributor.objects.create(code="002")
    record_navs([(code, date(2025, 6, 6), D("1.0101")) for code in ("006519", "015008")], verified=True)
    office.apply("1", "dividend_method", "006519", method="reinvest")
    office.apply("1", "convert", "015008", "1000", to_class="006519")
    buy(office, "999.99", "1.0123", "040038")
    DividendPlan.objects.create(share_class_id="006519", record_on=office.day, per_10_shares=D("0.07"))
    office.apply("1", "redeem", "040038", "500")
    office.clear(nav="1.0077")
    moved = {"shares": D(2000), "to_account": "1", "to_distributor": "002", "evidence": "T1"}
    transfer_shares(TransferOrder("custody", "1", "000", "015008", **moved))
    office.clear(nav="1.0091", per_10k="-0.2000")
    with django_assert_max_num_queries(15):
        mine = portfolio_of("1", office.day)
    held = holdings_of("1", office.day)
    assert {each.position.pk: each.value for each in mine.held} == {each.id: each.value for each in held}
    assert mine.value == sum(each.value for each in held)
    assert sum(close.profit for close in mine.closes) == mine.cumulative_profit
    assert [flow.amount for flow in mine.flows[1:]] == [D("-999.99"), D("500.00")]
    assert [each.position.share_class_id for each in mine.positions if not each.is_held] == ["015008"]
    (statement,) = make_statements(["1"], Period(FIRST_DAY, office.day), office.day)
    assert statement.totals.profit == mine.cumulative_profit


def test_a_custody_transfer_keeps_the_cost_and_one_to_another_holder_starts_at_the_nav(db):
    office = Office()
    Distributor.objects.create(code="002")
    buy(office, "1000", "1.0000")
    DividendPlan.objects.create(share_class_id=NO_FEE, record_on=office.day, per_10_shares=D("0.1"))
    office.clear(nav="1.2000")

    def move(kind, source, shares, account, target):
        transfer_shares(TransferOrder(kind, "1", source, NO_FEE, D(shares), account, target, "T1"))

    def costs(account):
        held = portfolio_of(account, office.day).held
        return {each.position.distributor_id: (each.cost, each.dividends_kept, each.holding_profit) for each in held}

    move("custody", "000", 400, "1", "002")
    assert costs("1") == {"000": (600, 6, 126), "002": (400, 4, 84)}
    move("custody", "002", 400, "1", "000")
    assert costs("1") == {"000": (1000, 10, 210)}
    move("inheritance", "000", 100, "2", "000")
    assert (costs("1"), costs("2")) == ({"000": (900, 9, 189)}, {"000": (120, 0, 0)})
    assert portfolio_of("1", office.day).cumulative_profit == 210
