"""Bulk SQL, and the column types that it relies on."""

import gc
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from itertools import islice
from typing import Any

from django.db import connection, models

Params = Sequence[Any] | Mapping[str, Any]
NULL = r"\N"
# Few enough to fit in the socket's buffer, so that the server stores them while the next are made.
LINES_A_WRITE = 400
# The planner has no statistics on rows that were only just written, and would scan whole tables for them.
BY_INDEXES = "; ".join(
    f"SET LOCAL {name} = off" for name in ("enable_seqscan", "enable_mergejoin", "enable_hashjoin", "jit")
)


def code_field(**options: Any) -> "models.CharField[str, str]":
    """A code sorts by its bytes, so that the database and Python agree on the order."""
    return models.CharField(db_collation="C", **options)


def figure_field(**options: Any) -> "models.DecimalField[Decimal, Decimal]":
    """Yuan or shares."""
    return models.DecimalField(max_digits=18, decimal_places=2, **options)


def nav_field(**options: Any) -> "models.DecimalField[Decimal, Decimal]":
    """A NAV has four decimals, and room for eight on days of raised precision."""
    return models.DecimalField(max_digits=14, decimal_places=8, **options)


def execute(sql: str, params: Params | None = None) -> int:
    """Run a statement, and return how many rows it touched."""
    with connection.cursor() as cursor:
        cursor.execute(sql, params)
        return int(cursor.rowcount)


def fetch(sql: str, params: Params | None = None) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(sql, params)
        return list(cursor.fetchall())


def fetch_each(queries: Iterable[str], params: Mapping[str, Any]) -> list[list[Any]]:
    """The rows of several queries, for one trip to the server."""
    with connection.cursor() as cursor:
        cursor.execute(";".join(queries), params)
        found = [cursor.fetchall()]
        while cursor.nextset():
            found.append(cursor.fetchall())
        return found


def stream(sql: str, params: Params | None = None, batch: int = 50_000) -> Iterator[Any]:
    """The rows of a query that may be too large to hold."""
    with connection.chunked_cursor() as cursor:
        cursor.execute(sql, params)
        while rows := cursor.fetchmany(batch):
            yield from rows


def copy_rows(table: str, columns: str, rows: Iterable[Sequence[Any]]) -> None:
    with connection.cursor() as cursor, connection.wrap_database_errors, cursor.copy(_copy(table, columns)) as copy:
        for row in rows:
            copy.write_row(row)


def copy_lines(table: str, columns: str, lines: Iterable[str]) -> None:
    """COPY lines that are already in its text format: faster than rows, but only for figures and checked codes."""
    remaining = iter(lines)
    chunk = "".join(islice(remaining, LINES_A_WRITE))
    if not chunk:
        return
    with connection.cursor() as cursor, connection.wrap_database_errors, cursor.copy(_copy(table, columns)) as copy:
        while chunk:
            copy.write(chunk)
            chunk = "".join(islice(remaining, LINES_A_WRITE))


def _copy(table: str, columns: str) -> str:
    return f"COPY {table} ({columns}) FROM STDIN"


def array_of(values: Iterable[object]) -> str:
    """An array literal of ids or checked codes, built far faster than the driver adapts a long list."""
    joined = '","'.join(map(str, values))
    return f'{{"{joined}"}}' if joined else "{}"


@contextmanager
def bulk_work() -> Iterator[None]:
    """Hold off the cycle collector, which would walk every loaded row again and again and find nothing."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
