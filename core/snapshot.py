"""Reading the register as it stood at one moment, though a run is posted or released meanwhile."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, ParamSpec, TypeVar

from django.db import DatabaseError, connection, transaction
from psycopg import ServerCursor
from psycopg.errors import SerializationFailure, UniqueViolation

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
ATTEMPTS = 3
LOCKING = re.compile(r"pg_(try_)?advisory_|\bFOR (NO KEY UPDATE|UPDATE|KEY SHARE|SHARE)\b")


class _TakesLock(BaseException):
    """Not an `Exception`, so that no handler on the way takes it for a fault."""


@contextmanager
def snapshot() -> Iterator[None]:
    """Every query of the block sees the same commits. Inside a transaction it changes nothing.

    It is not for work that takes a lock and then reads: that would not see what the lock's last holder did.
    """
    if connection.in_atomic_block:
        yield
        return
    with transaction.atomic():
        # Like BEGIN, it is not one of a page's queries.
        with connection.wrap_database_errors:
            connection.connection.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        yield


def in_snapshot(read: Callable[Arguments, Result], /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
    """Call `read` in a snapshot, though it is not known to be free of writes and locks, as a page is not.

    Reading may leave a trace, such as a kept statement. If another has just written that row, it is undone and starts
    again. Work that takes a lock must see what the lock's last holder did, so it starts again without a snapshot.
    """
    for _attempt in range(0 if connection.in_atomic_block else ATTEMPTS):
        try:
            return _once(lambda: read(*args, **kwargs))
        except _TakesLock:
            break
        except DatabaseError as error:
            # `get_or_create` meets the second when another has added the row, which this snapshot can't see.
            if not isinstance(error.__cause__, SerializationFailure | UniqueViolation):
                raise
    return read(*args, **kwargs)


def _once(read: Callable[[], Result]) -> Result:
    with snapshot(), connection.execute_wrapper(_watching):
        try:
            return read()
        except DatabaseError:
            raise
        except Exception as error:
            # A refusal undoes nothing, as outside a snapshot: what was audited stays so, and open cursors stay valid.
            refusal = error
    raise refusal


def _watching(run: Callable[..., Any], sql: str, params: Any, many: bool, context: dict[str, Any]) -> Any:
    if LOCKING.search(sql):
        raise _TakesLock
    # A download reads on after the snapshot has ended. Django asks for WITH HOLD only outside a transaction.
    if isinstance(cursor := context["cursor"].cursor, ServerCursor):
        cursor._withhold = True
    return run(sql, params, many, context)
