"""What the register has on record for the accounts of a replay. Each is one query for all of them."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from core.db import fetch
from registry.clearing.load import STANDING, Scope
from registry.ledger import IN_BATCH, bounds
from registry.models.postings import row_ids
from registry.rules.register import Hold, Holder, Holding, Lot

OF_SCOPE = "position_id IN (SELECT id FROM registry_position WHERE account_id = ANY (%(only)s::varchar[]))"
POSTED = "posting_id IN (SELECT id FROM registry_posting WHERE posted_at IS NOT NULL)"
LOT = "started_on, registered_on, holding_ends_on"


class Confirmed(NamedTuple):
    status: str
    reason: str
    shares: Decimal | None
    deferred: Decimal | None
    refund: Decimal | None
    net: Decimal | None
    to_shares: Decimal | None


def holders_before(posting_id: int, scope: Scope) -> dict[str, Holder]:
    """The accounts as the journal had them before a posting. None is barred: the runs' outcomes say who was."""
    first = row_ids(posting_id).start
    holders = {
        number: Holder(number, investor_type)
        for number, investor_type in scope.fetch(
            f"SELECT number, investor_type FROM registry_account WHERE {scope.covers('number')}"
        )
    }
    holdings = {}
    for position, account, distributor, code in scope.fetch(
        f"""SELECT id, account_id, distributor_id, share_class_id FROM registry_position
            WHERE {scope.covers("account_id")}"""
    ):
        holdings[position] = holders[account].holdings[distributor, code] = Holding(
            position, account, distributor, code
        )
    for position, *lot in scope.fetch(
        f"""SELECT position_id, lot_id, sum(shares), {LOT} FROM registry_entry
            WHERE id < %(first)s AND {OF_SCOPE} AND {POSTED}
            GROUP BY position_id, lot_id, {LOT} HAVING sum(shares) > 0 ORDER BY started_on, lot_id""",
        first=first,
    ):
        holdings[position].lots.append(Lot(*lot))
        holdings[position].shares += lot[1]
    for position, accrued in scope.fetch(
        f"SELECT position_id, sum(change) FROM registry_accrual WHERE id < %(first)s AND {OF_SCOPE} AND {POSTED} "
        "GROUP BY 1",
        first=first,
    ):
        holdings[position].accrued = accrued
    for account, code, method in scope.fetch(
        f"""SELECT c.account, c.share_class, a.method
            FROM registry_confirmation c {STANDING} JOIN registry_application a ON a.id = c.application_id
            WHERE c.type = 'dividend_method' AND c.status = 'confirmed' AND c.id < %(first)s
            AND {scope.covers("c.account")} ORDER BY c.id""",
        first=first,
    ):
        holders[account].dividend_methods[code] = method
    return holders


def holdings_now(scope: Scope, classes: list[str]) -> dict[tuple[str, str, str], Holding]:
    of_classes = f"{scope.covers('account_id')} AND share_class_id = ANY (%(classes)s)"
    holdings = {
        row[0]: Holding(*row)
        for row in scope.fetch(
            f"""SELECT id, account_id, distributor_id, share_class_id, shares, accrued FROM registry_position
                WHERE {of_classes}""",
            classes=classes,
        )
    }
    for position, *lot in scope.fetch(
        f"""SELECT position_id, lot.id, lot.shares, {LOT} FROM registry_lot lot
            JOIN registry_position p ON p.id = position_id WHERE {of_classes} ORDER BY started_on, lot.id""",
        classes=classes,
    ):
        holdings[position].lots.append(Lot(*lot))
    return {(each.account, each.distributor, each.share_class): each for each in holdings.values()}


def confirmations_of(run_id: int, scope: Scope) -> dict[tuple[int, bool], Confirmed]:
    """By application, and whether it is the small balance that the application left."""
    rows = scope.fetch(
        f"""SELECT application_id, type = 'forced_redeem', status, reason, shares, deferred, refund, net, to_shares
            FROM registry_confirmation WHERE {IN_BATCH} AND {scope.covers("account")}""",
        **bounds(row_ids(run_id)),
    )
    return {(row[0], row[1]): Confirmed(*row[2:]) for row in rows}


def dividends_of(run_id: int, scope: Scope) -> dict[tuple[str, str, str], tuple[Decimal, Decimal]]:
    """Each position's cash paid, and shares reinvested."""
    rows = scope.fetch(
        f"""SELECT account_id, distributor_id, share_class_id,
                   CASE method WHEN 'cash' THEN cash ELSE 0.00 END, reinvested
            FROM (SELECT * FROM registry_dividend WHERE {IN_BATCH}) paid JOIN registry_position p ON p.id = position_id
            WHERE {scope.covers("account_id")}""",
        **bounds(row_ids(run_id)),
    )
    return {row[:3]: row[3:] for row in rows}


def class_moves_of(run_id: int, scope: Scope) -> dict[tuple[str, str, str, str], Decimal]:
    """By position and `class_out` or `class_in`, the shares that changed class."""
    rows = scope.fetch(
        f"""SELECT account_id, distributor_id, share_class_id, kind, abs(sum(moved.shares))
            FROM (SELECT * FROM registry_entry WHERE {IN_BATCH} AND kind IN ('class_out', 'class_in')) moved
            JOIN registry_position p ON p.id = position_id WHERE {scope.covers("account_id")} GROUP BY 1, 2, 3, 4""",
        **bounds(row_ids(run_id)),
    )
    return {row[:4]: row[4] for row in rows}


def earned_in(run_id: int, classes: list[str]) -> dict[tuple[str, str, str], Decimal]:
    rows = fetch(
        f"""SELECT account_id, distributor_id, share_class_id, sum(part)
            FROM (SELECT * FROM registry_accrual WHERE {IN_BATCH}) accrual
            JOIN registry_position p ON p.id = position_id, unnest(earned) part
            WHERE share_class_id = ANY (%(classes)s) GROUP BY 1, 2, 3""",
        {**bounds(row_ids(run_id)), "classes": classes},
    )
    return {row[:3]: row[3] for row in rows}


def holds_on(trade_date: date) -> dict[str, list[Hold]]:
    """By account, the freezes as they stood for a past run: without later gains, and with shares since moved."""
    holds = defaultdict(list)
    for row in fetch(
        f"""SELECT f.id, f.account_id, coalesce(f.position_id, c.position_id), f.position_id IS NULL,
                   coalesce(f.shares + (SELECT coalesce(sum(shares), 0) FROM registry_transfer
                                        WHERE freeze_id = f.id AND dated_on > %(day)s), 0) + coalesce(sum(c.shares), 0),
                   coalesce(sum(c.income), 0)
            FROM registry_freeze f LEFT JOIN (registry_freezegain c {STANDING} AND run.trade_date < %(day)s)
            ON c.freeze_id = f.id
            WHERE %(day)s BETWEEN f.starts_on AND coalesce(f.ends_on, %(day)s)
            AND (f.lifted_on IS NULL OR f.lifted_on > %(day)s) GROUP BY 1, 2, 3 ORDER BY 2, 1, 3""",
        {"day": trade_date},
    ):
        holds[row[1]].append(Hold._make(row))
    return holds
