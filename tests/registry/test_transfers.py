from dataclasses import replace
from datetime import date
from decimal import Decimal as D

import pytest

from core.problems import Refused
from registry.accounts import NewAccount, open_accounts
from registry.clearing import StaleTrial, decide, post_run, release_run, run_trial
from registry.freezes import figures_of, place_freeze, standing_freezes
from registry.models import Account, Agreement, ClassTotal, Distributor, Freeze, Lot, Position, Transfer
from registry.transfers import TransferOrder, transfer_shares
from registry.verify import verify
from tests.office import LONG_AGO, Office, lots_of, outcomes_of

YOUNG = date(2025, 6, 5)
GIFT = TransferOrder("donation", "1", "000", "015008", D(1200), "2", "000", "Deed of gift 7")


@pytest.fixture
def office(db, english):
    office = Office(("1", "015008", "500", YOUNG), ("1", "015008", "1000"), ("3", "040038", "10000"))
    Distributor.objects.bulk_create([Distributor("901"), Distributor("902", sells_all=False)])
    open_accounts([NewAccount("Firm", "Test firm", "institution"), NewAccount("Gone", "Test", "individual")])
    Account.objects.filter(number="Gone").update(closed_on=YOUNG)
    return office


def move(shares=1200, **changes):
    return transfer_shares(replace(GIFT, shares=D(shares), **changes))


def freeze(shares=None, account="1", share_class="015008"):
    where = {"distributor": "000", "share_class": share_class, "shares": D(shares)} if shares else {}
    return place_freeze("freeze", account, authority="Court", reference="No. 1", **where).pk


@pytest.mark.parametrize("kind", ["inheritance", "donation", "court_order", "agreed"])
def test_lots_go_first_in_first_out_matured_or_not_and_keep_their_dates(office, kind):
    assert move(kind=kind).dated_on == date(2025, 6, 9)
    received = Lot.objects.filter(position__account="2").order_by("id")
    assert list(received.values_list("shares", "started_on", "registered_on", "holding_ends_on")) == [
        (1000, LONG_AGO, LONG_AGO, date(2025, 4, 2)),
        (200, YOUNG, YOUNG, date(2025, 7, 5)),
    ]
    assert lots_of("1") == [("015008", "300.00")]
    assert ClassTotal.objects.get(share_class="015008").shares == 3_001_500

    sold, too_young = (office.apply("2", "redeem", "015008", shares) for shares in ("1000", "1"))
    office.clear()
    assert outcomes_of(sold) + outcomes_of(too_young) == [
        ("confirmed", "", "1000.00"),
        ("rejected", "not_matured", None),
    ]
    assert verify() == []


def test_a_custody_transfer_goes_to_a_distributor_that_sells_the_class(office):
    custody = {"kind": "custody", "to_account": "1", "to_distributor": "902", "evidence": ""}
    with pytest.raises(Refused, match="does not sell class 015008"):
        move(**custody)
    Agreement.objects.create(distributor_id="902", share_class_id="015008")
    move(**custody)
    assert dict(Position.objects.filter(account="1").values_list("distributor", "shares")) == {"000": 300, "902": 1200}
    assert verify() == []


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"shares": "1500.01"}, "only 1,500.00 shares are held"),
        ({"shares": "0"}, "above zero"),
        ({"shares": "1.001"}, "two decimals"),
        ({"evidence": " "}, "documents that are on file"),
        ({"to_account": "Firm"}, "fund 015008 is not sold to this type of investor"),
        ({"to_account": "Gone"}, "account Gone is closed"),
        ({"to_account": "Nobody"}, "there is no account Nobody"),
        ({"to_account": "1"}, "goes to another account"),
        ({"to_distributor": "999"}, "there is no distributor 999"),
        ({"kind": "custody", "to_distributor": "901"}, "stays in the same account"),
        ({"kind": "custody", "to_account": "1"}, "goes to another distributor"),
        ({"kind": "sale"}, "must be one of"),
        ({"share_class": "006519"}, "holds no shares of 006519"),
        ({"freeze": 404}, "does not hold these shares"),
    ],
)
def test_a_refused_transfer_changes_nothing(office, changes, cause):
    with pytest.raises(Refused, match=cause):
        move(**changes)
    assert (lots_of("1"), Transfer.objects.count()) == ([("015008", "1000.00"), ("015008", "500.00")], 0)


def money_market():
    found = Position.objects.filter(account__in="234", share_class="040038")
    return {
        account: (str(shares), str(accrued))
        for account, shares, accrued in found.values_list("account", "shares", "accrued")
    }


