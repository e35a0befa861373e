"""The events that call for a notice. None is from before the register's first day."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from hashlib import sha256

from django.db.models import OuterRef, Q, Subquery

from core.clock import BEIJING
from core.models import Approval
from funds import deadlines
from funds.calendar import ONE_DAY, Calendar
from funds.models import DividendPlan, Fund, Nav, Notice, Restriction, Terms
from funds.operations import load_calendar, terms_on
from funds.terms import FundTerms
from funds.terms_text import FEE_LABELS
from registry.changes.dividends import NewDividend
from registry.choices import EntryKind
from registry.disclosure import wording
from registry.models import CalendarRevision, Correction, Decision, LargeDay, Liquidation, Meeting, Movement, SidePocket
from registry.rare.corrections.notice import error_notice
from registry.rare.corrections.size import ANNOUNCED_FROM, error_of
from registry.rare.liquidation import wording as liquidation
from registry.rare.liquidation.paying import paid_so_far, rounds_of
from registry.rare.meetings import notices as meeting_notices
from registry.rare.meetings.stages import notice_due, notice_key, published
from registry.registrar import the_registrar

# A resumption is drafted only this near, as a restriction is often ended early.
WORKING_DAYS_AHEAD = 5
# These never come about once a fund has stopped dealing.
ABOUT_DEALING = (Notice.Kind.RESTRICTION, Notice.Kind.RESUMPTION, Notice.Kind.OPENING, Notice.Kind.FEE_CHANGE)
KEY_STARTS = (
    "calendar",
    "liquidation",
    "deferral",
    "restriction",
    "resumption",
    "dividend",
    "fees",
    "opening",
    "effective",
    "side-pocket",
    "meeting",
    "nav",
    "nav_error",
)


class Scope:
    """What every search starts from. `terms` are each fund's latest."""

    def __init__(self, today: date, calendar: Calendar | None = None) -> None:
        self.today = today
        self.first_day = the_registrar().first_day
        self.calendar = calendar or load_calendar()
        self.funds = Fund.objects.in_bulk()
        self.terms = terms_on(date.max)

    def launched(self) -> Iterator[tuple[Fund, FundTerms]]:
        return ((fund, self.terms[code]) for code, fund in self.funds.items() if fund.launch == Fund.Launch.GOES_AHEAD)


@dataclass(frozen=True)
class Event:
    """An event whose facts are changed gets a new key. `write` is called only when a text is wanted.

    `foretold_in` is the key of a notice that makes this one needless, if it was published with this event's day.
    """

    key: str
    fund: Fund
    kind: Notice.Kind
    day: date
    due_on: date
    write: Callable[[], wording.Text]
    foretold_in: str = ""
    class_name: str = ""


def events_of(scope: Scope) -> list[Event]:
    searches = (
        _calendar_changes,
        _deferrals,
        _restrictions,
        _dividends,
        _fee_changes,
        _openings,
        _launches,
        _side_pockets,
        _meetings,
        _nav_adjustments,
        _nav_errors,
    )
    found = (event for search in (*searches, _liquidations) for event in search(scope))
    return [event for event in found if event.day >= scope.first_day and not _is_void(event)]


def _is_void(event: Event) -> bool:
    return event.kind in ABOUT_DEALING and event.fund.has_stopped_by(event.day)


def _liquidations(scope: Scope) -> Iterator[Event]:
    stopping = [code for code, fund in scope.funds.items() if fund.last_dealing_on]
    for each in Liquidation.objects.filter(fund__in=stopping).select_related("fund"):
        fund = each.fund
        steps = [(f"{fund.last_dealing_on}:{each.ground}", each.decided_on, partial(liquidation.stopping, each))]
        for paid in rounds_of(fund):
            steps.append((f"round-{paid.facts['round']}", paid.dated_on, partial(liquidation.payment, paid)))
        if fund.wound_up_on:
            steps.append(("closed", fund.wound_up_on, partial(liquidation.closing, fund, paid_so_far(fund))))
        for step, day, write in steps:
            key = f"liquidation:{fund.code}:{step}"
            yield Event(key, fund, Notice.Kind.LIQUIDATION, day, deadlines.ad_hoc_due(day), write)


def _calendar_changes(scope: Scope) -> Iterator[Event]:
    """A year that is added was announced by the exchanges in good time, and needs no notice."""
    for revision in CalendarRevision.objects.filter(is_new_year=False):
        due_on = deadlines.ad_hoc_due(revision.made_on)
        day = max(revision.made_on, scope.first_day)
        for fund, terms in scope.launched():
            if (terms.offering[0] if terms.offering else terms.effective) <= max(revision.closed + revision.opened):
                write = partial(wording.calendar_change, fund, revision)
                yield Event(f"calendar:{revision.pk}:{fund.code}", fund, Notice.Kind.AD_HOC, day, due_on, write)


