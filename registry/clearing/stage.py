"""Write a part's results as drafts, with COPY."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from functools import cache

from core.db import NULL, array_of, copy_lines, execute, fetch
from registry.ledger import IN_BATCH, bounds
from registry.rules.day import Day
from registry.rules.orders import Outcome, Results
from registry.rules.register import Holder, Move

BY_ACCOUNT = ("registry_confirmation", "registry_deferral")
BY_POSITION = ("registry_entry", "registry_accrual", "registry_dividend")
NO_FIGURES = "\t".join([NULL] * 10)

iso = cache(date.isoformat)


def stage(run_id: int, ids: range, day: Day, results: Results) -> None:
    if max(len(results.moves), len(results.outcomes), len(results.earnings), len(results.payouts)) > len(ids):
        raise OverflowError("A part has too many rows: lower MINGCE_ACCOUNTS_PER_PART")
    _add_positions(results.moves)
    today = iso(day.trade_date)
    copy_lines(
        "registry_confirmation",
        "id, posting_id, confirmed_on, trade_date, was_deferred, application_id, account, share_class, type, status, "
        "reason, nav, shares, amount, fee, net, income, fee_to_fund, deferred, top_up, to_shares",
        _confirmations(run_id, ids, day, results.outcomes),
    )
    copy_lines(
        "registry_entry",
        "id, posting_id, dated_on, position_id, share_class, lot_id, started_on, registered_on, holding_ends_on, "
        "kind, shares, application_id",
        entry_lines(run_id, ids, day.confirmed_on, results.moves),
    )
    copy_lines(
        "registry_deferral",
        "id, posting_id, application_id, account, shares",
        (
            f"{row}\t{run_id}\t{order.id}\t{order.account}\t{shares!s}\n"
            for row, (order, shares) in enumerate(results.deferrals, ids.start)
        ),
    )
    copy_lines(
        "registry_dividend",
        "id, posting_id, record_on, position_id, shares, method, cash, reinvested",
        (
            f"{row}\t{run_id}\t{today}\t{holding.id}\t{holding.shares!s}\t{method}\t{cash!s}\t{reinvested!s}\n"
            for row, (holding, method, cash, reinvested) in enumerate(results.payouts, ids.start)
        ),
    )
    copy_lines(
        "registry_accrual",
        "id, posting_id, first_day, position_id, earned, change",
        (
            f"{row}\t{run_id}\t{today}\t{holding.id}\t{{{','.join(map(str, by_day))}}}\t{holding.accrued - before!s}\n"
            for row, (holding, before, by_day) in enumerate(results.earnings, ids.start)
            if any(by_day) or holding.accrued != before
        ),
    )


def unstage(ids: range, holders: Mapping[str, Holder] | None = None) -> None:
    """Delete the drafts with these ids: all of them, or those of some accounts."""
    params: dict[str, object] = {**bounds(ids)}
    of_accounts = of_positions = ""
    if holders is not None:
        positions = [holding.id for holder in holders.values() for holding in holder.holdings.values() if holding.id]
        params |= {"accounts": array_of(holders), "positions": array_of(positions)}
        of_accounts = "AND account = ANY (%(accounts)s::varchar[])"
        of_positions = "AND position_id = ANY (%(positions)s::bigint[])"
    for tables, condition in ((BY_ACCOUNT, of_accounts), (BY_POSITION, of_positions)):
        for table in tables:
            execute(f"DELETE FROM {table} WHERE {IN_BATCH} {condition}", params)


def _add_positions(moves: Iterable[Move]) -> None:
    new = {(each.account, each.distributor, each.share_class): each for each, *_ in moves if each.id is None}
    if not new:
        return
    # The update changes nothing. It is there so that a position which a discarded trial has just added is returned.
    for position, *key in fetch(
        """INSERT INTO registry_position (account_id, distributor_id, share_class_id)
           SELECT * FROM unnest(%s::varchar[], %s::varchar[], %s::varchar[])
           ON CONFLICT (account_id, distributor_id, share_class_id) DO UPDATE SET shares = registry_position.shares
           RETURNING id, account_id, distributor_id, share_class_id""",
        [array_of(column) for column in zip(*sorted(new), strict=True)],
    ):
        new[tuple(key)].id = position


def _confirmations(run_id: int, ids: range, day: Day, outcomes: Iterable[Outcome]) -> Iterator[str]:
    run = f"{run_id}\t{iso(day.confirmed_on)}"
    of_today = f"{run}\t{iso(day.trade_date)}\tf"
    for row, (order, kind, status, reason, price, deferred) in enumerate(outcomes, ids.start):
        if not order.checked_on or kind == "forced_redeem":
            dates = of_today
        elif kind == "subscribe":
            dates = f"{run}\t{iso(order.checked_on)}\tf"
        else:
            dates = f"{run}\t{iso(day.trade_date)}\tt"
        figures = NO_FIGURES
        if price:
            nav, shares, amount, fee, net, income, fee_to_fund, top_up, to_shares = price
            figures = (
                f"{nav!s}\t{shares!s}\t{amount!s}\t{fee!s}\t{net!s}\t{NULL if income is None else income!s}\t"
                f"{NULL if fee_to_fund is None else fee_to_fund!s}\t{NULL if deferred is None else deferred!s}\t"
                f"{NULL if top_up is None else top_up!s}\t{NULL if to_shares is None else to_shares!s}"
            )
        yield (
            f"{row}\t{dates}\t{order.id}\t{order.account}\t{order.share_class}\t{kind}\t{status}\t{reason}\t{figures}\n"
        )


def entry_lines(posting_id: int, ids: range, dated_on: date, moves: Iterable[Move]) -> Iterator[str]:
    posting = f"{posting_id}\t{iso(dated_on)}"
    for row, (holding, lot, kind, shares, application) in enumerate(moves, ids.start):
        if lot.id is None:
            lot.id = row
        yield (
            f"{row}\t{posting}\t{holding.id}\t{holding.share_class}\t{lot.id}\t{iso(lot.started_on)}\t"
            f"{iso(lot.registered_on)}\t{iso(lot.holding_ends_on)}\t{kind}\t{shares!s}\t{application or NULL}\n"
        )
