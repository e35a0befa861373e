"""Freezes, pledges, closed accounts and distributors' agreements, as a run applies them."""

from datetime import date
from decimal import Decimal

import pytest

from core.approvals import propose
from core.models import User
from funds.models import DividendPlan
from registry.changes.accounts import PlaceFreeze
from registry.clearing import StaleTrial, decide, exceptions_of, post_run, reverse_run, run_trial
from registry.clearing.load import Scope, load_holds
from registry.models import Account, Agreement, Confirmation, Distributor, Freeze, FreezeGain, Position, Registrar
from registry.verify import verify
from tests.office import Office, lots_of, outcomes_of

pytestmark = pytest.mark.django_db


@pytest.fixture
def office():
    yield Office(("1", "006519", "1000"), ("2", "040038", "100000"))
    assert verify() == []


def freeze(office, account, share_class=None, shares=None, **more):
    position = share_class and Position.objects.get(account=account, share_class=share_class)
    return Freeze.objects.create(
        kind="freeze", account_id=account, position=position, shares=shares, starts_on=office.day, **more
    )


def reasons(office, *applications):
    office.clear()
    return [outcomes_of(each)[0][1] for each in applications]


def held(office):
    return [(str(hold.shares), str(hold.income)) for hold in load_holds(office.day, Scope())]


def test_frozen_shares_stay_until_the_freeze_ends(office):
    freeze(office, "1", "006519", "600", ends_on=office.day)
    too_many = office.apply("1", "redeem", "006519", "400.01")
    the_rest = office.apply("1", "redeem", "006519", "400")
    converted = office.apply("1", "convert", "006519", "10", to_class="020986")
    assert reasons(office, too_many, the_rest, converted) == ["frozen_shares", "", "frozen_shares"]
    assert reasons(office, office.apply("1", "redeem", "006519", "600")) == [""]


def test_a_small_frozen_balance_is_not_redeemed(office):
    freeze(office, "1", "006519", "5")
    office.apply("1", "redeem", "006519", "995")
    office.clear()
    assert lots_of("1") == [("006519", "5.00")]


def test_a_frozen_or_closed_account_cannot_deal(office):
    freeze(office, "1")
    Account.objects.filter(number="3").update(closed_on=office.day)
    orders = [("1", "redeem", "006519", "10"), ("1", "purchase", "015009", "10"), ("3", "purchase", "015009", "10")]
    found = reasons(office, *(office.apply(*order) for order in orders))
    assert found == ["frozen_account", "frozen_account", "closed_account"]


@pytest.mark.parametrize(
    ("frozen", "outcome"), [("650000", ("confirmed", "", "50000.00")), ("700000", ("rejected", "frozen_shares", None))]
)
def test_a_freeze_goes_before_a_deferred_redemption(office, frozen, outcome):
    redemption = office.apply("W1", "redeem", "015008", "500000")
    decide("015008", office.day, accept=Decimal("0.1"), defer_holder_excess=False)
    office.clear()
    freeze(office, "W1", "015008", frozen)
    office.clear()
    assert outcomes_of(redemption)[1] == outcome


@pytest.mark.parametrize(("method", "gain"), [("cash", (0, 60)), ("reinvest", (48, 0))])
def test_the_dividend_of_frozen_shares_is_frozen_with_them(office, method, gain):
    office.apply("1", "dividend_method", "006519", method=method)
    office.clear()
    freeze(office, "1", "006519", "600")
    DividendPlan.objects.create(share_class_id="006519", record_on=office.day, per_10_shares="1")
    office.clear(nav="1.25")
    assert list(FreezeGain.objects.values_list("shares", "cash")) == [gain]
    assert held(office) == [(f"{600 + gain[0]}.00", "0.00")]


def test_a_frozen_account_holds_back_what_its_other_freezes_do_not(office):
    pledge, whole = freeze(office, "1", "006519", "250"), freeze(office, "1")
    DividendPlan.objects.create(share_class_id="006519", record_on=office.day, per_10_shares="1")
    office.clear()
    assert dict(FreezeGain.objects.values_list("freeze", "cash")) == {pledge.pk: 25, whole.pk: 75}


