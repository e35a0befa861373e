"""Listing what each released run, and each adjustment, owes to the direct channel's holders."""

from django.db import transaction

from core.db import execute
from custody.models import PayoutAdjustment, PayoutRun
from custody.settlement.adjustments import kind_of
from funds.calendar import Calendar
from funds.operations import load_calendar
from registry.ledger import bounds
from registry.models import DIRECT_CHANNEL, Adjustment, Decision, Run
from registry.models.postings import row_ids
from registry.review.large import payment_due

INSERT = """INSERT INTO custody_payout
    (kind, source, application_id, freeze_id, account, share_class, fund_id, trade_date, amount, due_on, state)"""
OF_CONFIRMATIONS = f"""{INSERT}
    SELECT kind, id, application_id, NULL, account, share_class, fund_id, %(day)s, amount, due_on, 'owed' FROM (
        SELECT c.id, c.application_id, c.account, c.share_class, class.fund_id,
            CASE WHEN pays_in THEN 'refund' ELSE c.type END AS kind,
            CASE WHEN NOT pays_in THEN c.net
                 WHEN c.refund IS NOT NULL THEN c.refund
                 -- A capped offering may have refunded a part already.
                 ELSE a.amount - (SELECT coalesce(sum(earlier.refund), 0) FROM registry_confirmation earlier
                                  JOIN registry_run run ON run.posting_id = earlier.posting_id AND run.state = 'posted'
                                  WHERE earlier.application_id = a.id AND earlier.id < c.id) END AS amount,
            CASE WHEN c.reason = 'offering_failed' THEN %(confirmed_on)s
                 WHEN pays_in THEN %(refund_due)s ELSE coalesce(delayed.due_on, %(due)s) END AS due_on
        FROM registry_confirmation c
        JOIN registry_application a ON a.id = c.application_id AND a.distributor_id = %(direct)s
        CROSS JOIN LATERAL (SELECT c.type IN ('purchase', 'subscribe') AS pays_in) direction
        LEFT JOIN funds_shareclass class ON class.code = c.share_class
        LEFT JOIN unnest(%(delayed)s::text[], %(delayed_to)s::date[]) delayed (fund, due_on)
            ON delayed.fund = class.fund_id
        WHERE c.id >= %(first)s AND c.id < %(stop)s AND (
            c.type IN ('redeem', 'forced_redeem')
            OR pays_in AND (c.refund > 0 OR c.status IN ('rejected', 'cancelled')) AND NOT EXISTS (
                SELECT FROM registry_payment WHERE application_id = a.id AND received_at IS NULL))
    ) owed WHERE amount > 0 ORDER BY id"""
# What each freeze holds back of a sum, and the rest.
PARTS = """parts AS (
    SELECT cash.id, held.freeze_id, held.cash AS amount FROM cash JOIN held USING (position_id)
    UNION ALL
    SELECT cash.id, NULL, cash.cash - coalesce(sum(held.cash), 0)
    FROM cash LEFT JOIN held USING (position_id) GROUP BY cash.id, cash.cash)"""
OF_DIVIDENDS = f"""
    WITH held AS (
        SELECT position_id, freeze_id, cash FROM registry_freezegain
        WHERE id >= %(first)s AND id < %(stop)s AND cash > 0
    ), cash AS (
        SELECT d.id, d.position_id, d.cash, p.account_id, p.share_class_id, class.fund_id,
               coalesce(plan.paid_on, %(confirmed_on)s) AS due_on
        FROM registry_dividend d
        JOIN registry_position p ON p.id = d.position_id AND p.distributor_id = %(direct)s
        JOIN funds_shareclass class ON class.code = p.share_class_id
        LEFT JOIN funds_dividendplan plan ON (plan.share_class_id, plan.record_on) = (p.share_class_id, d.record_on)
        WHERE d.id >= %(first)s AND d.id < %(stop)s AND d.reinvested = 0
    ), {PARTS} {INSERT}
    SELECT 'cash_dividend', id, NULL, freeze_id, account_id, share_class_id, fund_id, %(day)s, amount, due_on, 'owed'
    FROM parts JOIN cash USING (id) WHERE amount > 0 ORDER BY id, freeze_id"""

OF_LINES = f"""
    WITH held AS (
        SELECT position_id, freeze_id, cash FROM registry_freezegain WHERE id >= %(first)s AND id < %(stop)s
    ), cash AS (
        SELECT line.id, line.position_id, line.cash, p.account_id, p.share_class_id, class.fund_id
        FROM registry_adjustmentline line
        JOIN registry_position p ON p.id = line.position_id AND p.distributor_id = %(direct)s
        JOIN funds_shareclass class ON class.code = p.share_class_id
        WHERE line.id >= %(first)s AND line.id < %(stop)s
    ), {PARTS} {INSERT}
    SELECT %(kind)s, id, NULL, freeze_id, account_id, share_class_id, fund_id, %(day)s, amount, %(due)s, 'owed'
    FROM parts JOIN cash USING (id) WHERE amount > 0 ORDER BY id, freeze_id"""


def collect_payouts() -> int:
    """Read the adjustments and released runs that have not been read, oldest first. Gives how many payouts they owe."""
    unread = Adjustment.objects.exclude(pays_on=None).exclude(pk__in=PayoutAdjustment.objects.values("adjustment"))
    return sum(map(_collect_adjustment, unread.order_by("pk"))) + _collect_runs()


@transaction.atomic
def _collect_adjustment(adjustment: Adjustment) -> int:
    claim = "INSERT INTO custody_payoutadjustment (adjustment_id) VALUES (%s) ON CONFLICT DO NOTHING"
    if not execute(claim, [adjustment.pk]):
        return 0
    values = {"kind": kind_of(adjustment.cause).value, "day": adjustment.dated_on, "due": adjustment.pays_on}
    return execute(OF_LINES, {**values, **bounds(row_ids(adjustment.pk)), "direct": DIRECT_CHANNEL})


def _collect_runs() -> int:
    unread = Run.objects.exclude(released_at=None).exclude(pk__in=PayoutRun.objects.values("run"))
    runs = list(unread.only("trade_date", "confirmed_on").order_by("trade_date"))
    if not runs:
        return 0
    calendar = load_calendar()
    return sum(_collect(run, calendar) for run in runs)


@transaction.atomic
def _collect(run: Run, calendar: Calendar) -> int:
    day, ids = run.trade_date, row_ids(run.pk)
    # A second worker waits here for the first, and then has nothing to do.
    claim = "INSERT INTO custody_payoutrun (run_id, trade_date) VALUES (%s, %s) ON CONFLICT DO NOTHING"
    if not execute(claim, [run.pk, day]):
        return 0
    decisions = Decision.objects.filter(trade_date=day, payment_delay__gt=0, fund__large_days__run=run)
    delays = dict(decisions.values_list("fund", "payment_delay"))
    values = {
        "first": ids.start,
        "stop": ids.stop,
        "direct": DIRECT_CHANNEL,
        "day": day,
        "confirmed_on": calendar.on_or_after(run.confirmed_on),
        "due": payment_due(day, 0, calendar),
        "refund_due": calendar.after(day, 2),
        "delayed": list(delays),
        "delayed_to": [payment_due(day, delay, calendar) for delay in delays.values()],
    }
    return execute(OF_CONFIRMATIONS, values) + execute(OF_DIVIDENDS, values)
