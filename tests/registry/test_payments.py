from datetime import datetime, time, timedelta
from decimal import Decimal
from threading import Thread

import pytest
from django.db import connection, transaction

from core import clock
from core.models import AuditEvent
from core.problems import Refused
from funds.operations import load_calendar
from registry.clearing import StaleTrial, post_run, run_trial
from registry.intake import place_order
from registry.models import Payment
from registry.payments import payment_states, record_payment, undo_payment
from registry.quotes import quote
from registry.registrar import close_intake, reopen_intake
from registry.restrictions import restrict
from registry.review.estimate import estimate_redemptions
from tests.office import FIRST_DAY, Office, outcomes_of
from tests.web.cast import person

MORNING = datetime.combine(FIRST_DAY, time(10), clock.BEIJING)
EVENING = MORNING + timedelta(hours=8)
UNPAID = [("rejected", "unpaid", None)]


@pytest.fixture
def office(db, monkeypatch, english):
    monkeypatch.setattr(clock, "now", lambda: MORNING)
    return Office()


def buy(serial, amount=1000, account="1", code="015009"):
    return place_order(serial, account, "purchase", code, amount=Decimal(amount))


def test_only_what_is_paid_is_confirmed(office):
    paid, unpaid, undone, cancelled = map(buy, "abcd")
    sent = office.apply("1", "purchase", "015009", "1000")
    cancel = place_order("e", "1", "cancel", "015009", ref="d")
    clerk = person("operator")
    assert record_payment(clerk, paid.pk, undone.pk, reference="B-17") == 2
    assert record_payment(clerk, paid.pk) == 0
    assert undo_payment(clerk, undone.pk, unpaid.pk) == 1
    assert buy("a") == paid

    orders = [paid, unpaid, undone, cancelled, sent, cancel]
    states = {paid.pk: "received", unpaid.pk: "awaited", undone.pk: "awaited", cancelled.pk: "not_due"}
    assert payment_states(orders) == states
    office.clear()
    assert payment_states(orders) == states | {unpaid.pk: "missed", undone.pk: "missed"}
    assert outcomes_of(paid) == outcomes_of(sent) == [("confirmed", "", "1000.00")]
    assert outcomes_of(unpaid) == outcomes_of(undone) == UNPAID
    assert outcomes_of(cancelled) == [("cancelled", "", None)]
    trail = AuditEvent.objects.filter(username=clerk.username).order_by("pk")
    assert [(each.action, each.details["serial"], each.details["reference"]) for each in trail] == [
        ("Recorded a payment", "a", "B-17"),
        ("Recorded a payment", "c", "B-17"),
        ("Undid a payment", "c", "B-17"),
    ]


def test_several_are_recorded_all_or_not_at_all(office):
    order, cancelled = buy("a"), buy("b")
    place_order("c", "1", "cancel", "015009", ref="b")
    with pytest.raises(Refused, match="Application b was cancelled"):
        record_payment(None, order.pk, cancelled.pk)
    with pytest.raises(Refused, match="that was placed here"):
        record_payment(None, order.pk, office.apply("1", "purchase", "015009", "1000").pk)
    assert not Payment.objects.exclude(received_at=None).exists()


def test_an_unpaid_order_uses_up_no_limit_or_cap_but_a_quote_expects_it_to_be_paid(office):
    restrict("015008", "daily_limit", FIRST_DAY, FIRST_DAY, Decimal(1500))
    restrict("015008", "net_purchase_cap", FIRST_DAY, FIRST_DAY, Decimal(1000))
    unpaid, paid = buy("a"), buy("b")
    assert quote("2", "purchase", "015009", Decimal(1000), at=MORNING).reason == ""
    assert quote("1", "purchase", "015009", Decimal(1000), at=MORNING).reason == "over_limit"
    record_payment(None, paid.pk)
    office.clear()
    assert (outcomes_of(unpaid), outcomes_of(paid)) == (UNPAID, [("confirmed", "", "1000.00")])


def test_an_unpaid_order_does_not_offset_a_large_redemption(office):
    office.apply("W1", "redeem", "015008", "400000")
    order = buy("a", 200_000)
    office.price()
    assert [each.net_redemption for each in estimate_redemptions(FIRST_DAY, load_calendar())] == [400_000]
    assert [need[0] for need in run_trial(FIRST_DAY).waits_for] == ["decision"]
    record_payment(None, order.pk)
    assert [each.net_redemption for each in estimate_redemptions(FIRST_DAY, load_calendar())] == [200_000]
    assert run_trial(FIRST_DAY).state == "staged"


def test_a_change_of_the_days_payments_makes_its_trial_stale_and_another_days_does_not(office, monkeypatch):
    first, second = buy("a"), buy("b")
    record_payment(None, first.pk)
    office.price()
    run = run_trial(FIRST_DAY)
    # As many are paid as before.
    undo_payment(None, first.pk)
    record_payment(None, second.pk)
    with pytest.raises(StaleTrial):
        post_run(run.pk)
    run = run_trial(FIRST_DAY)
    monkeypatch.setattr(clock, "now", lambda: EVENING)
    record_payment(None, buy("c").pk)
    post_run(run.pk)
    assert (outcomes_of(first), outcomes_of(second)) == (UNPAID, [("confirmed", "", "1000.00")])


def test_nothing_changes_while_intake_is_closed(office):
    paid, unpaid = buy("a"), buy("b")
    record_payment(None, paid.pk)
    close_intake(FIRST_DAY, EVENING)
    for change, order in ((record_payment, unpaid), (undo_payment, paid)):
        with pytest.raises(Refused, match="Intake for 2025-06-09 is closed"):
            change(None, order.pk)
    reopen_intake(FIRST_DAY)
    assert record_payment(None, unpaid.pk) == 1


def test_a_payment_that_meets_the_close_waits_for_it_and_is_refused(transactional_db, office):
    order, answers = buy("a"), []

    def record():
        try:
            answers.append(record_payment(None, order.pk))
        except Refused:
            answers.append("refused")
        finally:
            connection.close()

    clerk = Thread(target=record)
    with transaction.atomic():
        close_intake(FIRST_DAY, EVENING)
        clerk.start()
        clerk.join(0.5)
        assert clerk.is_alive()
    clerk.join()
    assert answers == ["refused"]


def test_the_demo_pays_at_once(office, settings):
    settings.DEMO = True
    order = buy("a")
    assert payment_states([order]) == {order.pk: "received"}
