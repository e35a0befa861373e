"""Holders' meetings: calling one, following its count, and closing it."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from core import clock
from core.approvals import propose
from core.models import Approval
from funds.models import Notice
from registry.changes.meetings import CallMeeting, CallOffMeeting, DecideMeeting
from registry.models import Meeting
from registry.rare.meetings.calling import check_call, may_be_held_again
from registry.rare.meetings.stages import BEFORE_THE_COUNT, Stage, notice_due, notice_key, stage_of
from registry.rare.meetings.tally import tally_of
from registry.rare.meetings.thresholds import NOTICE, QUORUM, SECOND_QUORUM, least_reaching, second_meeting_days
from registry.rare.meetings.votes import Electorate
from web.access import user_of
from web.console.funds.proposing import (
    PAGE_SIZE,
    Confirmation,
    for_operators,
    for_readers,
    is_operator,
    previewed_page,
    proposal_page,
)
from web.console.meetings.forms import CallForm, SecondCallForm
from web.paging import paginate


@for_readers
@require_safe
def meetings(request: HttpRequest) -> HttpResponse:
    page = paginate(request, Meeting.objects.select_related("fund"), ["-id"], size=PAGE_SIZE)
    context = {
        "page": page,
        "rows": [(each, stage_of(each, clock.today())) for each in page.rows],
        "waiting": Approval.objects.filter(kind=CallMeeting.kind, state=Approval.State.WAITING),
        "is_operator": is_operator(request),
    }
    return render(request, "console/meetings/list.html", context)


@for_readers
@require_safe
def meeting(request: HttpRequest, meeting_id: int) -> HttpResponse:
    found = get_object_or_404(Meeting.objects.select_related("fund"), pk=meeting_id)
    stage, acts = stage_of(found, clock.today()), is_operator(request)
    waiting = Approval.objects.filter(kind__in=[CallOffMeeting.kind, DecideMeeting.kind], state=Approval.State.WAITING)
    context = {
        "meeting": found,
        "stage": stage,
        "notice_due": notice_due(found),
        "notices": Notice.objects.filter(event__startswith=notice_key(found, "")).order_by("id"),
        "tally": tally_of(found) if stage in (Stage.VOTING, Stage.COUNTING, Stage.DECIDED) else None,
        "waiting": waiting.filter(change__meeting_id=found.pk).first(),
        "sequel": found.sequels.filter(called_off_on=None).first(),
        "may_enter": acts and stage in (Stage.VOTING, Stage.COUNTING),
        "may_decide": acts and stage == Stage.COUNTING,
        "may_call_off": acts and stage in BEFORE_THE_COUNT,
        "may_call_again": acts and may_be_held_again(found),
    }
    return render(request, "console/meetings/meeting.html", context)


@for_operators
def new_meeting(request: HttpRequest) -> HttpResponse:
    return _call_page(request, CallForm(request), _("Call a holders’ meeting"), "")


@for_operators
def second_meeting(request: HttpRequest, meeting_id: int) -> HttpResponse:
    first = get_object_or_404(Meeting, pk=meeting_id)
    days = dict(zip(("first", "last"), second_meeting_days(first.held_on), strict=True))
    lead = _("A second meeting is held from %(first)s to %(last)s.") % days
    return _call_page(request, SecondCallForm(request, first), _("Call a second meeting"), f"{first.fund} · {lead}")


def _call_page(request: HttpRequest, form: CallForm | SecondCallForm, title: str, lead: str) -> HttpResponse:
    def foresee() -> dict[str, Any]:
        call = form.change().call
        check_call(call, clock.today())
        total = Electorate.on(call.fund, call.record_on, with_side_pocket=call.concerns_side_pocket).total()
        quorum = SECOND_QUORUM if call.follows else QUORUM
        needed = [least_reaching(votes, quorum) for votes in total]
        due = call.held_on - NOTICE
        return {"call": call, "total": total, "quorum": str(quorum), "needed": needed, "notice_due": due}

    return previewed_page(request, form, "console/meetings/call.html", foresee, title=title, lead=lead)


@for_operators
def call_off(request: HttpRequest, meeting_id: int) -> HttpResponse:
    found = get_object_or_404(Meeting, pk=meeting_id)
    form = Confirmation(request, CallOffMeeting(found.pk))
    note = _("No ballot is counted. If the meeting was announced, a notice that calls it off is drafted.")
    return proposal_page(request, form, _("Call off a holders’ meeting"), f"{found.fund} · {found.held_on}", note)


@for_operators
@require_POST
def propose_result(request: HttpRequest, meeting_id: int) -> HttpResponse:
    found = get_object_or_404(Meeting, pk=meeting_id)
    return redirect("console:approval", propose(DecideMeeting(found.pk, tally_of(found)), user_of(request)).pk)
