"""The one way to change shares: post a batch of journal entries, and bring the stored balances into line."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db.models import F, IntegerField, Q, Sum
from django.db.models.functions import Cast

from core import clock
from core.db import BY_INDEXES, execute, fetch
from registry.models import Posting
from registry.models.postings import row_ids
from registry.seals.sealing import sealed

IN_BATCH = "id >= %(first)s AND id < %(stop)s"
LOT = "position_id, started_on, registered_on, holding_ends_on"

OPEN_LOTS = f"""
    INSERT INTO registry_lot (id, {LOT}, shares)
    SELECT id, {LOT}, shares FROM registry_entry WHERE {IN_BATCH} AND lot_id = id
"""
# Shares out of a lot that is not there would make a negative lot, which the database refuses.
CHANGE_LOTS = f"""
    MERGE INTO registry_lot lot
    USING (SELECT lot_id, min(id) AS an_entry, sum(shares) AS change
           FROM registry_entry WHERE {IN_BATCH} AND lot_id <> id GROUP BY 1 ORDER BY 1) entries
    ON lot.id = lot_id
    WHEN MATCHED AND lot.shares = -change THEN DELETE
    WHEN MATCHED THEN UPDATE SET shares = lot.shares + change
    WHEN NOT MATCHED AND change <> 0 THEN INSERT (id, {LOT}, shares) VALUES (
        lot_id, {", ".join(f"(SELECT {column} FROM registry_entry WHERE id = an_entry)" for column in LOT.split(", "))},
        change)
"""
CHANGE_POSITIONS = f"""
    UPDATE registry_position position
    SET shares = coalesce(position.shares + change.shares, position.shares),
        accrued = coalesce(position.accrued + change.accrued, position.accrued)
    FROM (SELECT position_id, sum(shares) AS shares, sum(accrued) AS accrued
          FROM (SELECT position_id, shares, NULL AS accrued FROM registry_entry WHERE {IN_BATCH}
                UNION ALL SELECT position_id, NULL, change FROM registry_accrual WHERE {IN_BATCH}) changes
          GROUP BY 1 ORDER BY 1) change
    WHERE position.id = change.position_id
"""
CHANGE_TOTALS = """
    INSERT INTO registry_classtotal AS total (share_class_id, shares)
    SELECT share_class_id, sum(shares) FROM registry_movement WHERE posting_id = %s GROUP BY 1
    ON CONFLICT (share_class_id) DO UPDATE SET shares = total.shares + excluded.shares
"""


def bounds(ids: range) -> dict[str, int]:
    """The parameters of `IN_BATCH`."""
    return {"first": ids.start, "stop": ids.stop}


def use_indexes() -> None:
    """For the rest of the transaction, make the cost follow the day and not the register."""
    execute(BY_INDEXES)


def sum_movements(posting_id: int) -> None:
    execute(
        f"""INSERT INTO registry_movement (posting_id, share_class_id, dated_on, kind, shares)
            SELECT %(posting)s, share_class, dated_on, kind, sum(shares) FROM registry_entry WHERE {IN_BATCH}
            GROUP BY 2, 3, 4""",
        {"posting": posting_id, **bounds(row_ids(posting_id))},
    )


def post(posting_id: int, batches: Sequence[range] | None = None) -> None:
    """Make a posting take effect, in the caller's transaction and under the register's lock.

    It is sealed, so all its rows must be written, and its movements summed. `batches` are its rows' ids, in pieces
    small enough to sort in memory.
    """
    if not Posting.objects.filter(id=posting_id, posted_at=None).update(posted_at=clock.wall_time()):
        raise ValueError(f"Posting {posting_id} is not a draft")
    use_indexes()
    batches = batches or [row_ids(posting_id)]
    with sealed(posting_id, is_large=len(batches) > 1):
        for ids in batches:
            execute(f"{OPEN_LOTS}; {CHANGE_LOTS}; {CHANGE_POSITIONS}", bounds(ids))
        execute(CHANGE_TOTALS, [posting_id])


def weighted_sum(shares: str = "shares", share_class: str = "share_class", only: Q | None = None) -> Sum:
    """Shares of several classes added up for their fund, where one with a par of 100 counts as 100."""
    return Sum(F(shares) * Cast(f"{share_class}__par", IntegerField()), filter=only)


def fund_shares(at_close_of: date | None = None) -> dict[str, Decimal]:
    """Each fund's shares over all its main classes: now, or counting only what was confirmed by a day."""
    rows = fetch(
        """SELECT fund_id, sum(shares * par::int) FROM funds_shareclass JOIN (
               SELECT share_class_id, shares FROM registry_classtotal UNION ALL
               SELECT share_class_id, -shares FROM registry_movement JOIN registry_posting p ON p.id = posting_id
               WHERE dated_on > %s AND posted_at IS NOT NULL) changes ON code = share_class_id
           WHERE main_class_id IS NULL
           GROUP BY 1""",
        [at_close_of or date.max],
    )
    return dict(rows)
