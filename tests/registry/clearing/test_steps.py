"""Closing intake, posting with and without staff, release and undo."""

from datetime import date, datetime
from decimal import Decimal

import pytest

from core.clock import BEIJING
from core.db import fetch
from core.problems import BadInput, Refused
from funds.models import DividendPlan
from registry.clearing import (
    current_run,
    decide,
    exceptions_of,
    keep_clearing,
    order_posting,
    post_run,
    release_run,
    request_trial,
    reverse_run,
    run_trial,
)
from registry.models import Arrival, Registrar, Run
from registry.registrar import close_intake, reopen_intake
from registry.verify import verify
from tests.office import FIRST_DAY, Office, lots_of, outcomes_of

pytestmark = pytest.mark.django_db


@pytest.fixture
def office():
    return Office(("1", "013799", "300"), ("1", "013799", "200"), ("2", "040038", "50000"), ("3", "006519", "900"))


def post(office, **prices):
    office.price(**prices)
    return post_run(run_trial(office.day).pk)


def register():
    return (
        fetch("SELECT * FROM registry_lot ORDER BY id"),
        fetch("SELECT id, shares, accrued FROM registry_position WHERE shares > 0 OR accrued <> 0 ORDER BY id"),
        fetch("SELECT * FROM registry_classtotal WHERE shares > 0 ORDER BY 1"),
    )


def test_intake_closes_after_the_cut_off_and_can_be_reopened(office, at):
    with pytest.raises(Refused, match="15:00"):
        close_intake(FIRST_DAY, datetime(2025, 6, 9, 14, 59, 59, tzinfo=BEIJING))
    close_intake(FIRST_DAY, datetime(2025, 6, 9, 15, tzinfo=BEIJING))
    with pytest.raises(BadInput, match="2025-06-10"):
        office.apply("4", "purchase", "015009", "10")
    reopen_intake(FIRST_DAY)
    at(2025, 6, 10, 11)
    keep_clearing()
    office.apply("4", "purchase", "015009", "10")
    office.apply("5", "purchase", "015009", "2.50")
    assert list(Arrival.objects.values_list("applications", "amount")) == [(2, Decimal("12.50"))]
    assert not Run.objects.exists()


def test_a_trial_with_intake_open_is_finished_but_not_posted(office, at):
    at(2025, 6, 9, 12)
    office.price()
    run = request_trial(FIRST_DAY)
    keep_clearing()
    assert Run.objects.get(pk=run.pk).state == "staged"
    with pytest.raises(Refused, match=r"intake|接收"):
        order_posting(run.pk)


@pytest.mark.parametrize(
    ("posts", "releases", "expected"),
    [(True, True, ("posted", True)), (True, False, ("posted", False)), (False, True, ("staged", False))],
)
def test_a_day_with_no_exception_goes_as_far_as_the_registrar_chose(office, at, posts, releases, expected):
    Registrar.objects.update(posts_by_itself=posts, releases_by_itself=releases)
    office.apply("4", "redeem", "015009", "10")  # A rejection is no exception.
    office.price()
    at(2025, 6, 10, 8)
    keep_clearing()
    run = Run.objects.get()
    assert (run.state, run.released_at is not None) == expected


def test_a_day_with_an_exception_waits_for_staff_to_post_and_release(office, at):
    office.apply("W1", "redeem", "015008", "500000")
    decide("015008", FIRST_DAY, accept=None, defer_holder_excess=False)
    office.price()
    at(2025, 6, 10, 8)
    keep_clearing()
    run = current_run()
    assert (run.state, exceptions_of(run)) == ("staged", [("large_redemption", "015008")])
    order_posting(run.pk)
    keep_clearing()
    office.price()
    at(2025, 6, 11, 8)
    keep_clearing()
    assert list(Run.objects.values_list("state", "released_at")) == [("posted", None)] * 2


@pytest.mark.parametrize("accounts_per_part", [1, 10_000])
def test_a_reversed_run_is_cleared_again_as_a_first_correct_run_would_be(office, settings, accounts_per_part):
    settings.ACCOUNTS_PER_PART = accounts_per_part
    office.apply("1", "dividend_method", "013799", method="reinvest")
    deferred = office.apply("W1", "redeem", "015008", "500000")
    decide("015008", office.day, accept=Decimal("0.1"), defer_holder_excess=False)
    office.clear()
    before = register()

    DividendPlan.objects.create(share_class_id="013799", record_on=office.day, per_10_shares="1")
    office.apply("1", "redeem", "013799", "350")
    office.apply("2", "redeem", "040038", "50000")
    office.apply("3", "convert", "006519", "900", to_class="020986")
    office.apply("4", "purchase", "015009", "1000")
    wrong = post(office, nav="2", per_10k="9")
    assert register() != before
    reverse_run(wrong.pk)
    assert (register(), office.day, verify()) == (before, date(2025, 6, 10), [])

    again = post(office, nav="1.25")
    assert exceptions_of(again) == [("rerun", "2025-06-10")]
    assert lots_of("1") == [("013799", "150.00"), ("013799", "24.00"), ("013799", "16.00")]
    assert lots_of("4") == [("015009", "800.00")]
    assert outcomes_of(deferred) == [("partial", "large_redemption", "300000.00"), ("confirmed", "", "200000.00")]
    assert verify() == []


def test_only_the_latest_unreleased_run_can_be_reversed(office):
    first, second, third = post(office), post(office), post(office)
    with pytest.raises(Refused):
        reverse_run(second.pk)
    reverse_run(third.pk)
    with pytest.raises(Refused):
        reverse_run(third.pk)
    release_run(second.pk)
    with pytest.raises(Refused, match=r"released|发布"):
        reverse_run(second.pk)
    assert Run.objects.get(pk=first.pk).released_at is not None
