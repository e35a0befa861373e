"""Two threads, each with its own connection, that meet at the same point every time."""

import re
from concurrent.futures import ThreadPoolExecutor
from threading import Event

from django.db import connection, transaction
from django.utils import translation

from core.db import execute, fetch
from mingce.services.processes import wait_until

PATIENCE_SECONDS = 120
BLOCKED = "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"


def _without_locks(send, sql, *rest):
    sql = re.sub(r" FOR (NO KEY )?UPDATE( OF \S+)?( SKIP LOCKED)?$", "", sql)
    return send(re.sub(r"pg_advisory_xact_lock(_shared)?\(", "num_nulls(", sql), *rest)


class Race:
    """`first` runs up to `pause`. Then `second` runs until it ends or waits for a lock, and only then `first` goes on.

    Without `locks`, both send their SQL with every row lock and advisory lock taken out. Without `triggers`,
    the database's own refusals are off too.
    """

    def __init__(self, *, locks=True, triggers=True):
        self.locks, self.triggers = locks, triggers
        self._has_paused, self._may_go_on = Event(), Event()

    def pause(self):
        if not self._has_paused.is_set():
            self._has_paused.set()
            assert self._may_go_on.wait(PATIENCE_SECONDS)

    def before(self, function):
        """The function, with the pause ahead of it."""
        return lambda *arguments, **options: self.pause() or function(*arguments, **options)

    def uncommitted(self, action):
        """The action, with the pause between its last statement and its commit."""

        @transaction.atomic
        def paused():
            outcome = action()
            self.pause()
            return outcome

        return paused

    def run(self, first, second):
        """Gives what each returned or raised."""
        with ThreadPoolExecutor(2) as threads:
            try:
                one = threads.submit(self._outcome_of, first)
                assert wait_until(lambda: self._has_paused.is_set() or one.done(), PATIENCE_SECONDS)
                assert not one.done(), one.result()
                other = threads.submit(self._outcome_of, second)
                assert wait_until(lambda: other.done() or fetch(BLOCKED), PATIENCE_SECONDS)
            finally:
                self._may_go_on.set()
        return one.result(), other.result()

    def _outcome_of(self, action):
        if not self.locks:
            connection.execute_wrappers.append(_without_locks)
        if not self.triggers:
            execute("SET session_replication_role = replica")
        try:
            with translation.override("en"):
                return action()
        except Exception as error:
            return error
        finally:
            connection.execute_wrappers.clear()
            connection.close()
