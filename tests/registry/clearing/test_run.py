from datetime import date, datetime
from decimal import Decimal
from unittest.mock import Mock

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from kombu.exceptions import OperationalError

from core.clock import BEIJING
from core.problems import Refused
from funds.models import CalendarYear, DividendPlan, Nav
from funds.operations import load_terms, record_navs
from registry.accounts import NewAccount, open_accounts
from registry.clearing import (
    StaleTrial,
    clear_day,
    current_run,
    decide,
    fund_wide,
    keep_clearing,
    needs_of,
    order_posting,
    post_run,
    run_trial,
    totals_of,
)
from registry.clearing.parts import clear_next_part
from registry.clearing.tasks import work_on_run
from registry.clearing.trial import RETRY_AFTER, start_trial
from registry.intake import take_in
from registry.ledger import fund_shares
from registry.models import Confirmation, Dividend, Entry, Registrar, Run
from registry.verify import verify
from tests.office import FIRST_DAY, FUNDS, Office, lots_of, outcomes_of

pytestmark = pytest.mark.django_db


@pytest.fixture
def office():
    return Office(("1", "006520", "500"))


@pytest.fixture
def staged(office):
    Registrar.objects.update(posts_by_itself=False)
    office.apply("2", "purchase", "015009", "1000")
    office.apply("unopened", "purchase", "015009", "1000")
    office.price()
    run = run_trial(office.day)
    assert run.state == "staged"
    return run


def test_a_trial_changes_nothing_until_it_is_posted(staged):
    assert (lots_of("2"), Confirmation.objects.count(), Entry.objects.filter(kind="purchase").count()) == ([], 0, 0)
    assert fund_shares()["015008"] == 3_000_000
    assert [(each.status, each.applications, each.shares) for each in totals_of(staged)] == [
        ("confirmed", 1, 1000),
        ("rejected", 1, 0),
    ]
    post_run(staged.pk)
    assert (lots_of("2"), fund_shares()["015008"]) == ([("015009", "1000.00")], 3_001_000)
    assert verify() == []


def test_a_run_is_posted_once(staged):
    post_run(staged.pk)
    with pytest.raises(Refused):
        post_run(staged.pk)
    work_on_run(staged.pk)
    assert lots_of("2") == [("015009", "1000.00")]


@pytest.mark.parametrize(
    "change",
    [
        lambda office: office.apply("3", "purchase", "015009", "5"),
        lambda office: office.price(nav="1.0001"),
        lambda office: office.price(per_10k="0.6"),
        lambda office: open_accounts([NewAccount("unopened", "Late", "individual")]),
        lambda office: load_terms((FUNDS / "015008.toml").read_bytes().replace(b"0.30%", b"0.40%"), "", FIRST_DAY),
        lambda office: CalendarYear.objects.filter(year=2025).update(closures=[date(2025, 6, 10)]),
    ],
    ids=["application", "nav", "income", "account", "terms", "calendar"],
)
def test_posting_refuses_a_trial_whose_inputs_changed(office, staged, change):
    change(office)
    with pytest.raises(StaleTrial):
        post_run(staged.pk)
    assert lots_of("2") == []


def test_an_order_for_the_next_day_leaves_the_trial_good(office, staged):
    office.apply("3", "purchase", "015009", "5", submitted_at=datetime(2025, 6, 9, 15, tzinfo=BEIJING))
    assert post_run(staged.pk).state == "posted"


def test_a_nav_changed_during_a_trial_is_never_mixed_with_the_old_one(office, settings):
    settings.ACCOUNTS_PER_PART = 1
    for account in "234":
        office.apply(account, "purchase", "015009", "1000")
    office.price()
    run = start_trial(office.day)
    clear_next_part(run.pk)
    office.price(nav="2")
    clear_next_part(run.pk)
    office.price()
    work_on_run(run.pk)
    assert Run.objects.get(pk=run.pk).state == "discarded"
    clear_day(office.day)
    assert [lots_of(account) for account in "234"] == [[("015009", "1000.00")]] * 3


def test_a_run_waits_for_the_navs_that_it_needs_and_no_others(office):
    office.apply("2", "purchase", "015009", "1000")
    office.apply("3", "redeem", "013799", "1")  # Rejected, so never priced.
    assert [(need.kind, need.subject) for need in needs_of(run_trial(office.day))] == [("income", "040038")]
    office.price()
    Nav.objects.update(verified_at=None)
    with pytest.raises(Refused, match=r"015009.*2025-06-09") as refusal:
        clear_day(office.day)
    assert "013799" not in str(refusal.value)
    record_navs([("015009", office.day, Decimal("1.25"))], verified=True)
    clear_day(office.day)
    assert lots_of("2") == [("015009", "800.00")]


def test_a_large_redemption_waits_for_its_decision_and_defers_the_rest(office):
    redemption = office.apply("W1", "redeem", "015008", "500000")
    office.price()
    run = run_trial(office.day)
    assert (run.state, [need[:2] for need in needs_of(run)]) == ("waiting", [("decision", "015008")])
    with pytest.raises(Refused, match="10%"):
        decide("015008", office.day, accept=Decimal("0.09"), defer_holder_excess=False)
    decide("015008", office.day, accept=Decimal("0.1"), defer_holder_excess=False)
    assert clear_day(office.day).pk == run.pk
    office.clear()
    assert outcomes_of(redemption) == [("partial", "large_redemption", "300000.00"), ("confirmed", "", "200000.00")]
    assert verify() == []


