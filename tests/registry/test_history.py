from datetime import date
from decimal import Decimal as D

import pytest

from registry.clearing import post_run, release_run, reverse_run, run_trial
from registry.history import holdings_on, journal_of
from registry.holdings import holdings_of
from registry.transfers import TransferOrder, transfer_shares
from tests.office import Office


@pytest.fixture
def office(db):
    return Office(("1", "006520", "1000"), ("3", "040038", "10000"))


def june(day):
    return date(2025, 6, day)


def lots(positions):
    return [str(lot.shares) for position in positions for lot in position.lots]


def post(office, **prices):
    office.price(**prices)
    return post_run(run_trial(office.day).pk)


def test_shares_count_from_the_day_that_they_are_confirmed(office):
    office.apply("1", "purchase", "006520", "500")
    office.clear(nav="1.2500")
    office.apply("1", "redeem", "006520", "1000")
    office.clear(nav="1.5000")
    transfer_shares(TransferOrder("donation", "1", "000", "006520", D(150), "2", "000", "Deed"))
    assert holdings_on("1", date(2025, 3, 2)) == []
    assert [lots(holdings_on("1", june(day))) for day in (9, 10, 11)] == [
        ["1000.00"],
        ["1000.00", "400.00"],
        ["250.00"],
    ]
    assert [holdings_on("1", june(day))[0].value for day in (8, 9, 10)] == [None, 1250, 2100]
    assert [lots(holdings_on("2", june(day))) for day in (10, 11)] == [[], ["150.00"]]


def test_income_counts_from_the_day_that_earned_it(office):
    for _ in range(4):
        office.clear(per_10k="0")
    office.apply("3", "redeem", "040038", "10000")
    office.clear(per_10k="1.0000")
    assert [holdings_on("3", june(day))[0].accrued for day in (12, 13, 14, 15)] == [0, 1, 2, 3]
    assert holdings_on("3", june(16)) == []


def test_a_reversed_run_cancels_out_and_is_marked(office):
    office.apply("1", "purchase", "006520", "500")
    reverse_run(post(office, per_10k="1.0000").pk)
    assert (lots(holdings_on("1", june(10))), holdings_on("3", june(9))[0].accrued) == (["1000.00"], 0)
    post(office, nav="1.2500", per_10k="2.0000")
    assert (lots(holdings_on("1", june(10))), holdings_on("3", june(9))[0].accrued) == (["1000.00", "400.00"], 2)
    journal = [(each.shares, each.undone) for each in journal_of("1", june(10)).order_by("id")]
    assert journal == [(1000, ""), (500, "reversed"), (-500, "reversal"), (400, "")]


def test_a_trial_is_in_nobodys_history(office):
    office.apply("1", "purchase", "006520", "500")
    office.price()
    run_trial(office.day)
    assert (lots(holdings_on("1", june(30))), holdings_on("3", june(30))[0].accrued) == (["1000.00"], 0)
    assert journal_of("1", june(30)).count() == 1


def test_a_holder_sees_only_released_runs(office):
    def seen():
        return lots(holdings_of("1", office.day)), holdings_of("3", office.day)[0].accrued

    office.apply("1", "redeem", "006520", "1000")
    first = post(office, per_10k="1.0000")
    office.apply("1", "purchase", "006520", "500")
    second = post(office, per_10k="1.0000")
    assert seen() == (["1000.00"], 0)
    release_run(first.pk)
    assert seen() == ([], 1)
    release_run(second.pk)
    assert seen() == (["500.00"], 2)
