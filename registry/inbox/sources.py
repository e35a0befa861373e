"""What holders are told of, as queries over one slice of a table: the keys above `after`, up to `last`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from funds.calendar import ONE_DAY
from funds.models import Fund, Restriction
from funds.operations import load_calendar
from registry.holdings import UNRELEASED, maturity
from registry.inbox.telling import REACHABLE
from registry.models import Meeting, Sweep
from registry.models.postings import ROWS_PER_POSTING
from registry.rare.meetings.votes import Electorate
from registry.reports.holders import COUNTS

DOCUMENT_WARNING = timedelta(days=30)

CLASS_NAME = """(SELECT fund.short_name || named.name FROM funds_shareclass named
                 JOIN funds_fund fund ON fund.code = named.fund_id WHERE named.code = {})"""
SLICE_OF_HOLDERS = f"holder.number > %(after)s AND holder.number <= %(last)s AND {REACHABLE}"
SLICE_OF_POSITIONS = "position.account_id > %(after)s AND position.account_id <= %(last)s"

# A cancellation that worked is told as its order's outcome. Figures are text, since JSON's numbers load as floats.
CONFIRMATIONS = f"""
    SELECT holder.number, 'confirmation:' || c.id, 'confirmation', jsonb_strip_nulls(jsonb_build_object(
        'application', c.application_id, 'trade_date', c.trade_date, 'type', c.type, 'status', c.status,
        'reason', nullif(c.reason, ''), 'method', nullif(a.method, ''),
        'fund', coalesce({CLASS_NAME.format("c.share_class")}, c.share_class),
        'to_fund', {CLASS_NAME.format("a.to_class")}, 'shares', c.shares::text, 'amount', c.amount::text,
        'fee', c.fee::text, 'net', c.net::text, 'deferred', c.deferred::text, 'to_shares', c.to_shares::text,
        'refund', c.refund::text))
    FROM registry_confirmation c JOIN registry_account holder ON holder.number = c.account
    JOIN registry_application a ON a.id = c.application_id
    WHERE c.id > %(after)s AND c.id <= %(last)s AND (c.type <> 'cancel' OR c.status = 'rejected') AND {REACHABLE}
    ORDER BY c.id"""

DIVIDENDS = f"""
    SELECT holder.number, 'dividend:' || d.id, 'dividend', jsonb_build_object(
        'fund', {CLASS_NAME.format("position.share_class_id")}, 'record_on', d.record_on, 'method', d.method,
        'shares', d.shares::text, 'cash', d.cash::text, 'reinvested', d.reinvested::text)
    FROM registry_dividend d JOIN registry_position position ON position.id = d.position_id
    JOIN registry_account holder ON holder.number = position.account_id
    WHERE d.id > %(after)s AND d.id <= %(last)s AND d.cash > 0 AND {REACHABLE}"""

ADJUSTMENTS = f"""
    SELECT holder.number, 'adjustment:' || line.id, 'adjustment', jsonb_build_object(
        'line', line.id::text, 'fund', {CLASS_NAME.format("position.share_class_id")})
    FROM registry_adjustmentline line JOIN registry_position position ON position.id = line.position_id
    JOIN registry_account holder ON holder.number = position.account_id
    WHERE line.id > %(after)s AND line.id <= %(last)s AND {REACHABLE} ORDER BY line.id"""

# A lot's id names the posting that opened it.
MATURITIES = f"""
    SELECT holder.number, concat_ws(':', 'maturity', class.code, %(day)s::date), 'maturity', jsonb_build_object(
        'fund', {CLASS_NAME.format("class.code")}, 'day', %(day)s::date, 'shares', sum(lot.shares)::text)
    FROM unnest(%(funds)s::text[], %(since)s::date[]) due (fund, since)
    JOIN funds_shareclass class ON class.fund_id = due.fund
    JOIN registry_position position ON position.share_class_id = class.code AND {SLICE_OF_POSITIONS}
    JOIN registry_account holder ON holder.number = position.account_id
    JOIN registry_lot lot ON lot.position_id = position.id
    WHERE {SLICE_OF_HOLDERS} AND lot.holding_ends_on BETWEEN due.since AND %(day)s
      AND lot.holding_ends_on > lot.started_on
      AND NOT EXISTS (SELECT FROM registry_run WHERE posting_id = lot.id / {ROWS_PER_POSTING} AND released_at IS NULL)
    GROUP BY holder.number, class.code"""

DOCUMENTS = f"""
    SELECT number, concat_ws(':', 'document', document_expires_on, document_expires_on < %(day)s), 'document_expiring',
           jsonb_build_object('day', document_expires_on, 'is_past', document_expires_on < %(day)s)
    FROM registry_account holder WHERE {SLICE_OF_HOLDERS} AND closed_on IS NULL AND document_expires_on <= %(soon)s"""

# Who holds the fund as the released runs have it. The journal is read only while a run is held back.
NOTICES = f"""
    SELECT holder.number, 'notice:' || notice.id, 'notice', jsonb_build_object(
        'notice', notice.id, 'fund', fund.short_name, 'title', notice.title, 'title_en', notice.title_en)
    FROM funds_notice notice JOIN funds_fund fund ON fund.code = notice.fund_id, registry_account holder
    WHERE notice.id = %(subject)s AND {SLICE_OF_HOLDERS} AND holder.number IN (
        SELECT account_id FROM registry_position position JOIN funds_shareclass class ON class.code = share_class_id
        WHERE class.fund_id = (SELECT fund_id FROM funds_notice WHERE id = %(subject)s) AND {SLICE_OF_POSITIONS}
          AND position.shares > CASE WHEN EXISTS (SELECT FROM registry_run WHERE {UNRELEASED}) THEN (
              SELECT coalesce(sum(shares), 0) FROM registry_entry WHERE position_id = position.id AND {UNRELEASED}
          ) ELSE 0 END)"""

# Those with a vote, who may have sold since the record date.
MEETINGS = f"""
    SELECT holder.number, 'meeting:' || meeting.id, 'meeting', jsonb_build_object(
        'meeting', meeting.id, 'fund', fund.short_name, 'record_on', meeting.record_on, 'held_on', meeting.held_on)
    FROM registry_meeting meeting JOIN funds_fund fund ON fund.code = meeting.fund_id, registry_account holder
    WHERE meeting.id = %(subject)s AND meeting.called_off_on IS NULL AND {SLICE_OF_HOLDERS} AND holder.number IN (
        SELECT account_id FROM registry_position position
        WHERE share_class_id = ANY (%(classes)s) AND {SLICE_OF_POSITIONS}
          AND (SELECT sum(shares) FROM registry_entry WHERE position_id = position.id AND {COUNTS}) > 0)"""


def _voting(sweep: Sweep) -> Mapping[str, Any]:
    electorate = Electorate.of(Meeting.objects.get(pk=sweep.subject))
    return {"subject": sweep.subject, "classes": electorate.classes, "day": electorate.day}


def _maturing(sweep: Sweep) -> Mapping[str, Any]:
    """For each fund that is open for redemptions on the day, the first end of a holding period that moves to it."""
    calendar, day = load_calendar(), sweep.dated_on
    suspensions = list(Restriction.objects.filter(kind=Restriction.Kind.NO_REDEMPTION))
    since = {}
    for fund in Fund.objects.exclude(last_dealing_on__lt=day).values_list("code", flat=True):
        suspended = [(each.starts_on, each.ends_on) for each in suspensions if each.fund_id == fund]
        ends_on = day
        while maturity(ends_on, calendar, suspended) == day:
            since[fund] = ends_on
            ends_on -= ONE_DAY
    return {"day": day, "funds": list(since), "since": list(since.values())}


def _expiring(sweep: Sweep) -> Mapping[str, Any]:
    return {"day": sweep.dated_on, "soon": sweep.dated_on + DOCUMENT_WARNING}


@dataclass(frozen=True)
class Source:
    """`run_table` holds the rows of a posting that it goes through by id. Without one it goes through the accounts."""

    query: str
    run_table: str = ""
    params: Callable[[Sweep], Mapping[str, Any]] = lambda sweep: {"subject": sweep.subject}


SOURCES = {
    "confirmations": Source(CONFIRMATIONS, run_table="registry_confirmation"),
    "dividends": Source(DIVIDENDS, run_table="registry_dividend"),
    "adjustments": Source(ADJUSTMENTS, run_table="registry_adjustmentline"),
    "maturities": Source(MATURITIES, params=_maturing),
    "documents": Source(DOCUMENTS, params=_expiring),
    "meetings": Source(MEETINGS, params=_voting),
    "notices": Source(NOTICES),
}