def _deferrals(scope: Scope) -> Iterator[Event]:
    decision = Decision.objects.filter(fund=OuterRef("fund"), trade_date=OuterRef("run__trade_date"))
    large_days = LargeDay.objects.filter(run__released_at__isnull=False).select_related("run", "fund")
    large_days = large_days.defer("run__summary", "run__income_splits")
    for large in large_days.annotate(delay=Subquery(decision.values("payment_delay"))):
        run = large.run
        if (delay := large.delay or 0) or large.accepted != large.requested:
            key, write = f"deferral:{large.fund_id}:{run.trade_date}", partial(wording.deferral, large, delay)
            due_on = deadlines.ad_hoc_due(run.confirmed_on)
            yield Event(key, large.fund, Notice.Kind.DEFERRAL, run.trade_date, due_on, write)


def _restrictions(scope: Scope) -> Iterator[Event]:
    calendar = scope.calendar
    horizon = calendar.after(scope.today, WORKING_DAYS_AHEAD)
    found = list(Restriction.objects.filter(ends_on__gte=calendar.before(scope.first_day)).select_related("fund"))
    for each in found:
        # An end beyond the known calendar stands for "until further notice", or can't be dated yet.
        resumes_on = deadlines.resumption_due(each.ends_on, calendar) if calendar.covers(each.ends_on) else None
        alike = (other for other in found if (other.fund_id, other.kind) == (each.fund_id, each.kind))
        is_carried_on = resumes_on and any(other.starts_on <= resumes_on <= other.ends_on for other in alike)
        if resumes_on and (is_carried_on or not calendar.covers(resumes_on)):
            resumes_on = None
        due = deadlines.ad_hoc_due if each.limit is None else deadlines.advance_notice_due
        key, write = f"restriction:{each.pk}", partial(wording.restriction, each, resumes_on)
        yield Event(key, each.fund, Notice.Kind.RESTRICTION, each.starts_on, due(each.starts_on), write)
        if resumes_on and resumes_on <= horizon:
            end_key, write = f"resumption:{each.pk}:{resumes_on}", partial(wording.resumption, each, resumes_on)
            yield Event(end_key, each.fund, Notice.Kind.RESUMPTION, resumes_on, resumes_on, write, foretold_in=key)


def _dividends(scope: Scope) -> Iterator[Event]:
    """A plan that was imported has no approval on record, and is due on its record date."""
    plans = DividendPlan.objects.filter(record_on__gte=scope.first_day).select_related("share_class__fund")
    if not plans:
        return
    approvals = Approval.objects.filter(kind=NewDividend.kind, state=Approval.State.APPROVED).order_by("closed_at")
    # The last one counts, as a plan may be withdrawn and made again.
    approved = {
        (change["share_class"], change["record_on"]): closed_at.astimezone(BEIJING).date()
        for change, closed_at in approvals.values_list("change", "closed_at")
        if closed_at
    }
    for plan in plans:
        approved_on = approved.get((plan.share_class_id, plan.record_on.isoformat()), plan.record_on)
        fund, due_on = plan.share_class.fund, deadlines.dividend_notice_due(approved_on, plan.record_on)
        write = partial(wording.dividend, plan, scope.terms[fund.code])
        key, name = f"dividend:{plan.pk}", plan.share_class.name
        yield Event(key, fund, Notice.Kind.DIVIDEND, plan.record_on, due_on, write, class_name=name)


def _fee_changes(scope: Scope) -> Iterator[Event]:
    for code, day in Terms.objects.filter(applies_from__gte=scope.first_day).values_list("fund", "applies_from"):
        if changes := list(_changed_fees(terms_on(day - ONE_DAY)[code], terms_on(day)[code])):
            fund, digest = scope.funds[code], sha256(repr(changes).encode()).hexdigest()[:8]
            write, due_on = partial(wording.fee_change, fund, day, changes), deadlines.advance_notice_due(day)
            yield Event(f"fees:{code}:{day}:{digest}", fund, Notice.Kind.FEE_CHANGE, day, due_on, write)


