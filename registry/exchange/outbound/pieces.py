"""Which of a run's rows are whose.

A run's rows are stored by account, so finding one distributor's means reading them all. A released run never changes,
so a process does that once and keeps the ids, in pieces small enough to fetch whole.
"""

from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime
from functools import lru_cache
from typing import Any

from core.db import stream
from registry.exchange.outbound.records import Addressee, Fields
from registry.ledger import bounds
from registry.models.postings import row_ids

# To group by: the rows of a piece have ids within 16,384 of each other.
PIECE = "id >> 14"

Pieces = Mapping[tuple[Any, ...], list[Fields]]


def in_run(alias: str) -> str:
    return f"{alias}.id >= %(first)s AND {alias}.id < %(stop)s"


def pieces_of(to: Addressee, sql: str) -> Pieces:
    """`sql` gives a distributor, any columns that sort its rows into kinds, and a JSON object for one piece."""
    return _of_run(to.run.pk, to.run.released_at)[sql].get(to.code, {})


def ids_by_kind(to: Addressee, rows: str, kind: str = "") -> Pieces:
    """`rows` is a query with the columns `distributor_id`, `id` and those in `kind`. Each piece has `ids`."""
    keys = f"distributor_id, {kind}" if kind else "distributor_id"
    return pieces_of(
        to,
        f"""SELECT {keys}, json_build_object('ids', array_agg(id)::text) FROM ({rows}) found
            GROUP BY {keys}, {PIECE} ORDER BY {PIECE}, {keys}""",
    )


class _Found(dict[str, dict[str, Pieces]]):
    """By query, then by distributor."""

    def __init__(self, run_id: int) -> None:
        self.params = {"run": run_id, **bounds(row_ids(run_id))}

    def __missing__(self, sql: str) -> dict[str, Pieces]:
        found: dict[str, Any] = defaultdict(lambda: defaultdict(list))
        for distributor, *kind, piece in stream(sql, self.params, batch=100):
            found[distributor][tuple(kind)].append(piece)
        self[sql] = found
        return found


@lru_cache(maxsize=1)
def _of_run(run_id: int, _released_at: datetime) -> _Found:
    """The time tells the run from one with the same id in another database."""
    return _Found(run_id)
