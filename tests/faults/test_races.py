"""Each race is run with its guard, and then again as its twin, without it, where the harm must show.

A test holds both, since emptying the database after real commits takes longer than a race does.
"""

from datetime import datetime, time
from decimal import Decimal
from functools import partial
from types import SimpleNamespace

import pytest

from core import clock
from core.approvals import approve, propose
from core.models import AuditEvent
from core.problems import Refused
from registry.changes.day import PostRun
from registry.clearing import clear_day, decide, keep_clearing, parts, post_run, posting, run_trial, trial
from registry.models import Application, Registrar
from registry.orders import placing
from registry.orders.placing import Instruction, WouldBeRejected, cancel_order, place_holder_order
from registry.registrar import close_intake
from registry.verify import verify
from tests.faults.racing import Race
from tests.office import Office, lots_of, outcomes_of
from tests.web.cast import person

CLASS = "015009"
LAST_SECOND, CUT_OFF = time(14, 59, 59), time(15)


@pytest.fixture
def office(transactional_db, monkeypatch):
    """Accounts 1 to 4 hold one lot of 100. `office.time` is the time on the day that is next to be cleared."""
    office = Office(*((account, CLASS, "100") for account in "1234"))
    Registrar.objects.update(closes_intake_at=None)
    office.time = LAST_SECOND
    monkeypatch.setattr(clock, "now", lambda: datetime.combine(office.day, office.time, clock.BEIJING))
    return office


def close(office):
    close_intake(office.day, datetime.combine(office.day, CUT_OFF, clock.BEIJING))


def staged_large_redemption(office, account):
    office.apply(account, "redeem", "015008", "500000")
    decide("015008", office.day, accept=None, defer_holder_excess=False)
    office.price()
    close(office)
    return run_trial(office.day)


def shares_of(account):
    return dict(lots_of(account))["015008"]


def test_two_approvers_post_a_run_once(office):
    def race(account, **guards):
        approval = propose(PostRun(staged_large_redemption(office, account).pk), person("operator"))
        first, second = (partial(approve, approval.pk, person("reviewer")) for _reviewer in range(2))
        race = Race(**guards)
        outcomes = race.run(race.uncommitted(first), second)
        keep_clearing()
        return outcomes[1], AuditEvent.objects.filter(action="Approved", details__approval=approval.pk).count()

    second, approvals = race("W1")
    assert (str(second), approvals, shares_of("W1")) == ("This has been dealt with already.", 1, "500000.00")
    assert verify() == []

    second, approvals = race("W2", locks=False, triggers=False)
    assert (second.state, approvals) == ("approved", 2)


def test_two_workers_post_an_approved_run_once(office):
    def race(account, **guards):
        post, race = partial(post_run, staged_large_redemption(office, account).pk), Race(**guards)
        return race.run(race.uncommitted(post), post)[1]

    assert str(race("W1")) == "Only a run that is ready can be posted. This one is: Posted."
    assert (shares_of("W1"), verify()) == ("500000.00", [])

    # The second now passes every check, and gets as far as the ledger, whose own check keeps the shares right.
    assert "is not a draft" in str(race("W2", locks=False))
    assert (shares_of("W2"), verify()) == ("500000.00", [])


def test_a_cancellation_on_its_way_at_the_close_counts_and_one_behind_the_close_is_refused(office):
    def close_and_clear():
        close(office)
        clear_day(office.day)

    def race(account, *, close_is_first=False, **guards):
        order, race = office.apply(account, "redeem", CLASS, "100"), Race(**guards)
        office.price()
        if close_is_first:
            answer = race.run(race.uncommitted(close_and_clear), partial(cancel_order, order))[1]
        else:
            answer = race.run(race.uncommitted(partial(cancel_order, order)), close_and_clear)[0]
        return "refused" if isinstance(answer, Refused) else answer or "cancelled", outcomes_of(order)[0][0]

    assert race("1") == ("cancelled", "cancelled")
    assert race("2", close_is_first=True) == ("refused", "confirmed")
    assert verify() == []

    # The holder is told that the order is cancelled, and the shares are sold.
    assert race("3", locks=False) == ("cancelled", "confirmed")
    assert race("4", close_is_first=True, locks=False) == ("cancelled", "confirmed")


def test_the_cut_off_strikes_between_a_cancellations_check_and_its_time_stamp(office, monkeypatch):
    place_order = placing.place_order

    def race(account, place):
        office.time = LAST_SECOND
        order, race = office.apply(account, "redeem", CLASS, "100"), Race()
        monkeypatch.setattr(placing, "place_order", race.before(place))
        answer, _none = race.run(partial(cancel_order, order), partial(setattr, office, "time", CUT_OFF))
        office.clear()
        return answer, outcomes_of(order)[0][0]

    answer, outcome = race("1", place_order)
    assert (str(answer)[:25], outcome) == ("It is too late to cancel:", "confirmed")
    assert not Application.objects.filter(type="cancel").exists()

    def place_unchecked(*arguments, **options):
        """The check of the stored time stamp is shown one that is in time."""
        place_order(*arguments, **options)
        in_time = datetime.combine(office.day, LAST_SECOND, clock.BEIJING)
        return SimpleNamespace(submitted_at=in_time, trade_date=office.day)

    assert race("2", place_unchecked) == (None, "confirmed")


def test_an_application_that_comes_during_the_trial_or_the_posting_gets_its_outcome(office, monkeypatch):
    stage = parts.stage

    def during_the_trial(account):
        office.apply("9", "purchase", CLASS, "10")
        race = Race()
        monkeypatch.setattr(parts, "stage", race.before(stage))
        return outcomes_of(race.run(office.clear, partial(office.apply, account, "redeem", CLASS, "100"))[1])

    def during_the_posting(account, **guards):
        race = Race(**guards)
        apply = race.uncommitted(partial(office.apply, account, "redeem", CLASS, "100"))
        return outcomes_of(race.run(apply, office.clear)[0])

    assert during_the_trial("1") == during_the_posting("2") == [("confirmed", "", "100.00")]
    assert verify() == []

    assert during_the_posting("3", locks=False) == []
    assert verify() != []
    for module in (posting, trial):
        monkeypatch.setattr(module, "is_stale", lambda run, inputs: False)
    assert during_the_trial("4") == []


def test_of_two_redemptions_of_one_lot_one_is_placed(office):
    def race(account, **guards):
        whole_lot, race = Instruction("redeem", CLASS, shares=Decimal(100)), Race(**guards)
        first, second = (partial(place_holder_order, None, account, whole_lot, account + each) for each in "AB")
        return race.run(race.uncommitted(first), second)

    placed, refused = race("1")
    assert isinstance(refused, WouldBeRejected) and refused.reason == "insufficient_shares"

    # Both are acknowledged, as a distributor's would be. It is then the run that keeps the lot from going twice.
    both = race("2", locks=False)
    office.clear()
    sold, rejected = [("confirmed", "", "100.00")], [("rejected", "insufficient_shares", None)]
    assert [outcomes_of(order) for order in (placed, *both)] == [sold, sold, rejected]
    assert (lots_of("1"), lots_of("2"), verify()) == ([], [], [])