def _changed_fees(old: FundTerms, new: FundTerms) -> Iterator[wording.FeeChange]:
    fees: list[tuple[str, str, object, object]] = [("", key, old, new) for key in ("management_fee", "custody_fee")]
    for before in old.classes:
        after = next((each for each in new.classes if each.code == before.code), before)
        fees += [(after.name, key, before, after) for key in ("service_fee", *FEE_LABELS)]
    for name, key, earlier, later in fees:
        if getattr(earlier, key) != getattr(later, key):
            yield wording.FeeChange(name, key, getattr(earlier, key), getattr(later, key))


def _openings(scope: Scope) -> Iterator[Event]:
    for fund, terms in scope.launched():
        for day in sorted({terms.purchases_from, terms.redemptions_from}):
            if day >= scope.first_day:
                write, due_on = partial(_opening_text, fund, terms, day), deadlines.advance_notice_due(day)
                yield Event(f"opening:{fund.code}:{day}", fund, Notice.Kind.OPENING, day, due_on, write)


def _opening_text(fund: Fund, latest: FundTerms, day: date) -> wording.Text:
    """The dates are the latest terms', and the fees those in force on the day."""
    return wording.opening(fund, replace(latest, classes=terms_on(day)[fund.code].classes), day)


def _launches(scope: Scope) -> Iterator[Event]:
    """After an offering, once the run that issued the shares is released."""
    for fund, terms in scope.launched():
        if not scope.first_day <= terms.effective <= scope.today:
            continue
        issued = Movement.objects.filter(
            share_class__fund=fund,
            kind=EntryKind.SUBSCRIBE,
            dated_on__range=(terms.effective, scope.calendar.after(terms.effective)),
            posting__run__released_at__isnull=False,
        )
        run_id = issued.values_list("posting", flat=True).first()
        if run_id or not terms.offering:
            write, day = partial(wording.taking_effect, fund, terms, run_id), terms.effective
            due_on = deadlines.effective_notice_due(day)
            yield Event(f"effective:{fund.code}:{day}", fund, Notice.Kind.EFFECTIVE, day, due_on, write)


def _nav_adjustments(scope: Scope) -> Iterator[Event]:
    adjusted = Nav.objects.filter(Q(swing_factor__isnull=False) | Q(has_raised_precision=True))
    for nav in adjusted.filter(verified_at__isnull=False, day__gte=scope.first_day).select_related("share_class__fund"):
        key, due_on = f"nav:{nav.share_class_id}:{nav.day}:{nav.nav.normalize():f}", deadlines.ad_hoc_due(nav.day)
        write, name = partial(wording.nav_adjustment, nav), nav.share_class.name
        yield Event(key, nav.share_class.fund, Notice.Kind.NAV_ADJUSTMENT, nav.day, due_on, write, class_name=name)


def _meetings(scope: Scope) -> Iterator[Event]:
    """One that is called off before it was announced owes no notice at all."""
    for meeting in Meeting.objects.select_related("fund", "follows"):
        if meeting.called_off_on and not published(meeting, "call").exists():
            continue
        for about, day, write in (
            ("call", meeting.called_on, meeting_notices.call),
            ("result", meeting.decided_on, meeting_notices.result),
            ("off", meeting.called_off_on, meeting_notices.called_off),
        ):
            if day:
                key, due_on = (
                    notice_key(meeting, about),
                    notice_due(meeting) if about == "call" else deadlines.ad_hoc_due(day),
                )
                yield Event(key, meeting.fund, Notice.Kind.MEETING, day, due_on, partial(write, meeting))


def _side_pockets(scope: Scope) -> Iterator[Event]:
    for pocket in SidePocket.objects.select_related("fund").prefetch_related("disposals"):
        found = [("opened", pocket.opened_on, partial(wording.side_pocket_opened, pocket))]
        for each in pocket.disposals.all():
            found.append((str(each.number), each.disposed_on, partial(wording.side_pocket_paid, each)))
        if pocket.closed_on:
            found.append(("closed", pocket.closed_on, partial(wording.side_pocket_closed, pocket)))
        for step, day, write in found:
            key = f"side-pocket:{pocket.pk}:{step}"
            yield Event(key, pocket.fund, Notice.Kind.SIDE_POCKET, day, deadlines.ad_hoc_due(day), write)


def _nav_errors(scope: Scope) -> Iterator[Event]:
    for each in Correction.objects.exclude(posted_on=None).select_related("fund").prefetch_related("figures"):
        if (day := each.posted_on) and error_of(each) >= ANNOUNCED_FROM:
            write = partial(error_notice, each)
            yield Event(each.notice_key, each.fund, Notice.Kind.AD_HOC, day, deadlines.ad_hoc_due(day), write)
