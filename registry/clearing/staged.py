"""Read back from a trial the orders that passed its checks, for the steps that share a total among them."""

from core.db import fetch
from funds.terms import FundTerms
from registry import ledger
from registry.models.postings import row_ids
from registry.rules.orders import Order, processing_order


def staged_orders(run_id: int, fund: FundTerms, types: tuple[str, ...]) -> list[Order]:
    """A fund's valid orders in processing order, each with the yuan or shares that the trial gives it so far."""
    ledger.use_indexes()
    rows = fetch(
        """SELECT a.id, a.account, a.distributor_id, a.serial, a.submitted_at AT TIME ZONE 'UTC', a.type, a.share_class,
                  CASE WHEN a.amount IS NULL THEN c.shares ELSE coalesce(c.amount, a.amount) END,
                  CASE WHEN c.was_deferred OR c.trade_date <> run.trade_date THEN a.trade_date END
           FROM registry_confirmation c JOIN registry_application a ON a.id = c.application_id, registry_run run
           WHERE run.posting_id = %(run)s AND c.id >= %(first)s AND c.id < %(stop)s
           AND c.share_class = ANY (%(classes)s) AND c.type = ANY (%(types)s)
           AND c.status IN ('confirmed', 'partial', 'accepted')""",
        {
            **ledger.bounds(row_ids(run_id)),
            "run": run_id,
            "classes": [each.code for each in fund.classes],
            "types": list(types),
        },
    )
    return sorted(
        (Order(*row[:8])._replace(checked_on=row[8]) if row[8] else Order(*row[:8]) for row in rows),
        key=processing_order,
    )


def whole_outflows(run_id: int, fund: FundTerms) -> list[Order]:
    """A fund's valid outflows, from a run that has not cut them yet."""
    return staged_orders(run_id, fund, ("redeem", "convert"))
