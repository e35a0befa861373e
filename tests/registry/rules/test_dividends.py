from decimal import Decimal

import pytest

from registry.rules.dividends import check_plan
from tests.registry.rules.desk import FUND, Desk


def payouts(desk):
    return [(payout.method, str(payout.cash)) for payout in desk.results.payouts]


def test_shares_redeemed_on_the_record_date_get_the_dividend_and_shares_bought_do_not():
    desk = Desk(dividend_methods=["cash"]).holds("2023-06-01: 10000")
    desk.asks("redeem", "10000").asks("purchase", "500").clear(dividend_per_10="0.11")
    assert payouts(desk) == [("cash", "110.00")]


def test_a_choice_made_on_the_record_date_is_too_late():
    desk = Desk(dividend_methods=["cash", "reinvest"]).holds("2023-06-01: 100")
    desk.asks("dividend_method", method="reinvest").clear(dividend_per_10="1")
    assert (desk.answers(), payouts(desk)) == (["confirmed"], [("cash", "10.00")])


def test_a_reinvested_dividend_is_a_new_lot_free_of_fees():
    desk = Desk(dividend_methods=["cash", "reinvest"], purchase_fee=[{"from": "0", "rate": "1.5%"}])
    desk.holder.dividend_methods[FUND] = "reinvest"
    desk.holds("2023-06-01: 100").clear(nav="1.2500", dividend_per_10="1")
    assert desk.lots() == ["2023-06-01: 100.00", "2024-03-12: 8.00"]


def test_reinvested_shares_may_keep_the_holding_start_of_their_parents():
    desk = Desk(dividend_methods=["reinvest"], reinvested_keep_holding=True).holds("2023-06-01: 100", "2024-03-01: 200")
    desk.clear(nav="3.0000", dividend_per_10="0.1")
    assert desk.lots() == ["2023-06-01: 100.00", "2023-06-01: 0.33", "2024-03-01: 200.00", "2024-03-01: 0.67"]


@pytest.mark.parametrize(("shares", "paid"), [("1.00", [("cash", "0.01")]), ("0.49", [])])
def test_a_dividend_too_small_to_reinvest_is_cash_or_nothing(shares, paid):
    desk = Desk(dividend_methods=["reinvest"]).holds(f"2023-06-01: {shares}").clear(nav="2.5", dividend_per_10="0.1")
    assert payouts(desk) == paid


@pytest.mark.parametrize(
    ("nav", "undistributed", "realised", "reason"),
    [
        ("1.05", 50, 50, None),
        ("1.0499", 50, 50, "under_par"),
        ("1.05", 49, 50, "over_profit"),
        ("1.05", 50, 49, "over_profit"),
    ],
)
def test_a_plan_must_leave_par_and_come_from_profit(nav, undistributed, realised, reason):
    profits = {"undistributed": Decimal(undistributed), "realised": Decimal(realised)}
    assert check_plan(Decimal("0.5"), base_nav=Decimal(nav), shares=Decimal(1000), **profits) == reason
