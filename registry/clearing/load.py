"""Read the accounts of one part of a run, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Container, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import groupby
from operator import attrgetter
from typing import Any

from core.db import array_of, fetch
from registry.clearing.inputs import Inputs
from registry.rules.day import Day
from registry.rules.orders import Order
from registry.rules.register import Hold, Holder, Holding, Lot

ORDER = """a.id, a.account, a.distributor_id, a.serial, a.submitted_at AT TIME ZONE 'UTC', a.type, a.share_class,
           {quantity}, a.to_class, a.discount, a.if_large, a.method, a.interest, a.ref, {checked_on},
           false, a.business_code = '039'"""
NEW_ORDER = ORDER.format(quantity="coalesce(a.amount, a.shares, 0)", checked_on="NULL")
POSITION = "id, account_id, distributor_id, share_class_id, shares, accrued"
STANDING = "JOIN registry_run run ON run.posting_id = c.posting_id AND run.state = 'posted'"


@dataclass(frozen=True)
class Scope:
    """A range of accounts, or `only` the ones listed."""

    first: str = ""
    stop: str = ""
    only: Sequence[str] | None = None

    def covers(self, column: str) -> str:
        if self.only is not None:
            return f"{column} = ANY (%(only)s::varchar[])"
        return f"{column} >= %(first_account)s" + (f" AND {column} < %(stop_account)s" if self.stop else "")

    @cached_property
    def listed(self) -> str:
        return array_of(self.only or ())

    def fetch(self, sql: str, **params: Any) -> list[Any]:
        return fetch(sql, {"only": self.listed, "first_account": self.first, "stop_account": self.stop, **params})


def load_orders(inputs: Inputs, scope: Scope) -> dict[str, list[Order]]:
    """By account: the day's applications, and what earlier runs left for this one."""
    rows = scope.fetch(
        f"""SELECT {NEW_ORDER} FROM registry_application a
            WHERE trade_date = ANY (%(days)s) AND {scope.covers("account")} ORDER BY account""",
        days=inputs.order_dates,
    )
    subscribing = {row[1] for row in rows if row[5] == "subscribe"}
    if inputs.previous_run:
        rows += scope.fetch(
            f"""SELECT {ORDER.format(quantity="d.shares", checked_on="a.trade_date")}
                FROM registry_deferral d JOIN registry_application a ON a.id = d.application_id
                WHERE d.posting_id = %(run)s AND {scope.covers("d.account")}""",
            run=inputs.previous_run,
        )
    classes = inputs.day.classes.values()
    rows += _accepted_subscriptions(scope, [each.code for each in classes if each.takes_effect])
    if subscribing:
        running = [each.code for each in classes if each.in_offering and not each.takes_effect]
        rows += _accepted_subscriptions(Scope(only=list(subscribing)), running)
    marks = _marks(inputs, scope)
    orders = defaultdict(list)
    for row in rows:
        mark = marks.get(row[0])
        orders[row[1]].append(tuple.__new__(Order, row[:-2] + mark if mark else row))
    return orders


def _marks(inputs: Inputs, scope: Scope) -> dict[int, tuple[bool, bool]]:
    """Whether a direct order is unpaid, and an instalment. Few are either, so this costs less than a join would."""
    rows = scope.fetch(
        f"""SELECT application_id, received_at IS NULL, is_instalment FROM registry_payment
            WHERE trade_date = ANY (%(days)s) AND {scope.covers("account")}
            AND (received_at IS NULL OR is_instalment)""",
        days=inputs.order_dates,
    )
    return {row[0]: row[1:] for row in rows}


def _accepted_subscriptions(scope: Scope, classes: list[str]) -> list[Any]:
    if not classes:
        return []
    return scope.fetch(
        f"""SELECT {ORDER.format(quantity="a.amount - coalesce(c.refund, 0)", checked_on="c.trade_date")}
            FROM registry_confirmation c {STANDING} JOIN registry_application a ON a.id = c.application_id
            WHERE c.status = 'accepted' AND c.share_class = ANY (%(classes)s) AND {scope.covers("c.account")}""",
        classes=classes,
    )


