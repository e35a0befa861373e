"""The one locking rule.

Whatever starts a trial or changes shares holds the register's lock. Intake holds a shared lock on each trade date
that it writes to, and posting that date takes it exclusively, so no application slips in behind a run. Orders for
other days never wait. Take the register's lock first. All last until the transaction ends.
"""

from collections.abc import Iterable
from datetime import date

from core.db import execute, fetch

REGISTER, TRADE_DATE, UPLOAD = 1, 2, 3


def lock_register() -> None:
    execute("SELECT pg_advisory_xact_lock(%s, 0)", [REGISTER])


def try_lock_register() -> bool:
    return bool(fetch("SELECT pg_try_advisory_xact_lock(%s, 0)", [REGISTER])[0][0])


def lock_trade_dates(days: Iterable[date], *, shared: bool) -> None:
    function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
    ordinals = sorted(day.toordinal() for day in days)
    execute(f"SELECT {function}(%s, day) FROM unnest(%s::int[]) day", [TRADE_DATE, ordinals])
