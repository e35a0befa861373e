"""Real workers that share only the database and the broker."""

import time
from decimal import Decimal

from django.db import transaction

from core.db import execute, fetch
from registry.accounts import NewAccount, open_accounts
from registry.clearing import decide, keep_clearing, order_posting, start_trial
from registry.clearing.tasks import queue_workers
from registry.intake import take_in
from registry.models import Confirmation, Run
from registry.verify import verify
from tests.office import Office


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def someone_is_blocked():
    return fetch("SELECT count(*) FROM pg_locks WHERE NOT granted AND relation = 'registry_entry'::regclass")[0][0]


def test_a_day_is_finished_by_another_worker_when_one_is_killed_half_way(start_worker, settings):
    settings.ACCOUNTS_PER_PART = 20
    office = Office()
    buyers = [f"B{number:03}" for number in range(200)]
    open_accounts(NewAccount(number, "Test", "individual") for number in buyers)
    take_in([office.submission(number, "purchase", "015009", "100") for number in buyers])
    office.apply("W1", "redeem", "015008", "500000")
    decide("015008", office.day, accept=Decimal("0.1"), defer_holder_excess=False)
    office.price()
    run = start_trial(office.day)

    doomed = start_worker()
    with transaction.atomic():
        # The worker gets as far as writing a part's confirmations, and stops at its entries.
        execute("LOCK TABLE registry_entry")
        queue_workers(run.pk, 1)
        wait_until(someone_is_blocked)
        doomed.kill()
    assert not Confirmation.with_drafts.exists()

    start_worker(concurrency=2)
    keep_clearing.delay()
    wait_until(lambda: Run.objects.get(pk=run.pk).state == "staged")
    order_posting(run.pk)
    wait_until(lambda: Run.objects.get(pk=run.pk).state == "posted")
    assert sorted(Confirmation.objects.values_list("shares", flat=True)) == [100] * 200 + [300_000]
    assert verify() == []
