"""How a record that answers no application names its holder to a distributor."""

from core.db import fetch
from registry.exchange.outbound.records import Fields, fitting


def known_as(account: str, distributor: str) -> dict[str, str]:
    """SQL: the holder's first trading account that is still open, else the one that it last applied under."""

    # OFFSET 0 keeps the planner to the account's own few applications, and off the distributor's.
    def found(own: str, stated: str, width: int) -> str:
        return f"""coalesce(
            (SELECT {fitting(f"t.{own}", width)} FROM registry_tradingaccount t
             WHERE t.account_id = {account} AND t.distributor_id = {distributor}
             ORDER BY t.closed_on DESC, t.id LIMIT 1),
            (SELECT {fitting(f"o.{stated}", width)} FROM (
                SELECT id, distributor_id, trading_account, branch FROM registry_application
                WHERE account = {account} OFFSET 0) o
             WHERE o.distributor_id = {distributor} AND o.trading_account <> '' ORDER BY o.id DESC LIMIT 1))"""

    return {
        "TAAccountID": account,
        "TransactionAccountID": found("number", "trading_account", 17),
        "BranchCode": f"coalesce(nullif({found('branch', 'branch', 9)}, ''), {distributor})",
    }


OF_POSITION = {**known_as("p.account_id", "p.distributor_id"), "FundCode": "p.share_class_id"}


def holders_at(pairs: set[tuple[str, str]]) -> dict[tuple[str, str], Fields]:
    """The same fields for some (account, distributor) pairs."""
    if not pairs:
        return {}
    columns = known_as("p.account_id", "p.distributor_id")
    rows = fetch(
        f"""SELECT p.account_id, p.distributor_id, {", ".join(columns.values())}
            FROM unnest(%s::varchar[], %s::varchar[]) p (account_id, distributor_id)""",
        [list(column) for column in zip(*pairs, strict=True)],
    )
    return {(account, code): dict(zip(columns, fields, strict=True)) for account, code, *fields in rows}
