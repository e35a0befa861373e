"""A run is posted and released, on another connection, in the middle of a request."""

from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from itertools import count

import pytest
from django.db import IntegrityError, connection, transaction

from core import audit, clock
from core.models import AuditEvent, User
from core.problems import Refused
from core.snapshot import in_snapshot
from registry.clearing import post_run, release_run, run_trial
from registry.locks import lock_register
from registry.models import Run
from tests.office import Office
from tests.web.api.clients import investor_client
from tests.web.cast import ACCOUNT, signed_in, text_of

pytestmark = pytest.mark.django_db(transaction=True)


def elsewhere(work):
    def on_its_own_connection():
        try:
            with transaction.atomic():
                work()
        finally:
            connection.close()

    with ThreadPoolExecutor(1) as other:
        other.submit(on_its_own_connection).result()


def publish():
    release_run(post_run(Run.objects.get(state=Run.State.STAGED).pk).pk)


def interrupted(read, after):
    """What `read` gives if the run is published just after its first query that holds these words."""
    pending = [publish]

    def interrupting(run, sql, *more):
        result = run(sql, *more)
        if after in sql and pending:
            elsewhere(pending.pop())
        return result

    with connection.execute_wrapper(interrupting):
        shown = read()
    assert not pending
    return shown


@pytest.mark.parametrize("is_guarded", [True, False], ids=["guarded", "twin without the snapshot"])
def test_nothing_shows_half_a_day(monkeypatch, is_guarded):
    office = Office((ACCOUNT, "015008", "1000"), (ACCOUNT, "040038", "100000"))
    monkeypatch.setattr(clock, "now", lambda: datetime(2025, 6, 16, 10, tzinfo=clock.BEIJING))
    if not is_guarded:
        monkeypatch.setattr("core.snapshot.ATTEMPTS", 0)
    investor, reviewer, program = signed_in("investor", account=ACCOUNT), signed_in("reviewer"), investor_client()
    readers = [
        (lambda: text_of(investor.get("/portal/")), "registry_accrual"),
        (lambda: program.get("/api/v1/investor/holdings/").json(), "registry_lot"),
        (lambda: text_of(reviewer.get(f"/console/accounts/show/{ACCOUNT}/?show=journal")), "registry_entry"),
    ]
    for read, after in readers:
        office.apply(ACCOUNT, "purchase", "015008", "2000")
        office.apply(ACCOUNT, "redeem", "015008", "300")
        office.price()
        run_trial(office.day)
        before, during, afterwards = read(), interrupted(read, after), read()
        assert before != afterwards
        assert during == before if is_guarded else during not in (before, afterwards)


def test_a_download_reads_on_after_its_snapshot_has_ended():
    AuditEvent.objects.bulk_create(
        AuditEvent(happened_at=clock.wall_time(), action="Signed in", subject=f"user-{n}", details={})
        for n in range(5000)
    )
    assert signed_in("auditor").get("/console/audit/?export=csv").getvalue().count(b"user-") == 5000


def test_a_reader_that_loses_a_row_to_another_starts_again_and_is_audited_once():
    user, attempts = User.objects.create(username="old"), count()

    def read():
        audit.record(None, "Looked")
        if next(attempts) == 0:
            elsewhere(lambda: User.objects.update(username="new"))
        User.objects.update(last_login=clock.wall_time())
        return User.objects.get(pk=user.pk).username

    assert (in_snapshot(read), AuditEvent.objects.count()) == ("new", 1)

    def refuse():
        audit.record(None, "Looked")
        raise Refused("No")

    with pytest.raises(Refused):
        in_snapshot(refuse)
    assert AuditEvent.objects.count() == 2


def test_a_reader_that_adds_a_row_which_another_has_just_added_starts_again():
    """As two downloads of one register of holders do, when each notes its delivery."""

    def read():
        if not User.objects.exists():
            elsewhere(lambda: User.objects.create(username="new"))
        return User.objects.get_or_create(username="new")[1]

    assert in_snapshot(read) is False
    with pytest.raises(IntegrityError):
        in_snapshot(User.objects.create, username="new")


def test_a_reader_that_takes_a_lock_sees_what_its_last_holder_did():
    """As handing out a payment file does, to look for a freeze."""

    @transaction.atomic
    def read():
        if not User.objects.exists():
            elsewhere(lambda: User.objects.create(username="new"))
        lock_register()
        return User.objects.count()

    assert in_snapshot(read) == 1
