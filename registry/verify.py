"""Prove that the journal, lots, positions, confirmations and totals agree, and that no application was dropped.

Each check is a query for the rows that break it, or a function that finds them. The queries share nothing with the
code that writes those rows.
"""

from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from typing import NamedTuple

from django.db import connection, transaction
from django.utils.translation import gettext, gettext_noop

from core.snapshot import snapshot
from registry.seals.checks import CHECKS as SEAL_CHECKS

Check = str | Callable[[], Iterator[dict[str, object]]]

SHOWN = 20
POSTED = "posting_id IN (SELECT id FROM registry_posting WHERE posted_at IS NOT NULL)"
STANDING = "posting_id IN (SELECT posting_id FROM registry_run WHERE state = 'posted')"
LAST_CLEARED = "(SELECT max(trade_date) FROM registry_run WHERE state = 'posted')"


def disagree(key: str, left_name: str, left: str, right_name: str, right: str) -> str:
    """The keys for which two lists of (key…, figure) rows have different sums."""
    return f"""SELECT {key}, sum(a) AS {left_name}, sum(b) AS {right_name} FROM (
                   SELECT {key}, figure AS a, 0 AS b FROM ({left}) l ({key}, figure)
                   UNION ALL SELECT {key}, 0, figure FROM ({right}) r ({key}, figure)) both_sides
               GROUP BY {key} HAVING sum(a) <> sum(b)"""


