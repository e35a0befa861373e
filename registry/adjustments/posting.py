"""Posting an adjustment, in a number of queries that does not grow with its lines."""

import json
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core.db import copy_rows, execute, fetch
from core.money import ZERO, r2
from core.problems import Refused
from funds.deadlines import months_after
from funds.operations import load_calendar
from registry import ledger
from registry.adjustments.frozen import hold_back
from registry.adjustments.lines import Line
from registry.holdings import unreleased_runs
from registry.locks import lock_register
from registry.models import Adjustment, Posting
from registry.models.postings import row_ids
from registry.registrar import next_trade_date

BATCH = 30_000
DATES = "started_on, registered_on, holding_ends_on"
TABLES = """
    CREATE TEMP TABLE asked_line (place int, account varchar COLLATE "C", distributor varchar COLLATE "C",
        share_class varchar COLLATE "C", shares numeric, accrued numeric, cash numeric, names_lots bool, facts jsonb);
    CREATE TEMP TABLE asked_lot (place int, shares numeric, lot_id bigint,
        started_on date, registered_on date, holding_ends_on date, turn serial)
"""
PLACE = """
    INSERT INTO registry_position (account_id, distributor_id, share_class_id)
    SELECT account, distributor, share_class FROM asked_line WHERE NOT EXISTS (
        SELECT FROM registry_position
        WHERE (account_id, distributor_id, share_class_id) = (account, distributor, share_class))
    ORDER BY 1, 2, 3 ON CONFLICT DO NOTHING;
    CREATE TEMP TABLE placed_line AS
    SELECT line.*, p.id AS position_id, p.shares AS held FROM asked_line line JOIN registry_position p
    ON (account_id, distributor_id, share_class_id) = (account, distributor, share_class);
    ANALYZE placed_line
"""
CHOOSE_LOTS = """
    INSERT INTO asked_lot (place, shares, lot_id)
    SELECT place, line.shares, (SELECT id FROM registry_lot WHERE position_id = line.position_id
                                ORDER BY started_on, id LIMIT 1)
    FROM placed_line line WHERE NOT names_lots AND line.shares > 0
    UNION ALL
    SELECT place, -least(shares, wanted - earlier), id FROM (
        SELECT place, lot.id, lot.shares, -line.shares AS wanted,
               sum(lot.shares) OVER (PARTITION BY place ORDER BY started_on, lot.id) - lot.shares AS earlier
        FROM placed_line line JOIN registry_lot lot USING (position_id) WHERE NOT names_lots AND line.shares < 0) lots
    WHERE earlier < wanted;
    ANALYZE asked_lot
"""
KEY = "SELECT account, distributor, share_class"
FORM_FAULTS = {
    f"{KEY} FROM asked_line GROUP BY 1, 2, 3 HAVING count(*) > 1": gettext_lazy("it has more than one line"),
    f"""{KEY} FROM asked_line WHERE NOT EXISTS (SELECT FROM registry_account WHERE number = account)
        OR distributor NOT IN (SELECT code FROM registry_distributor)
        OR share_class NOT IN (SELECT code FROM funds_shareclass)""": gettext_lazy(
        "there is no such account, distributor or class"
    ),
}
SHARE_FAULTS = {
    f"{KEY} FROM placed_line WHERE held + shares < 0": gettext_lazy("more shares would be taken than are held"),
    """SELECT account, distributor, line.share_class FROM placed_line line JOIN (
            SELECT place, lot_id, sum(shares) AS change FROM asked_lot WHERE lot_id IS NOT NULL GROUP BY 1, 2) asked
        USING (place)
        LEFT JOIN registry_entry opener ON opener.id = asked.lot_id AND opener.lot_id = opener.id
        LEFT JOIN registry_lot lot ON lot.id = asked.lot_id
        WHERE opener.position_id IS DISTINCT FROM line.position_id
        OR coalesce(lot.shares, 0) + change < 0""": gettext_lazy("a lot is not its own, or has too few shares"),
}
ENTRIES = f"""
    INSERT INTO registry_entry (id, lot_id, posting_id, position_id, share_class, kind, shares, dated_on, {DATES})
    SELECT asked.id, coalesce(asked.lot_id, asked.id), %(posting)s, asked.position_id, asked.share_class, 'adjustment',
           asked.shares, %(day)s,
           coalesce(opener.started_on, asked.started_on, %(day)s),
           coalesce(opener.registered_on, asked.registered_on, asked.started_on, %(day)s),
           coalesce(opener.holding_ends_on, asked.holding_ends_on, asked.started_on, %(day)s)
    FROM (SELECT %(first)s + row_number() OVER (ORDER BY position_id, lot.shares < 0, turn) AS id,
                 lot.*, position_id, share_class FROM asked_lot lot JOIN placed_line USING (place)) asked
    LEFT JOIN registry_entry opener ON opener.id = asked.lot_id
"""
LINES = """
    INSERT INTO registry_adjustmentline (id, posting_id, position_id, shares, accrued, cash, facts)
    SELECT %(first)s + row_number() OVER (ORDER BY account, distributor, share_class), %(posting)s, position_id,
           shares, accrued, cash, facts FROM placed_line
"""
ACCRUALS = """
    INSERT INTO registry_accrual (id, posting_id, position_id, first_day, earned, change)
    SELECT %(first)s + row_number() OVER (ORDER BY position_id), %(posting)s, position_id, %(day)s, '{}', accrued
    FROM placed_line WHERE accrued <> 0
"""


