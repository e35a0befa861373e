"""The trade date is Monday 2024-03-11 unless a test gives another, so holding days are counted to the 12th."""

import pytest

from tests.registry.rules.desk import OTHER_FUND, SISTER_CLASS, Desk

FEES = [{"days": 0, "rate": "1.50%"}, {"days": 7, "rate": "0.10%", "to_fund": "25%"}, {"days": 30, "rate": "0%"}]


def test_the_oldest_lots_go_first_each_at_its_own_rate():
    desk = Desk(redemption_fee=FEES).holds("2023-06-01: 3000", "2024-01-26: 2000", "2024-02-05: 1000")
    desk.asks("redeem", "5500").clear(on="2024-02-07", nav="1.0504")
    assert desk.figures("amount fee fee_to_fund net") == "5777.20 9.98 8.41 5767.22"
    assert desk.lots() == ["2024-02-05: 500.00"]


@pytest.mark.parametrize(("start", "fee"), [("2024-03-06", "15.00"), ("2024-03-05", "1.00")])
def test_the_lower_fee_starts_on_the_seventh_day(start, fee):
    assert Desk(redemption_fee=FEES).holds(f"{start}: 1000").asks("redeem", "1000").clear().figures("fee") == fee


def test_a_figure_that_a_float_would_spoil_is_redeemed_whole():
    desk = Desk().holds("2023-06-01: 266.65").asks("redeem", "266.65").clear(nav="1.9400")
    assert (desk.figures("shares net"), desk.lots()) == ("266.65 517.30", [])


@pytest.mark.parametrize(("day", "answer"), [("2022-04-08", "not_matured"), ("2022-04-11", "confirmed")])
def test_a_holding_period_that_ends_on_a_saturday_matures_on_monday(day, answer):
    desk = Desk(min_holding_days=30).holds("2022-03-10: 100").asks("redeem", "100").clear(on=day)
    assert desk.answers() == [answer]


def test_shares_cannot_be_redeemed_on_the_day_they_are_registered():
    assert Desk().holds("2024-03-11: 100").asks("redeem", "100").clear().answers() == ["not_matured"]


def test_earlier_redemptions_count_against_later_ones():
    desk = Desk(min_holding_days=30).holds("2023-06-01: 100", "2024-03-01: 50")
    desk.asks("redeem", "60").asks("redeem", "90.01").asks("redeem", "40.01").asks("redeem", "40").clear()
    assert desk.answers() == ["confirmed", "insufficient_shares", "not_matured", "confirmed"]
    assert desk.lots() == ["2024-03-01: 50.00"]


def test_less_than_the_minimum_may_be_redeemed_only_if_it_is_all_that_is_left():
    desk = Desk(min_redemption="10").holds("2023-06-01: 5").asks("redeem", "4").asks("redeem", "5").clear()
    assert desk.answers() == ["below_minimum", "confirmed"]


def test_a_redemption_comes_before_an_earlier_conversion():
    desk = Desk().holds("2023-06-01: 100").asks("convert", "100", at="09:30").asks("redeem", "100", at="14:00").clear()
    assert desk.answers() == ["insufficient_shares", "confirmed"]


def test_a_conversion_pays_the_difference_in_entry_fees_and_starts_a_new_holding():
    desk = Desk(other={"purchase_fee": [{"from": "0", "rate": "0.30%"}]}).holds("2023-06-01: 50000")
    desk.asks("convert", "40000").clear(nav="1.0180", other_nav="1.0520")
    assert desk.figures("amount fee net") == "40720.00 121.79 40598.21"
    assert (desk.lots(), desk.lots(OTHER_FUND)) == (["2023-06-01: 10000.00"], ["2024-03-12: 38591.45"])


def test_a_conversion_to_a_cheaper_fund_gets_no_refund():
    desk = Desk(purchase_fee=[{"from": "0", "rate": "1.5%"}]).holds("2023-06-01: 100").asks("convert", "100").clear()
    assert desk.lots(OTHER_FUND) == ["2024-03-12: 100.00"]


def test_there_is_no_conversion_within_a_fund_or_between_managers():
    desk = Desk(other={"manager": "Another"}).holds("2023-06-01: 100")
    desk.asks("convert", "10", to_class=SISTER_CLASS).asks("convert", "10").clear()
    assert desk.answers() == ["not_convertible", "not_convertible"]


def test_a_small_balance_goes_with_the_last_redemption():
    desk = Desk(min_balance="10").holds("2023-06-01: 100").asks("redeem", "50").asks("redeem", "40.01").clear()
    forced = desk.outcomes[-1]
    assert (forced.type, forced.order.serial, desk.figures("shares", -1)) == ("forced_redeem", "b", "9.99")
    assert desk.lots() == []


def test_a_small_balance_stays_if_part_of_it_has_not_matured():
    desk = Desk(min_balance="10", min_holding_days=30).holds("2023-06-01: 100", "2024-03-01: 1")
    assert desk.asks("redeem", "99").clear().lots() == ["2023-06-01: 1.00", "2024-03-01: 1.00"]


def test_a_small_balance_stays_if_the_holder_also_buys():
    desk = Desk(min_balance="10").holds("2023-06-01: 100").asks("redeem", "99").asks("purchase", "1").clear()
    assert desk.lots() == ["2023-06-01: 1.00", "2024-03-12: 1.00"]


def test_a_small_balance_stays_while_its_redemption_is_deferred():
    desk = Desk(min_balance="10").holds("2023-06-01: 100").asks("redeem", "100", accepted="99").clear()
    assert desk.lots() == ["2023-06-01: 1.00"]


def test_of_what_a_large_redemption_cuts_only_a_redemption_can_be_deferred():
    desk = Desk().holds("2023-06-01: 300")
    desk.asks("redeem", "100", accepted="10").asks("redeem", "100", accepted="10", if_large="cancel")
    desk.asks("convert", "100", accepted="10").clear()
    assert [(outcome.status, outcome.deferred) for outcome in desk.outcomes] == [
        ("partial", 90),
        ("partial", None),
        ("partial", None),
    ]
    assert desk.lots() == ["2023-06-01: 270.00"]


def test_a_deferred_redemption_waits_through_a_suspension():
    desk = Desk().holds("2023-06-01: 100").restrict("no_redemption").asks("redeem", "90", deferred=True).clear()
    assert (desk.answers(), [shares for _, shares in desk.results.deferrals]) == ([], [90])


def test_a_deferred_redemption_is_cut_to_what_is_left():
    desk = Desk().holds("2023-06-01: 80").asks("redeem", "90", deferred=True).asks("redeem", "5", deferred=True).clear()
    assert (desk.answers(), desk.figures("shares")) == (["confirmed", "insufficient_shares"], "80.00")
