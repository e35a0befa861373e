"""The five result files of a replay. The database writes them, so no row passes through Python."""

from pathlib import Path

from django.db import connection

from core.db import fetch
from core.files import write_whole
from funds.operations import load_calendar

POSITION = "p.account_id AS account, p.distributor_id AS distributor, p.share_class_id AS class"
# The only text from users here is codes, and registry.codes lets none of them begin a formula.
QUERIES = {
    "confirmations.csv": """
        SELECT c.trade_date, c.confirmed_on AS confirm_date, a.distributor_id AS distributor,
               a.serial AS id, c.type, a.account, nullif(a.share_class, '') AS class,
               c.status, nullif(c.reason, '') AS reason,
               round(c.nav, greatest(4, min_scale(c.nav))) AS nav,
               c.shares, c.amount, c.fee, c.fee_to_fund, c.income, c.net, c.deferred,
               CASE WHEN c.type <> 'forced_redeem' THEN nullif(a.to_class, '') END AS to_class, c.to_shares
        FROM registry_confirmation c JOIN registry_application a ON a.id = c.application_id
        WHERE c.status <> 'accepted' AND c.posting_id IN (SELECT posting_id FROM registry_run WHERE state = 'posted')
    """,
    "lots.csv": f"""
        SELECT {POSITION}, l.started_on AS start_date, m.matures_on, l.shares
        FROM (SELECT position_id, started_on, max(holding_ends_on) AS ends_on, sum(shares) AS shares
              FROM registry_lot GROUP BY position_id, started_on) l
        JOIN registry_position p ON p.id = l.position_id
        JOIN unnest(%(ends)s::date[], %(maturities)s::date[]) m (ends_on, matures_on) USING (ends_on)
    """,
    "large_days.csv": """
        SELECT r.trade_date, d.fund_id AS fund, d.base, d.net_redemption, d.requested, d.accepted
        FROM registry_largeday d JOIN registry_run r ON r.posting_id = d.run_id
        WHERE r.state = 'posted' ORDER BY 1, 2
    """,
    "dividends.csv": f"""
        SELECT d.record_on AS record_date, {POSITION}, d.shares, d.method, d.cash, d.reinvested
        FROM registry_dividend d JOIN registry_position p ON p.id = d.position_id
        WHERE d.posting_id IN (SELECT posting_id FROM registry_run WHERE state = 'posted')
    """,
    "accrued.csv": f"SELECT {POSITION}, p.accrued FROM registry_position p WHERE p.accrued <> 0",
}


def write_results(folder: Path) -> None:
    calendar = load_calendar()
    ends = [day for (day,) in fetch("SELECT DISTINCT holding_ends_on FROM registry_lot")]
    params = {"ends": ends, "maturities": [calendar.on_or_after(day) for day in ends]}
    for name, query in QUERIES.items():
        with (
            connection.cursor() as cursor,
            cursor.copy(f"COPY ({query}) TO STDOUT (FORMAT csv, HEADER)", params) as copy,
        ):
            write_whole(folder / name, map(bytes, copy))