def test_only_emptying_a_money_market_position_takes_its_income(office):
    office.clear(per_10k="2.0000")
    move(4000, account="3", share_class="040038")
    assert money_market() == {"3": ("6000.00", "2.00"), "2": ("4000.00", "0.00")}
    move(6000, account="3", share_class="040038", to_account="4")
    assert money_market() == {"3": ("0.00", "0.00"), "2": ("4000.00", "0.00"), "4": ("6000.00", "2.00")}
    office.clear(per_10k="2.0000")
    assert money_market() == {"3": ("0.00", "0.00"), "2": ("4000.00", "0.80"), "4": ("6000.00", "3.20")}
    assert verify() == []


def test_the_shares_left_must_cover_a_negative_income(office):
    office.clear(per_10k="-2.0000")
    with pytest.raises(Refused, match="would not cover"):
        move("9998.01", account="3", share_class="040038")
    move("9998.00", account="3", share_class="040038")
    assert money_market()["3"] == ("2.00", "-2.00")


def test_a_transfer_makes_a_trial_stale_and_waits_for_a_release(office):
    office.price()
    trial = run_trial(office.day)
    move(100)
    with pytest.raises(StaleTrial):
        post_run(trial.pk)
    run = post_run(run_trial(office.day).pk)
    with pytest.raises(Refused, match="run of 2025-06-09 is posted but not released"):
        move(100)
    release_run(run.pk)
    assert move(100).dated_on == date(2025, 6, 10)


def test_deferred_shares_stay_even_where_younger_lots_would_make_up_the_number(office):
    office.apply("W1", "redeem", "015008", "400000")
    decide("015008", office.day, accept=D("0.1"), defer_holder_excess=False)
    office.clear()
    # 300,150 of the 400,000 were accepted. Of the 699,850 that are left, 99,850 are deferred.
    move(1500, to_account="W1")
    with pytest.raises(Refused, match=r"waiting for 99,850\.00 shares, so only 601,000\.00 can be moved"):
        move("601000.01", account="W1")
    move(601000, account="W1")
    office.clear()
    assert lots_of("W1").count(("015008", "500.00")) == 1
    assert verify() == []


def test_deferred_and_frozen_shares_add_up_and_the_authority_goes_first(office):
    office.apply("W1", "redeem", "015008", "400000")
    decide("015008", office.day, accept=D("0.1"), defer_holder_excess=False)
    office.clear()
    court = freeze(650000, "W1")
    with pytest.raises(Refused, match=r"waiting for 99,850\.00 shares, so only 0\.00"):
        move(1, account="W1")
    assert move(650000, account="W1", freeze=court).shares == 650000


def test_frozen_shares_move_only_by_their_authority_which_lowers_the_freeze(office):
    court, other = freeze(900), freeze(100)
    with pytest.raises(Refused, match=r"1,000\.00 shares are frozen or pledged, so only 500\.00"):
        move("500.01")
    move(500)
    with pytest.raises(Refused, match=r"holds only 900\.00"):
        move("900.01", freeze=court)
    move(600, kind="court_order", freeze=court)
    assert [(each.freeze.pk, each.ordered, each.shares) for each in standing_freezes("1", office.day)] == [
        (court, 900, 300),
        (other, 100, 100),
    ]
    with pytest.raises(Refused, match=r"only 0\.00 can be moved"):
        move("0.01")


def test_a_frozen_account_gives_only_by_its_authority_and_takes_nothing(office):
    pledge, court = freeze(400), freeze()
    for changes in ({}, {"freeze": pledge}, {"account": "3", "share_class": "040038", "to_account": "1"}):
        with pytest.raises(Refused, match="The whole of account 1 is frozen by Court"):
            move(100, **changes)
    with pytest.raises(Refused, match=r"only 1,100\.00 can be moved"):
        move(1200, freeze=court)
    move(1100, freeze=court)
    assert lots_of("1") == [("015008", "400.00")]


def test_a_freeze_ends_when_its_authority_empties_the_position(office):
    court = freeze(10000, "3", "040038")
    office.clear(per_10k="2.0000")
    move(10000, account="3", share_class="040038", freeze=court)
    [figures] = figures_of([Freeze.objects.get()])
    assert (figures.moved, figures.shares, figures.freeze.lifted_on) == (10000, 0, date(2025, 6, 10))
    assert money_market()["2"] == ("10000.00", "2.00")


def test_a_freeze_ends_when_its_authority_takes_all_that_it_holds(office):
    court, earning = freeze(900), freeze(5000, "3", "040038")
    office.clear(per_10k="2.0000")
    move(900, freeze=court)
    assert (standing_freezes("1", office.day), lots_of("1")) == ([], [("015008", "100.00"), ("015008", "500.00")])
    move(5000, account="3", share_class="040038", freeze=earning)
    assert [(each.shares, each.earned_income) for each in standing_freezes("3", office.day)] == [(0, 1)]
