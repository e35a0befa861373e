"""A run's counts and sums, kept with it so that no page has to add up a million rows."""

from collections.abc import Container, Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from core.db import fetch_each
from registry.ledger import IN_BATCH, bounds
from registry.models import Movement, Run


class Total(NamedTuple):
    share_class: str
    type: str
    status: str
    reason: str
    applications: int
    shares: Decimal
    amount: Decimal
    fee: Decimal
    net: Decimal
    deferred: Decimal


KEY_LENGTH = 4


def summarise_part(ids: range, classes: Container[str]) -> dict[str, Any]:
    sums = ", ".join(f"coalesce(sum({column}), 0)::text" for column in Total._fields[KEY_LENGTH + 1 :])
    queries = [
        f"""SELECT share_class, type, status, reason, count(*), {sums}
            FROM registry_confirmation WHERE {IN_BATCH} GROUP BY 1, 2, 3, 4""",
        f"SELECT share_class, kind, sum(shares)::text FROM registry_entry WHERE {IN_BATCH} GROUP BY 1, 2",
    ]
    totals, movements = fetch_each(queries, bounds(ids))
    # An application can name any class at all, so the unknown ones are counted together.
    return {"totals": [(row[0] if row[0] in classes else "", *row[1:]) for row in totals], "movements": movements}


def _add_up(rows: Iterable[list[Any]], key_length: int) -> dict[tuple[str, ...], list[Decimal]]:
    sums: dict[tuple[str, ...], list[Decimal]] = {}
    for row in rows:
        key, figures = tuple(row[:key_length]), row[key_length:]
        so_far = sums.get(key) or [Decimal(0)] * len(figures)
        sums[key] = [total + Decimal(figure) for total, figure in zip(so_far, figures, strict=True)]
    return dict(sorted(sums.items()))


def merge_totals(reports: Iterable[dict[str, Any]]) -> list[dict[str, str]]:
    totals = _add_up((row for report in reports for row in report["totals"]), KEY_LENGTH)
    return [dict(zip(Total._fields, (*key, *map(str, figures)), strict=True)) for key, figures in totals.items()]


def store_movements(run: Run, reports: Iterable[dict[str, Any]]) -> None:
    movements = _add_up((row for report in reports for row in report["movements"]), 2)
    Movement.with_drafts.bulk_create(
        Movement(posting_id=run.pk, dated_on=run.confirmed_on, share_class_id=share_class, kind=kind, shares=shares)
        for (share_class, kind), [shares] in movements.items()
    )


def totals_of(run: Run) -> list[Total]:
    """By class, type, status and reason. Empty until every part has been cleared once."""
    return [
        Total._make(
            [*(row[name] for name in Total._fields[:KEY_LENGTH]), int(row["applications"])]
            + [Decimal(row[name]) for name in Total._fields[KEY_LENGTH + 1 :]]
        )
        for row in run.summary
    ]
