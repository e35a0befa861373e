from datetime import date
from decimal import Decimal as D

import pytest

from core.problems import Refused
from funds.models import DividendPlan
from registry.freezes import figures_of, lift_freeze, place_freeze
from registry.history import holdings_on
from registry.models import Freeze
from tests.office import Office, outcomes_of


@pytest.fixture
def office(db, english):
    return Office(("1", "006520", "1000"), ("2", "006520", "1000"), ("3", "040038", "10000"))


def freeze(shares=None, account="1", share_class="006520", kind="freeze", **more):
    where = {"distributor": "000", "share_class": share_class, "shares": D(shares)} if shares else {}
    return place_freeze(kind, account, **{"authority": "Court", "reference": "No. 1", **where, **more})


def redeem(office, shares):
    order = office.apply("1", "redeem", "006520", shares)
    office.clear()
    return outcomes_of(order)[0][:2]


def test_no_more_is_frozen_than_is_held_and_free(office):
    freeze(600)
    with pytest.raises(Refused, match=r"only 400\.00 shares are held and not yet frozen"):
        freeze("400.01", kind="pledge")
    freeze(400, kind="pledge")
    freeze()
    with pytest.raises(Refused, match="whole of account 1 is frozen by Court"):
        freeze()
    assert Freeze.objects.count() == 3


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"shares": "-1"}, "above zero"),
        ({"authority": " "}, "authority: a value is needed"),
        ({"reference": ""}, "reference: a value is needed"),
        ({"ends_on": date(2025, 6, 8)}, "can't be before 2025-06-09"),
        ({"account": "Nobody"}, "there is no account"),
        ({"shares": "1", "share_class": "015008"}, "holds no shares"),
        ({"distributor": "000"}, "shares: a value is needed"),
        ({"kind": "lien"}, "must be one of"),
    ],
)
def test_a_faulty_freeze_is_refused(office, given, cause):
    with pytest.raises(Refused, match=cause):
        freeze(**given)


def test_a_freeze_holds_from_the_next_day_to_clear_until_it_is_lifted(office):
    office.clear()
    held = freeze(600)
    assert redeem(office, "400.01") == ("rejected", "frozen_shares")
    lift_freeze(held.pk)
    assert redeem(office, "500") == ("confirmed", "")
    assert [holdings_on("1", date(2025, 6, day))[0].frozen for day in (9, 10, 11)] == [0, 600, 0]
    with pytest.raises(Refused, match="lifted already"):
        lift_freeze(held.pk)


def test_a_freeze_holds_on_its_last_day_and_no_longer(office):
    freeze(1000, ends_on=office.day)
    assert [redeem(office, "100"), redeem(office, "100")] == [("rejected", "frozen_shares"), ("confirmed", "")]
    assert freeze(900).shares == 900


def test_what_frozen_shares_earn_is_counted_with_them(office):
    office.apply("2", "dividend_method", "006520", method="reinvest")
    office.clear(per_10k="0")
    held = [freeze(600), freeze(600, "2"), freeze(2500, "3", "040038", "pledge")]
    day = office.day
    DividendPlan.objects.create(
        share_class_id="006520", per_10_shares=D("0.5"), base_on=day, record_on=day, paid_on=day
    )
    office.clear(nav="1.2500", per_10k="2.0000")
    earned = [(each.shares, each.earned_shares, each.earned_income, each.cash_held) for each in figures_of(held)]
    assert earned == [(600, 0, 0, 30), (624, 24, 0, 0), (2500, 0, D("0.50"), 0)]
    assert [each.shares for each in figures_of(held, day)] == [600, 600, 2500]
    with pytest.raises(Refused, match=r"only 416\.00 shares"):
        freeze("416.01", "2")
