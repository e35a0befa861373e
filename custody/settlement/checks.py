"""What `mingce verify` proves of settlement. The queries share nothing with the flows that they check."""

from django.utils.translation import gettext_noop

from registry.verify import disagree

READ = "posting_id IN (SELECT run_id FROM custody_settledrun)"
CONFIRMATIONS = f"""registry_confirmation c JOIN registry_application a ON a.id = c.application_id
                    JOIN funds_shareclass class ON class.code = c.share_class WHERE {READ}"""
CASH_DIVIDENDS = f"registry_dividend JOIN registry_position p ON p.id = position_id WHERE method = 'cash' AND {READ}"
HELD_BACK = f"registry_freezegain JOIN registry_position p ON p.id = position_id WHERE {READ}"

CHECKS = {
    gettext_noop("Each fund’s settlement equals its confirmations and dividends"): disagree(
        "run, class",
        "settled", "SELECT run_id, share_class_id, amount FROM custody_cashitem "
                   "WHERE side IN ('fund', 'dividend') AND run_id IS NOT NULL",
        "confirmed", f"""SELECT posting_id, c.share_class, CASE c.type WHEN 'purchase' THEN -net
                             WHEN 'subscribe' THEN -net - income ELSE net + fee - fee_to_fund END
                         FROM {CONFIRMATIONS} AND net IS NOT NULL
                         UNION ALL SELECT posting_id, to_class, -net FROM {CONFIRMATIONS} AND to_shares IS NOT NULL
                         UNION ALL SELECT posting_id, share_class_id, cash FROM {CASH_DIVIDENDS}""",
    ),
    gettext_noop("Each distributor’s settlement equals its confirmations and dividends"): disagree(
        "run, distributor",
        "settled", "SELECT run_id, distributor_id, amount FROM custody_cashitem "
                   "WHERE side = 'distributor' AND run_id IS NOT NULL",
        "confirmed", f"""SELECT posting_id, distributor_id, CASE c.type WHEN 'purchase' THEN net
                             WHEN 'convert' THEN fee_to_fund - fee ELSE fee_to_fund - fee - net END
                         FROM {CONFIRMATIONS} AND net IS NOT NULL AND c.type <> 'subscribe'
                         UNION ALL SELECT posting_id, distributor_id, -coalesce(fee, 0) - coalesce(refund, 0) + CASE
                             WHEN c.trade_date = (SELECT trade_date FROM registry_run WHERE posting_id = c.posting_id)
                             THEN a.amount ELSE 0 END
                         FROM {CONFIRMATIONS} AND c.type = 'subscribe'
                         AND (status NOT IN ('rejected', 'cancelled') OR reason = 'offering_failed')
                         UNION ALL SELECT posting_id, distributor_id, -cash FROM {CASH_DIVIDENDS}
                         UNION ALL SELECT posting_id, distributor_id, cash FROM {HELD_BACK}""",
    ),
    gettext_noop("Each adjustment’s settlement equals its lines"): disagree(
        "source, side, class, distributor",
        "settled", "SELECT source, side, share_class_id, distributor_id, amount FROM custody_cashitem "
                   "WHERE source LIKE 'adjustment-%' AND side <> 'distributor'",
        "lines", """SELECT 'adjustment-' || posting_id, side, share_class_id, distributor_id, cash
                    FROM (SELECT posting_id, position_id, 'fund' AS side, cash FROM registry_adjustmentline
                          UNION ALL SELECT posting_id, position_id, 'frozen', -cash FROM registry_freezegain) moved
                    JOIN registry_position p ON p.id = position_id
                    WHERE 'adjustment-' || posting_id IN (SELECT source FROM custody_cashitem)""",
    ),
    gettext_noop("No adjustment was left out of settlement"): """
        SELECT dated_on, cause FROM registry_adjustment WHERE pays_on IS NOT NULL
        AND posting_id < (SELECT max(run_id) FROM custody_settledrun)
        AND 'adjustment-' || posting_id NOT IN (SELECT source FROM custody_cashitem)""",
    gettext_noop("Each transfer equals its items"): disagree(
        "settlement",
        "stored", "SELECT id, amount FROM custody_settlement",
        "items", "SELECT settlement_id, amount FROM custody_cashitem",
    ),
    gettext_noop("The clearing account comes back to zero"): """
        SELECT run_id AS run, source, sum(amount) AS left_over FROM custody_cashitem
        GROUP BY run_id, source HAVING sum(amount) <> 0""",
    # The latest runs may still be waiting for beat.
    gettext_noop("No released run was left out of settlement"): f"""
        SELECT trade_date FROM registry_run WHERE released_at IS NOT NULL AND NOT {READ}
        AND trade_date < (SELECT max(trade_date) FROM registry_run WHERE {READ})""",
}  # fmt: skip
