"""The trade date is Monday 2024-03-11, so new lots start on the 12th."""

from decimal import Decimal

import pytest

from registry.rules.day import MissingNav
from tests.registry.rules.desk import FUND, MONEY_MARKET, SISTER_CLASS, Desk

FEES = [{"from": "0", "rate": "0.30%"}, {"from": "1000000", "rate": "0.20%"}, {"from": "5000000", "fixed": "1000"}]
OFFERING = {
    "offering": ["2024-03-11", "2024-03-13"],
    "subscription_fee": [{"from": "0", "rate": "1%"}],
} | dict.fromkeys(["effective", "purchases_from", "redemptions_from"], "2024-03-15")


@pytest.mark.parametrize(
    ("amount", "discount", "net_fee_shares"),
    [
        ("400000", "1", "398803.59 1196.41 377654.91"),
        ("6000000", "1", "5999000.00 1000.00 5680871.21"),
        pytest.param("1000000", "1", "998003.99 1996.01 945079.54", id="a tier includes its lower bound"),
        pytest.param("10000", "0.1", "9997.00 3.00 9466.86", id="a discount multiplies the rate"),
        pytest.param("6000000", "0.1", "5999000.00 1000.00 5680871.21", id="a discount leaves a fixed fee alone"),
    ],
)
def test_the_fee_comes_out_of_the_amount(amount, discount, net_fee_shares):
    desk = Desk(purchase_fee=FEES).asks("purchase", amount, discount=Decimal(discount)).clear(nav="1.0560")
    assert desk.figures("net fee shares") == net_fee_shares


def test_two_purchases_on_one_day_are_not_merged():
    desk = Desk(purchase_fee=[{"from": "0", "rate": "0.15%"}])
    desk.asks("purchase", "10.00").asks("purchase", "10.00").clear(nav="1.1800")
    assert desk.lots() == ["2024-03-12: 8.47", "2024-03-12: 8.47"]


@pytest.mark.parametrize(("rounding", "shares"), [("half-up", "66.67"), ("down", "66.66")])
def test_shares_round_as_the_contract_says(rounding, shares):
    desk = Desk(share_rounding=rounding).asks("purchase", "100").clear(nav="1.5000")
    assert desk.lots() == [f"2024-03-12: {shares}"]


def test_a_money_market_fund_deals_at_par_whatever_figure_it_published():
    desk = Desk(**MONEY_MARKET).asks("purchase", "100").clear(nav="0.5865")
    assert desk.lots() == ["2024-03-12: 100.00"]


def test_a_purchase_without_a_nav_stops_the_run_and_names_the_class():
    with pytest.raises(MissingNav, match=FUND):
        Desk().asks("purchase", "100").clear(nav=None)


def test_a_subscription_has_no_shares_during_the_offering():
    desk = Desk(**OFFERING).asks("subscribe", "10000").asks("purchase", "10000").clear()
    assert (desk.answers(), desk.lots()) == (["accepted", "not_open"], [])


def test_a_subscription_and_its_interest_become_shares_on_the_effective_date():
    desk = Desk(**OFFERING).asks("subscribe", "10000", interest=Decimal(5), deferred=True).asks("subscribe", "10000")
    desk.clear(on="2024-03-14")
    assert (desk.answers(), desk.lots()) == (["confirmed", "not_open"], ["2024-03-15: 9905.99"])


def test_the_first_purchase_minimum_holds_until_one_has_passed():
    desk = Desk(min_first_purchase="1000", min_purchase="10")
    desk.asks("purchase", "999.99").asks("purchase", "1000").asks("purchase", "10").asks("purchase", "9.99").clear()
    assert desk.answers() == ["below_minimum", "confirmed", "confirmed", "below_minimum"]


def test_the_lowest_daily_limit_covers_all_classes_and_counts_only_valid_inflows():
    desk = Desk().restrict("daily_limit", "1000").restrict("daily_limit", "5000")
    desk.asks("purchase", "600").asks("purchase", "400.01", code=SISTER_CLASS).asks("purchase", "400").clear()
    assert desk.answers() == ["confirmed", "over_limit", "confirmed"]


def test_a_suspension_is_the_reason_before_the_type_of_investor():
    assert Desk(investors=["product"]).asks("purchase", "1").clear().answers() == ["ineligible_investor"]
    assert Desk(investors=["product"]).restrict("no_purchase").asks("purchase", "1").clear().answers() == ["suspended"]


def test_an_order_is_cancelled_once_and_only_after_it_was_made():
    desk = Desk().asks("purchase", "100", at="10:00")
    desk.asks("cancel", ref="a", at="09:59").asks("cancel", ref="a", at="10:00").asks("cancel", ref="a", at="10:01")
    desk.asks("cancel", ref="c", at="10:02").clear()
    assert desk.answers() == ["cancelled", "cannot_cancel", "confirmed", "cannot_cancel", "cannot_cancel"]
    assert desk.lots() == []