def load_holders(inputs: Inputs, scope: Scope, orders: dict[str, list[Order]]) -> dict[str, Holder]:
    """The accounts that have orders, with all their positions, and the positions that earn or get a dividend."""
    classes = inputs.day.classes.values()
    applying = Scope(only=sorted(orders))
    holders = {account: Holder(account, None, {}, {}) for account in orders}
    for account, investor_type, closed_on in applying.fetch(
        f"SELECT number, investor_type, closed_on FROM registry_account WHERE {applying.covers('number')}"
    ):
        holders[account].investor_type = investor_type
        if closed_on:
            holders[account].barred = "closed_account"
    rows = applying.fetch(f"SELECT {POSITION} FROM registry_position WHERE {applying.covers('account_id')}")
    whole_classes = [each.code for each in classes if each.concerns_every_position]
    if whole_classes and scope.only is None:
        rows += scope.fetch(
            f"""SELECT {POSITION} FROM registry_position WHERE share_class_id = ANY (%(classes)s)
                AND {scope.covers("account_id")} AND (shares > 0 OR accrued <> 0)
                AND account_id <> ALL (%(applying)s::varchar[])""",
            classes=whole_classes,
            applying=applying.listed,
        )

    every_lot = {each.code for each in classes if each.concerns_every_lot}
    leaving = {
        (order.account, order.distributor, order.share_class)
        for own in orders.values()
        for order in own
        if order.type in ("redeem", "convert")
    }
    with_lots = {}
    for position, account, distributor, share_class, shares, accrued in rows:
        holder = holders.get(account)
        if holder is None:
            holder = holders[account] = Holder(account, None, {}, {})
        holding = Holding(position, account, distributor, share_class, shares, accrued, [])
        holder.holdings[distributor, share_class] = holding
        if share_class in every_lot or (account, distributor, share_class) in leaving:
            with_lots[position] = holding.lots
    if inputs.day.class_pairs:
        with_lots |= _may_change_class(holders, orders, inputs.day)
    _load_lots(with_lots)
    if paying := [each.code for each in classes if each.dividend_per_10]:
        _load_dividend_methods(holders, scope, paying)
    for account, holds in groupby(load_holds(inputs.day.trade_date, scope), key=attrgetter("account")):
        if account in holders:
            holders[account].place_holds(list(holds))
    return holders


def _may_change_class(holders: dict[str, Holder], applying: Container[str], day: Day) -> dict[int, list[Lot]]:
    """The lists for the lots of such accounts' paired positions. Most are small, idle and in the lower class."""
    pairs = day.class_pairs
    lots: dict[int, list[Lot]] = {}
    growing = {code for code in pairs if day.classes[code].carries_income or day.classes[code].dividend_per_10}
    for account, holder in holders.items():
        for holding in holder.holdings.values():
            if (pair := pairs.get(holding.share_class)) and (
                holding.share_class == pair.higher
                or holding.shares >= pair.threshold
                or holding.share_class in growing
                or account in applying
            ):
                lots |= {
                    each.id: each.lots for each in holder.holdings.values() if each.id and each.share_class in pairs
                }
                break
    return lots


def load_holds(trade_date: date, scope: Scope) -> list[Hold]:
    """The freezes in force, by account. A frozen account has a row for each position that has gained under it."""
    rows = scope.fetch(
        f"""SELECT f.id, f.account_id, coalesce(f.position_id, c.position_id), f.position_id IS NULL,
                   coalesce(f.shares, 0) + coalesce(sum(c.shares), 0), coalesce(sum(c.income), 0)
            FROM registry_freeze f LEFT JOIN (registry_freezegain c {STANDING}) ON c.freeze_id = f.id
            WHERE {scope.covers("f.account_id")} AND %(day)s BETWEEN f.starts_on AND coalesce(f.ends_on, %(day)s)
            AND (f.lifted_on IS NULL OR f.lifted_on > %(day)s) GROUP BY 1, 2, 3 ORDER BY 2, 1, 3""",
        day=trade_date,
    )
    return [Hold._make(row) for row in rows]


def _load_lots(by_position: dict[int, list[Lot]]) -> None:
    for position, lot, shares, started_on, registered_on, holding_ends_on in fetch(
        """SELECT position_id, id, shares, started_on, registered_on, holding_ends_on FROM registry_lot
           WHERE position_id = ANY (%s::bigint[]) ORDER BY position_id, started_on, id""",
        [array_of(by_position)],
    ):
        by_position[position].append(Lot(lot, shares, started_on, registered_on, holding_ends_on))


def _load_dividend_methods(holders: dict[str, Holder], scope: Scope, classes: list[str]) -> None:
    # Ids follow the order of the runs, and processing order within an account, so the last choice stands.
    for account, share_class, method in scope.fetch(
        f"""SELECT c.account, c.share_class, a.method
            FROM registry_confirmation c {STANDING} JOIN registry_application a ON a.id = c.application_id
            WHERE c.type = 'dividend_method' AND c.status = 'confirmed' AND c.share_class = ANY (%(classes)s)
            AND {scope.covers("c.account")} ORDER BY c.id""",
        classes=classes,
    ):
        if account in holders:
            holders[account].dividend_methods[share_class] = method