def adjustment_day() -> date:
    """The date for an adjustment that is posted now: the next trade date to clear, ahead of its applications."""
    return next_trade_date(load_calendar())


def first_pay_day() -> date:
    """The adjustment's own day is too soon: the last release made that day's settlements final."""
    return load_calendar().after(adjustment_day())


def pay_day_fault(day: date, first: date) -> str | None:
    """Within a year, as a mistyped one could not be undone."""
    calendar, last = load_calendar(), months_after(first, 12)
    if first <= day <= last and calendar.is_working_day(day):
        return None
    return _("Choose a working day from %(first)s to %(last)s.") % {"first": first, "last": last}


@transaction.atomic
def post_adjustment(
    cause: str,
    fund: str,
    source: str,
    dated_on: date,
    lines: Iterable[Line],
    *,
    pays_on: date | None = None,
    facts: Mapping[str, Any] | None = None,
) -> Adjustment:
    """Post all the lines or none. One that changes nothing is left out. Cash is due the next working day by default.

    Whoever works the lines out from the register should take its lock first.
    """
    lock_register()
    _check(Adjustment.Cause(cause), source, dated_on, pays_on)
    # Reading the lines may take queries, and none can run during a COPY.
    wanted = [line for line in lines if not line.is_empty]
    if cause in Adjustment.LIQUIDATION and any(line.shares > 0 or line.cash < 0 for line in wanted):
        raise ValueError("A liquidation only pays cash and cancels shares")
    _stage(wanted)
    posting = Posting.objects.create(kind=Posting.Kind.ADJUSTMENT)
    ids = row_ids(posting.id)
    params = {"posting": posting.id, "first": ids.start, "day": dated_on}
    execute(LINES, params)
    count = max(execute(ENTRIES, params), execute(ACCRUALS, params))
    execute("DROP TABLE asked_line, asked_lot, placed_line")
    has_cash = any(line.cash for line in wanted)
    adjustment = Adjustment.objects.create(
        posting=posting,
        cause=cause,
        fund_id=fund,
        source=source,
        dated_on=dated_on,
        pays_on=(pays_on or load_calendar().after(dated_on)) if has_cash else None,
        facts=dict(facts or {}),
    )
    if has_cash:
        hold_back(adjustment)
    ledger.sum_movements(posting.id)
    used = ids[: count + 1]
    ledger.post(posting.id, [used[start : start + BATCH] for start in range(0, len(used), BATCH)])
    # The caller's next queries may well read a whole fund, which the ledger's settings would slow.
    execute("RESET enable_seqscan; RESET enable_mergejoin; RESET enable_hashjoin")
    adjustment.refresh_from_db()
    return adjustment


def _check(cause: str, source: str, dated_on: date, pays_on: date | None) -> None:
    if run := unreleased_runs().first():
        why = _("The run of %(day)s is posted but not released. Release it first: an adjustment would bar its undo.")
        raise Refused(why % {"day": run.trade_date})
    if Adjustment.objects.filter(cause=cause, source=source).exists():
        raise Refused(_("This adjustment has been posted already."))
    if dated_on < adjustment_day():
        raise Refused(_("%(day)s has been cleared already.") % {"day": dated_on})
    if pays_on and pays_on <= dated_on:
        raise Refused(_("Cash must be due after the adjustment's date, %(day)s.") % {"day": dated_on})


def _stage(lines: list[Line]) -> None:
    for line in lines:
        _check_figures(line)
    execute(TABLES)
    columns = "place, account, distributor, share_class, shares, accrued, cash, names_lots, facts"
    copy_rows("asked_line", columns, _rows(lines))
    lots = ((place, *lot) for place, line in enumerate(lines) for lot in line.lots if lot.shares)
    copy_rows("asked_lot", f"place, shares, lot_id, {DATES}", lots)
    execute("ANALYZE asked_line")
    _refuse_any(FORM_FAULTS)
    execute(f"{PLACE}; {CHOOSE_LOTS}")
    _refuse_any(SHARE_FAULTS)


def _rows(lines: list[Line]) -> Iterator[tuple[object, ...]]:
    for place, line in enumerate(lines):
        facts = json.dumps(dict(line.facts), cls=DjangoJSONEncoder) if line.facts else "{}"
        yield place, *line[:3], line.shares, line.accrued, line.cash, bool(line.lots), facts


def _check_figures(line: Line) -> None:
    if any(each != r2(each) for each in (line.shares, line.accrued, line.cash, *(lot.shares for lot in line.lots))):
        raise _refusal(line[:3], _("a figure has more than two decimals"))
    if line.lots and sum((lot.shares for lot in line.lots), ZERO) != line.shares:
        raise _refusal(line[:3], _("its lots do not add up to its shares"))
    if any(lot.lot_id is None and lot.shares < 0 for lot in line.lots):
        raise _refusal(line[:3], _("a lot is not its own, or has too few shares"))


def _refuse_any(faults: Mapping[str, Any]) -> None:
    for sql, cause in faults.items():
        if found := fetch(f"{sql} ORDER BY 1, 2, 3 LIMIT 1"):
            raise _refusal(found[0], cause)


def _refusal(key: tuple[str, ...], cause: str) -> Refused:
    message = _("Account %(account)s, distributor %(distributor)s, class %(class)s: %(cause)s.")
    return Refused(message % {"account": key[0], "distributor": key[1], "class": key[2], "cause": cause})
