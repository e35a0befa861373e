"""Write a part's results as drafts, with COPY."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from functools import cache, lru_cache

from core.db import NULL, array_of, copy_lines, execute, fetch
from registry.ledger import IN_BATCH, bounds
from registry.rules.day import Day
from registry.rules.orders import Outcome, Results
from registry.rules.register import Holder, Holding, Move

BY_ACCOUNT = ("registry_confirmation", "registry_deferral")
BY_POSITION = ("registry_entry", "registry_accrual", "registry_dividend", "registry_freezegain", "registry_classchange")
FIVE_NULLS = "\t".join([NULL] * 5)
NO_FIGURES = f"{FIVE_NULLS}\t{FIVE_NULLS}"

iso = cache(date.isoformat)


def stage(run_id: int, ids: range, day: Day, results: Results) -> None:
    if max(len(results.moves), len(results.outcomes), len(results.earnings), len(results.payouts)) > len(ids):
        raise OverflowError("A part has too many rows: lower MINGCE_ACCOUNTS_PER_PART")
    _add_positions([move.holding for move in results.moves] + results.bought_for_nothing)
    today, earned_from = iso(day.trade_date), iso(day.covers_from)
    copy_lines(
        "registry_confirmation",
        "id, posting_id, confirmed_on, trade_date, was_deferred, application_id, account, share_class, type, status, "
        "reason, refund, nav, shares, amount, fee, net, income, fee_to_fund, deferred, top_up, to_shares",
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
            f"{row}\t{run_id}\t{today}\t{each.holding.id}\t{each.holding.shares!s}\t"
            f"{each.method}\t{each.cash!s}\t{each.reinvested!s}\n"
            for row, each in enumerate(results.payouts, ids.start)
        ),
    )
    copy_lines(
        "registry_accrual",
        "id, posting_id, first_day, position_id, earned, change",
        (
            f"{row}\t{run_id}\t{earned_from}\t{each.holding.id}\t{{{','.join(map(str, each.by_day))}}}\t"
            f"{each.holding.accrued - each.accrued_before!s}\n"
            for row, each in enumerate(results.earnings, ids.start)
            if any(each.by_day) or each.holding.accrued != each.accrued_before
        ),
    )
    copy_lines(
        "registry_freezegain",
        "id, posting_id, position_id, freeze_id, shares, income, cash",
        (
            f"{row}\t{run_id}\t{each.holding.id}\t{each.freeze}\t{each.shares}\t{each.income}\t{each.cash}\n"
            for row, each in enumerate(results.gains, ids.start)
        ),
    )
    if results.class_changes:
        copy_lines(
            "registry_classchange",
            "id, posting_id, position_id, target_id, shares, accrued, threshold, is_upgrade",
            (
                f"{row}\t{run_id}\t{each.source.id}\t{each.target.id}\t{each.shares}\t{each.accrued}\t"
                f"{each.threshold}\t{each.is_upgrade}\n"
                for row, each in enumerate(results.class_changes, ids.start)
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
    conditions = dict.fromkeys(BY_ACCOUNT, of_accounts) | dict.fromkeys(BY_POSITION, of_positions)
    execute(";".join(f"DELETE FROM {table} WHERE {IN_BATCH} {which}" for table, which in conditions.items()), params)


def _add_positions(holdings: Iterable[Holding]) -> None:
    new = {(each.account, each.distributor, each.share_class): each for each in holdings if each.id is None}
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
    for row, outcome in enumerate(outcomes, ids.start):
        order, price = outcome.order, outcome.price
        if not order.checked_on or outcome.type == "forced_redeem":
            dates = of_today
        elif outcome.type == "subscribe":
            dates = f"{run}\t{iso(order.checked_on)}\tf"
        else:
            dates = f"{run}\t{iso(day.trade_date)}\tt"
        if price is None:
            figures = NO_FIGURES
        elif outcome.type == "purchase":
            figures = f"{price.nav!s}\t{price.shares!s}\t{price.amount!s}\t{price.fee!s}\t{price.net!s}\t{FIVE_NULLS}"
        else:
            more = (price.income, price.fee_to_fund, outcome.deferred, price.top_up, price.to_shares)
            rest = "\t".join([NULL if figure is None else str(figure) for figure in more])
            figures = f"{price.nav!s}\t{price.shares!s}\t{price.amount!s}\t{price.fee!s}\t{price.net!s}\t{rest}"
        yield (
            f"{row}\t{dates}\t{order.id}\t{order.account}\t{order.share_class}\t"
            f"{outcome.type}\t{outcome.status}\t{outcome.reason}\t{outcome.refund or NULL}\t{figures}\n"
        )


def entry_lines(posting_id: int, ids: range, dated_on: date, moves: Iterable[Move]) -> Iterator[str]:
    posting = f"{posting_id}\t{iso(dated_on)}"
    for row, move in enumerate(moves, ids.start):
        holding, lot = move.holding, move.lot
        if lot.id is None:
            lot.id = row
        dates = _lot_dates(lot.started_on, lot.registered_on, lot.holding_ends_on)
        yield (
            f"{row}\t{posting}\t{holding.id}\t{holding.share_class}\t{lot.id}\t{dates}\t"
            f"{move.kind}\t{move.shares!s}\t{move.application or NULL}\n"
        )


@lru_cache(maxsize=10_000)
def _lot_dates(*dates: date) -> str:
    return "\t".join(map(iso, dates))
