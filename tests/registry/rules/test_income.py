"""Money-market income. 2024-03-29 is the last working day of its month."""

from decimal import Decimal

import pytest

from registry.rules.income import ClassIncome, plan_income
from tests.registry.rules.desk import MONEY_MARKET, Desk


def test_each_day_earns_on_the_days_before_it():
    splits = plan_income([100_000_000], [ClassIncome(Decimal(1))] * 3)
    assert [split.total for split in splits] == [10_000, 10_001, 10_002]


def test_a_class_income_that_is_given_is_shared_to_the_fen():
    [split] = plan_income([100, 100, 100], [ClassIncome(None, Decimal("-0.10"))])
    assert split.parts([100, 100, 100]) == [-4, -3, -3]


def test_only_the_redemption_that_empties_a_position_settles_its_income():
    desk = (
        Desk(**MONEY_MARKET).holds("2023-06-01: 100", accrued="1.23").asks("redeem", "60").asks("redeem", "40").clear()
    )
    assert [desk.figures("income net", index) for index in (0, 1)] == ["0.00 60.00", "1.23 41.23"]
    assert desk.position.accrued == 0


def test_a_loss_is_settled_only_until_nothing_is_paid():
    desk = Desk(**MONEY_MARKET).holds("2023-06-01: 1", accrued="-3").asks("redeem", "1").clear()
    assert (desk.figures("income net"), desk.position.accrued) == ("-1.00 0.00", -2)


@pytest.mark.parametrize(("shares", "answer"), [("97", "confirmed"), ("97.01", "uncovered_loss"), ("100", "confirmed")])
def test_the_shares_left_must_cover_a_loss(shares, answer):
    desk = Desk(**MONEY_MARKET).holds("2023-06-01: 100", accrued="-3").asks("redeem", shares).clear()
    assert desk.answers() == [answer]


@pytest.mark.parametrize(
    ("carry", "day", "accrued", "lots_after", "accrued_after"),
    [
        ("daily", "2024-03-28", "3", ["2023-06-01: 5.00", "2024-03-01: 10.00"], 0),
        ("monthly", "2024-03-28", "3", ["2023-06-01: 2.00", "2024-03-01: 10.00"], 3),
        ("monthly", "2024-03-29", "3", ["2023-06-01: 5.00", "2024-03-01: 10.00"], 0),
        ("daily", "2024-03-28", "-3", ["2024-03-01: 9.00"], 0),
        ("daily", "2024-03-28", "-13", [], -1),
    ],
)
def test_income_is_carried_into_the_oldest_lots(carry, day, accrued, lots_after, accrued_after):
    desk = Desk(kind="money-market", carry=carry).holds("2023-06-01: 2", "2024-03-01: 10", accrued=accrued)
    desk.clear(on=day)
    assert (desk.lots(), desk.position.accrued) == (lots_after, accrued_after)
