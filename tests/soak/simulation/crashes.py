"""Crashes at a random SQL statement or commit. The session really ends, so the server rolls back and frees locks."""

import sys
import time
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from unittest import mock

import psycopg
from django.db import DEFAULT_DB_ALIAS, connections

# The chance for each statement, and for each side of a commit that wrote something.
AT_A_STATEMENT, AT_A_COMMIT = 1 / 400, 1 / 30
READS = ("SELECT", "SET", "SAVEPOINT", "RELEASE", "ROLLBACK")
WAYS = ("process killed", "connection lost")
PLACES = ("at a statement", "before a commit", "after a commit")


class Killed(BaseException):
    """No handler of the product's catches it, and whatever SQL it runs on the way out raises it again."""


class Crashed(Exception):
    """All that the caller learns. The work may have been committed or not."""


def _unless_cut_off(report, unraisable):
    """A cursor that a crash left open fails to close when it is collected, which is no news."""
    if not isinstance(unraisable.exc_value, psycopg.OperationalError):
        report(unraisable)


class Crashes:
    def __init__(self, random, faults, *, are_on):
        self.random, self.faults, self.are_on = random, faults, are_on
        self.connection = connections[DEFAULT_DB_ALIAS]
        self.way = None  # Of the crash that the present work has had.
        self.has_written, self.risk = False, 1

    @property
    def is_dead(self):
        return self.way == "process killed"

    @contextmanager
    def installed(self):
        with ExitStack() as stack:
            if self.are_on:
                other = self.connection.get_new_connection(self.connection.get_connection_params())
                self.other = stack.enter_context(closing(other))
                self.other.autocommit = True
                stack.enter_context(mock.patch("sys.unraisablehook", partial(_unless_cut_off, sys.unraisablehook)))
            yield

    @contextmanager
    def exposed(self, risk=1):
        """The work of one task or one request, which may crash once. `risk` multiplies the chance."""
        if not self.are_on:
            yield
            return
        commit, self.risk = self.connection._commit, risk
        try:
            with (
                self.connection.execute_wrapper(self._execute),
                mock.patch.object(self.connection, "_commit", lambda: self._commit(commit)),
            ):
                yield
        except (Exception, Killed):
            if not self.way:
                raise
        finally:
            way, self.way, self.has_written = self.way, None, False
        if way:
            self.connection.close()
            if way == "process killed":
                self.connection.connect()  # A new process, with nothing left of the old one's transactions.
            raise Crashed(way)

    def _execute(self, execute, sql, params, many, context):
        self._maybe_crash("at a statement", AT_A_STATEMENT)
        result = execute(sql, params, many, context)
        if not sql.lstrip().startswith(READS):
            self.has_written = True
            if self.connection.get_autocommit():
                self._committed()
        return result

    def _commit(self, commit):
        self._maybe_crash("before a commit", AT_A_COMMIT * self.has_written)
        commit()
        self._committed()

    def _committed(self):
        has_written, self.has_written = self.has_written, False
        if self._maybe_crash("after a commit", AT_A_COMMIT * has_written):
            with self.connection.wrap_database_errors:
                self.connection.connection.execute("SELECT 'the answer that never comes'")

    def _maybe_crash(self, place, chance):
        crashes = not self.way and self.random.random() < chance * self.risk
        if crashes:
            self.way = self.random.choice(WAYS)
            self.faults[f"{self.way} {place}"] += 1
            self._end_session()
        if self.is_dead:
            raise Killed
        return crashes

    def _end_session(self):
        pid = self.connection.connection.info.backend_pid
        self.other.execute("SELECT pg_terminate_backend(%s)", [pid])
        # Until it is gone it holds its locks, and a seed must not depend on how long that takes.
        while self.other.execute("SELECT FROM pg_stat_activity WHERE pid = %s", [pid]).rowcount:
            time.sleep(0.002)