LOT = "position_id, started_on, registered_on, holding_ends_on"
CHECKS: dict[str, Check] = {
    gettext_noop("Lots equal the journal"): disagree(
        f"lot, {LOT}",
        "stored", f"SELECT id, {LOT}, shares FROM registry_lot",
        "journal", f"SELECT lot_id, {LOT}, shares FROM registry_entry WHERE {POSTED}",
    ),
    gettext_noop("Positions equal their lots"): disagree(
        "position_id",
        "stored", "SELECT id, shares FROM registry_position",
        "lots", "SELECT position_id, shares FROM registry_lot",
    ),
    gettext_noop("Accrued income equals its journal"): disagree(
        "position_id",
        "stored", "SELECT id, accrued FROM registry_position WHERE accrued <> 0",
        "journal", f"SELECT position_id, change FROM registry_accrual WHERE {POSTED}",
    ),
    gettext_noop("Class totals equal their positions"): disagree(
        "class",
        "stored", "SELECT share_class_id, shares FROM registry_classtotal",
        "positions", "SELECT share_class_id, shares FROM registry_position",
    ),
    gettext_noop("Daily movements equal the journal"): disagree(
        "posting, class, day, kind",
        "stored", f"SELECT posting_id, share_class_id, dated_on, kind, shares FROM registry_movement WHERE {POSTED}",
        "journal", f"""SELECT posting_id, p.share_class_id, dated_on, kind, e.shares
                       FROM registry_entry e JOIN registry_position p ON p.id = position_id WHERE {POSTED}""",
    ),
    gettext_noop("Confirmed shares equal the journal"): disagree(
        "run, application, kind, account, distributor, class",
        "confirmed", f"""SELECT posting_id, a.id, side.kind, a.account, a.distributor_id, side.class, side.shares
                         FROM registry_confirmation c JOIN registry_application a ON a.id = application_id,
                         LATERAL (VALUES (CASE c.type WHEN 'convert' THEN 'convert_out' ELSE c.type END, a.share_class,
                                          CASE WHEN c.type IN ('purchase', 'subscribe') THEN 1 ELSE -1 END * c.shares),
                                         ('convert_in', a.to_class, c.to_shares)) side (kind, class, shares)
                         WHERE {STANDING} AND side.shares IS NOT NULL""",
        "journal", f"""SELECT posting_id, application_id, kind, account_id, distributor_id, share_class_id, e.shares
                       FROM registry_entry e JOIN registry_position p ON p.id = position_id
                       WHERE {STANDING} AND kind NOT IN ('reinvest', 'carry', 'class_in', 'class_out')""",
    ),
    gettext_noop("Reinvested dividends equal the journal"): disagree(
        "run, position_id",
        "dividend", f"SELECT posting_id, position_id, reinvested FROM registry_dividend WHERE {STANDING}",
        "journal", f"SELECT posting_id, position_id, shares FROM registry_entry WHERE kind = 'reinvest' AND {STANDING}",
    ),
    gettext_noop("Income earned was settled, carried or is still accrued"): disagree(
        "run",
        "released", f"""SELECT posting_id, coalesce((SELECT sum(day) FROM unnest(earned) day), 0) - change
                        FROM registry_accrual WHERE {STANDING}""",
        "used", f"""SELECT posting_id, shares * par FROM registry_entry JOIN funds_shareclass ON code = share_class
                    WHERE kind = 'carry' AND {STANDING} UNION ALL
                    SELECT posting_id, income FROM registry_confirmation
                    WHERE type <> 'subscribe' AND income <> 0 AND {STANDING}""",
    ),
    gettext_noop("Each confirmation's money adds up"): f"""
        SELECT application_id AS application, amount, fee, income, net FROM registry_confirmation WHERE {STANDING}
        AND net <> amount - fee + CASE type WHEN 'subscribe' THEN 0 ELSE coalesce(income, 0) END""",
    gettext_noop("Each application of a cleared day has one outcome"): disagree(
        "application",
        "expected", f"SELECT id, 1 FROM registry_application WHERE trade_date <= {LAST_CLEARED}",
        "outcomes", """SELECT application_id, 1 FROM registry_confirmation c JOIN registry_run r USING (posting_id)
                        WHERE state = 'posted' AND c.trade_date = r.trade_date
                        AND NOT was_deferred AND type <> 'forced_redeem'""",
    ),
    # A seal leaves out an application's trade date, which a closure may move once its run is reversed.
    gettext_noop("Each application was cleared by the run of its trade date"): """
        SELECT a.id AS application, a.trade_date, r.posting_id AS run FROM registry_confirmation c
        JOIN (SELECT posting_id, trade_date, lag(trade_date) OVER (ORDER BY trade_date) AS day_before
              FROM registry_run WHERE state = 'posted') r USING (posting_id, trade_date)
        JOIN registry_application a ON a.id = application_id
        WHERE NOT was_deferred AND c.type <> 'forced_redeem'
        AND (a.trade_date > r.trade_date OR a.trade_date <= day_before)""",
    gettext_noop("Each deferral is taken up or handed on by the next run"): f"""
        SELECT d.application_id AS application, d.shares, runs.trade_date FROM registry_deferral d
        JOIN (SELECT posting_id, trade_date, lead(posting_id) OVER (ORDER BY trade_date) AS next_run
              FROM registry_run WHERE state = 'posted') runs USING (posting_id)
        WHERE next_run IS NOT NULL
        AND NOT EXISTS (SELECT FROM registry_confirmation
                        WHERE application_id = d.application_id AND posting_id = next_run AND was_deferred)
        AND NOT EXISTS (SELECT FROM registry_deferral
                        WHERE application_id = d.application_id AND posting_id = next_run AND shares = d.shares)
        UNION ALL
        SELECT application_id, deferred, trade_date FROM registry_confirmation c WHERE deferred > 0 AND {STANDING}
        AND NOT EXISTS (SELECT FROM registry_deferral
                        WHERE application_id = c.application_id AND posting_id = c.posting_id AND shares = deferred)""",
    gettext_noop("Each accepted subscription is confirmed once its fund takes effect"): f"""
        SELECT application_id AS application, share_class FROM registry_confirmation c
        WHERE status = 'accepted' AND {STANDING}
        AND (SELECT max(confirmed_on) FROM registry_run WHERE state = 'posted') >= (
            SELECT (document ->> 'effective')::date FROM funds_terms JOIN funds_shareclass USING (fund_id)
            WHERE code = c.share_class AND applies_from <= {LAST_CLEARED} ORDER BY applies_from DESC LIMIT 1)
        AND 1 <> (SELECT count(*) FROM registry_confirmation
                  WHERE application_id = c.application_id AND status <> 'accepted' AND {STANDING})""",
    gettext_noop("A run's state agrees with its posting"): """
        SELECT trade_date, state FROM registry_run JOIN registry_posting ON id = posting_id
        WHERE (state IN ('posted', 'reversed')) <> (posted_at IS NOT NULL)
        OR (state = 'reversed') <> (reversal_id IS NOT NULL)""",
    gettext_noop("A reversal cancels its run, lot by lot"): disagree(
        "run, lot",
        "posted", """SELECT r.posting_id, lot_id, shares FROM registry_run r
                     JOIN registry_entry e ON e.posting_id = r.posting_id WHERE state = 'reversed'""",
        "reversed", """SELECT r.posting_id, lot_id, -shares FROM registry_run r
                       JOIN registry_entry e ON e.posting_id = reversal_id""",
    ),
    gettext_noop("Transfers equal the journal"): disagree(
        "posting, position_id",
        "stored", """SELECT posting_id, source_id, -shares FROM registry_transfer
                     UNION ALL SELECT posting_id, target_id, shares FROM registry_transfer""",
        "journal", """SELECT posting_id, position_id, shares FROM registry_entry
                      WHERE kind IN ('transfer_in', 'transfer_out')""",
    ),
    gettext_noop("Adjustments equal the journal"): disagree(
        "posting, position_id, what",
        "stored", """SELECT posting_id, position_id, what, figure FROM registry_adjustmentline
                     JOIN registry_adjustment USING (posting_id),
                     LATERAL (VALUES ('shares', shares), ('accrued', accrued)) part (what, figure)""",
        "journal", """SELECT posting_id, position_id, 'shares', shares FROM registry_entry WHERE kind = 'adjustment'
                      UNION ALL SELECT posting_id, position_id, 'accrued', change FROM registry_accrual
                      WHERE posting_id IN (SELECT id FROM registry_posting WHERE kind = 'adjustment')""",
    ),
    gettext_noop("Class changes equal the journal"): disagree(
        "run, position_id",
        "stored", f"""SELECT posting_id, position_id, -shares FROM registry_classchange WHERE {STANDING}
                      UNION ALL SELECT posting_id, target_id, shares FROM registry_classchange WHERE {STANDING}""",
        "journal", f"""SELECT posting_id, position_id, shares FROM registry_entry
                       WHERE kind IN ('class_in', 'class_out') AND {STANDING}""",
    ),
    gettext_noop("A class change moves a whole position within its account and fund"): f"""
        SELECT posting_id AS run, position_id FROM registry_classchange c
        JOIN registry_position a ON a.id = position_id JOIN funds_shareclass was ON was.code = a.share_class_id
        JOIN registry_position b ON b.id = target_id JOIN funds_shareclass now ON now.code = b.share_class_id
        WHERE {STANDING} AND (
            (a.account_id, a.distributor_id) <> (b.account_id, b.distributor_id) OR was.fund_id <> now.fund_id
            OR 0 <> (SELECT sum(shares) FROM registry_entry e
                     WHERE e.position_id = a.id AND e.posting_id <= c.posting_id AND {POSTED})
            OR 0 <> (SELECT sum(change) FROM registry_accrual e
                     WHERE e.position_id = a.id AND e.posting_id <= c.posting_id AND {POSTED}))""",
    gettext_noop("The totals of what came in equal the applications"): disagree(
        "day, distributor",
        "stored", "SELECT trade_date, distributor_id, applications FROM registry_arrival",
        "applications", "SELECT trade_date, distributor_id, 1 FROM registry_application",
    ),
    gettext_noop("Positions and applications name what exists"): """
        SELECT 'position' AS kind, id FROM registry_position
        WHERE distributor_id NOT IN (SELECT code FROM registry_distributor)
        OR share_class_id NOT IN (SELECT code FROM funds_shareclass)
        UNION ALL SELECT 'position', id FROM registry_position
        WHERE NOT EXISTS (SELECT FROM registry_account WHERE number = account_id)
        UNION ALL SELECT 'application', id FROM registry_application
        WHERE distributor_id NOT IN (SELECT code FROM registry_distributor)""",
    **SEAL_CHECKS,
}  # fmt: skip


class Difference(NamedTuple):
    check: str
    row: dict[str, object]

    def __str__(self) -> str:
        return f"{gettext(self.check)}: " + ", ".join(f"{name}={value}" for name, value in self.row.items())


def verify(checks: Mapping[str, Check] = CHECKS) -> list[Difference]:
    """The first few differences of each check. None means that the register holds."""
    with snapshot():  # So a run may post meanwhile.
        return [
            Difference(name, row)
            for name, check in checks.items()
            for row in islice(_rows_of(check) if isinstance(check, str) else check(), SHOWN)
        ]


def _rows_of(sql: str) -> list[dict[str, object]]:
    with transaction.atomic(), connection.cursor() as cursor:
        # After a load or a restore the planner may take a table for empty, and read it again for each row of another.
        cursor.execute("SET LOCAL enable_nestloop = off; SET LOCAL jit = off")
        # A plain LIMIT would have the planner bet on finding a difference early, and there should be none.
        cursor.execute(f"WITH found AS MATERIALIZED ({sql}) SELECT * FROM found LIMIT {SHOWN}")
        names = [column.name for column in cursor.description]
        rows = [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]
        transaction.set_rollback(True)  # Which puts the settings back.
    return rows