def test_a_changed_decision_discards_the_trial_that_used_the_old_one(office):
    Registrar.objects.update(posts_by_itself=False)
    redemption = office.apply("W1", "redeem", "015008", "500000")
    office.price()
    decide("015008", office.day, accept=Decimal("0.1"), defer_holder_excess=False)
    first = run_trial(office.day)
    decide("015008", office.day, accept=None, defer_holder_excess=False)
    with pytest.raises(Refused):
        post_run(first.pk)
    clear_day(office.day)
    assert outcomes_of(redemption) == [("confirmed", "", "500000.00")]


def test_days_are_cleared_in_order_and_inside_the_calendar(office):
    with pytest.raises(Refused, match="2025-06-09"):
        clear_day(date(2025, 6, 10))
    Registrar.objects.update(first_day=date(2026, 12, 31))
    with pytest.raises(Refused, match="2027-01-01"):
        clear_day(date(2026, 12, 31))


def test_beat_starts_a_run_on_t_plus_1_and_catches_up_in_order(office, at):
    office.apply("2", "purchase", "015009", "1000")
    office.price()
    at(2025, 6, 10, 7, 59)
    keep_clearing()
    assert not Run.objects.exists()
    at(2025, 6, 12, 8)
    keep_clearing()
    assert list(Run.objects.order_by("pk").values_list("trade_date__day", "state")) == [(9, "posted"), (10, "waiting")]
    office.price()
    keep_clearing()
    assert office.day == date(2025, 6, 11)
    assert verify() == []


def test_beat_keeps_a_discarded_trial_until_its_day_is_posted(office, staged, at):
    office.price(nav="2")
    at(2025, 6, 10, 8)
    keep_clearing()
    assert Entry.with_drafts.of(staged.pk).exists()
    order_posting(current_run().pk)
    keep_clearing()
    assert not Entry.with_drafts.of(staged.pk).exists()
    assert [str(each.shares) for each in Entry.with_drafts.filter(kind="purchase")] == ["500.00"]


def test_a_trial_that_fails_waits_for_a_person_with_the_cause(office):
    office.apply("2", "purchase", "015009", "9999999999999")
    office.price(nav="0.00000001")
    with pytest.raises(Refused, match="overflow"):
        clear_day(office.day)
    failed = Run.objects.get()
    assert [need.kind for need in needs_of(failed)] == ["repair"]
    assert start_trial(office.day) == failed
    Run.objects.update(started_at=failed.started_at - RETRY_AFTER)
    assert start_trial(office.day) != failed


def test_a_run_goes_on_when_the_broker_is_down(office, settings, at, monkeypatch):
    settings.ACCOUNTS_PER_PART = 1
    monkeypatch.setattr(work_on_run, "delay", Mock(side_effect=OperationalError("refused")))
    office.apply("2", "purchase", "015009", "1000")
    office.price()
    at(2025, 6, 10, 8)
    keep_clearing()
    assert work_on_run.delay.called
    assert lots_of("2") == [("015009", "1000.00")]


def test_a_decision_does_not_hold_for_other_figures_than_those_seen(office):
    office.apply("W1", "redeem", "015008", "400000")
    office.price()
    seen = run_trial(office.day).large_days.get().requested
    office.apply("W2", "redeem", "015008", "1000000")
    decide("015008", office.day, accept=None, defer_holder_excess=False, requested=seen)
    assert [need.kind for need in needs_of(run_trial(office.day))] == ["decision"]


def test_the_number_of_queries_does_not_follow_the_applications(office):
    def queries(size):
        open_accounts(NewAccount(f"{size}-{n}", "Test", "individual") for n in range(size))
        orders = [office.submission(f"{size}-{n}", "purchase", "015009", "10") for n in range(size)]
        take_in([*orders, *(office.submission("W1", "redeem", "006519", "10") for _ in range(size))])
        office.price()
        day = office.day
        with CaptureQueriesContext(connection) as captured:
            clear_day(day)
        return len(captured)

    office.clear()
    assert queries(2) == queries(200)


def test_each_inflow_over_the_holder_limit_costs_one_account_and_not_a_part(office, monkeypatch):
    clearing = Mock(wraps=fund_wide.clear_part)
    monkeypatch.setattr(fund_wide, "clear_part", clearing)
    take_in([office.submission("2", "purchase", "015009", "1000000") for _ in range(30)])
    office.clear()
    assert (len(lots_of("2")), clearing.call_count) == (2, 1)


def test_a_dividend_whose_record_date_was_closed_is_paid_with_the_next_days(office):
    for day, per_10 in ((9, "0.1"), (10, "0.2")):
        DividendPlan.objects.create(share_class_id="006520", record_on=date(2025, 6, day), per_10_shares=per_10)
    CalendarYear.objects.filter(year=2025).update(closures=[FIRST_DAY])
    office.clear()
    assert Dividend.objects.get().cash == 15
