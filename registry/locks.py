"""The one locking rule.

Whatever starts a trial or changes shares holds the register's lock. Intake holds a shared lock on each trade date
that it writes to, and posting that date takes it exclusively, so no application slips in behind a run. Orders for
other days never wait. Take the register's lock first. All last until the transaction ends.
"""

import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date

from core.db import execute, fetch

REGISTER, TRADE_DATE, UPLOAD = 1, 2, 3
FILES_IN, FILES_OUT, FILES_FOLDER, FILES_RECEIVED = 11, 12, 13, 14
VERIFICATION, SCHEMA = 41, 42


def lock_register() -> None:
    execute("SELECT pg_advisory_xact_lock(%s, 0)", [REGISTER])


def try_lock_register() -> bool:
    return bool(fetch("SELECT pg_try_advisory_xact_lock(%s, 0)", [REGISTER])[0][0])


def lock_trade_dates(days: Iterable[date], *, shared: bool) -> None:
    function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
    ordinals = sorted(day.toordinal() for day in days)
    execute(f"SELECT {function}(%s, day) FROM unnest(%s::int[]) day", [TRADE_DATE, ordinals])


def lock_received_files(distributor: str) -> None:
    """So that a file which is sent twice at once is kept once."""
    execute("SELECT pg_advisory_xact_lock(%s, %s)", [FILES_RECEIVED, key_of(distributor)])


@contextmanager
def claim(kind: int, key: int) -> Iterator[bool]:
    """Whether a job is ours. Unlike the locks, it outlasts transactions, and ends with a worker that dies."""
    [(is_ours,)] = fetch("SELECT pg_try_advisory_lock(%s, %s)", [kind, key])
    try:
        yield is_ours
    finally:
        if is_ours:
            execute("SELECT pg_advisory_unlock(%s, %s)", [kind, key])


def key_of(code: str) -> int:
    """Two codes with one key only take turns."""
    return zlib.crc32(code.encode()) >> 1
