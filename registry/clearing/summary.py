"""A run's counts and sums, kept with it so that no page has to add up a million rows."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from core.db import fetch
from registry.ledger import IN_BATCH, bounds
from registry.models import Run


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


def summarise_part(ids: range) -> dict[str, Any]:
    sums = ", ".join(f"coalesce(sum({column}), 0)::text" for column in Total._fields[KEY_LENGTH + 1 :])
    # An application can name any class at all, so the unknown ones are counted together.
    totals = fetch(
        f"""SELECT CASE WHEN share_class = ANY (ARRAY(SELECT code FROM funds_shareclass)) THEN share_class ELSE '' END,
                   type, status, reason, count(*), {sums}
            FROM registry_confirmation WHERE {IN_BATCH} GROUP BY 1, 2, 3, 4""",
        bounds(ids),
    )
    return {"totals": totals}


def merge(reports: Iterable[dict[str, Any]]) -> list[dict[str, str]]:
    merged: dict[tuple[str, ...], list[Decimal]] = {}
    for report in reports:
        for row in report["totals"]:
            key, figures = tuple(row[:KEY_LENGTH]), [Decimal(figure) for figure in row[KEY_LENGTH:]]
            merged[key] = (
                [sum(pair, Decimal(0)) for pair in zip(merged[key], figures, strict=True)] if key in merged else figures
            )
    return [dict(zip(Total._fields, (*key, *map(str, merged[key])), strict=True)) for key in sorted(merged)]


def totals_of(run: Run) -> list[Total]:
    """By class, type, status and reason. Empty until every part has been cleared once."""
    return [
        Total._make(
            [*(row[name] for name in Total._fields[:KEY_LENGTH]), int(row["applications"])]
            + [Decimal(row[name]) for name in Total._fields[KEY_LENGTH + 1 :]]
        )
        for row in run.summary
    ]