def test_the_income_of_frozen_shares_is_frozen_and_carried_with_them(office):
    freeze(office, "2", "040038", "25000")
    office.clear(per_10k="1")
    assert held(office) == [("25000.00", "2.50")]
    while office.day < date(2025, 7, 1):
        office.clear(per_10k="0")
    assert (held(office), lots_of("2")) == ([("25002.50", "0.00")], [("040038", "100010.00")])


@pytest.mark.parametrize(
    "change",
    [
        lambda office: freeze(office, "1"),
        lambda office: Account.objects.filter(number="1").update(investor_type="institution"),
        lambda office: Distributor.objects.update(sells_all=False),
        lambda office: Agreement.objects.create(distributor_id="000", share_class_id="015009"),
    ],
)
def test_these_make_a_trial_stale(office, change):
    office.price()
    run = run_trial(office.day)
    change(office)
    with pytest.raises(StaleTrial):
        post_run(run.pk)


def test_a_distributor_sells_what_was_agreed_with_its_own_minimums_and_discount(office):
    Distributor.objects.update(sells_all=False)
    minimums = {"min_first_purchase": 1000, "min_purchase": 100}
    Agreement.objects.create(distributor_id="000", share_class_id="015008", discount="0.1", **minimums)
    Agreement.objects.create(distributor_id="000", share_class_id="040038", min_redemption=500)
    expected = {
        ("4", "purchase", "015009", "5000"): "not_sold",
        ("4", "purchase", "015008", "999.99"): "below_distributor_minimum",
        ("4", "purchase", "015008", "10000"): "",
        ("W1", "purchase", "015008", "99.99"): "below_distributor_minimum",
        ("2", "redeem", "040038", "499.99"): "below_distributor_minimum",
        ("1", "redeem", "006519", "100"): "",
    }
    placed = [office.apply(*order) for order in expected]
    conversion = office.apply("1", "convert", "006519", "500", to_class="015008")
    assert reasons(office, *placed, conversion) == [*expected.values(), "not_sold"]
    assert Confirmation.objects.get(application=placed[2]).fee == Decimal("3.00")


def test_a_holder_cannot_leave_their_own_loss_on_frozen_shares(office):
    freeze(office, "2", "040038", "10000")
    office.clear(per_10k="-100")
    leaving_too_few, leaving_enough = (office.apply("2", "redeem", "040038", shares) for shares in ("89101", "89099"))
    office.clear(per_10k="0")
    assert [outcomes_of(each)[0][1] for each in (leaving_too_few, leaving_enough)] == ["uncovered_loss", ""]


def test_a_second_run_names_the_freezes_placed_since_the_reversed_one(office):
    office.price()
    first = post_run(run_trial(office.day).pk)
    freeze(office, "1", "006519", "600")
    reverse_run(first.pk)
    assert ("later_freeze", "1") in exceptions_of(run_trial(office.day))


def test_a_freeze_that_waits_for_approval_keeps_a_redemption_from_posting_by_itself(office):
    operator = User.objects.create(username="operator", roles=["operator"])
    for account in ("1", "2"):
        propose(PlaceFreeze("freeze", account, "Court", "1"), operator)
    office.apply("1", "redeem", "006519", "1000")
    office.price()
    assert exceptions_of(run_trial(office.day)) == [("waiting_freeze", "1")]


def test_so_does_one_that_is_proposed_after_the_trial(office):
    Registrar.objects.update(posts_by_itself=True)
    office.apply("1", "redeem", "006519", "1000")
    office.price()
    run = run_trial(office.day)
    assert (run.state, exceptions_of(run)) == ("staged", [])
    propose(PlaceFreeze("freeze", "1", "Court", "1"), User.objects.create(username="operator", roles=["operator"]))
    Registrar.objects.update(intake_closed_through=office.day)
    run = run_trial(office.day)
    assert (run.state, exceptions_of(run)) == ("staged", [("waiting_freeze", "1")])
