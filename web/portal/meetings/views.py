"""The meetings at which an investor has a vote. They see their own ballots, and a count once it is published."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from core import clock
from core.roles import Role
from funds.terms import PAR
from registry.models import Meeting, Position
from registry.rare.meetings.ballots import vote
from registry.rare.meetings.notices import ballot_rules
from registry.rare.meetings.stages import Stage, is_final, published, stage_of
from registry.rare.meetings.tally import counted_for, tally_of
from registry.rare.meetings.votes import Electorate, Votes
from web.access import allow, user_of
from web.ballots import ChoicesForm
from web.errors import refusals_on
from web.portal.common import own_account


def _votes_at(meeting: Meeting, account: str) -> Votes | None:
    if not is_final(meeting.record_on) or not published(meeting, "call").exists():
        return None
    votes = Electorate.of(meeting).votes_of([account])
    return votes if any(votes) else None


@allow(Role.INVESTOR)
@require_safe
def meetings(request: HttpRequest) -> HttpResponse:
    account = own_account(request).number
    funds = Position.objects.filter(account=account).values("share_class__fund")
    found = Meeting.objects.filter(fund__in=funds).select_related("fund").order_by("-held_on")
    rows = [
        (each, stage_of(each, clock.today()), bool(counted_for(each, account)))
        for each in found
        if _votes_at(each, account)
    ]
    return render(request, "portal/meetings/list.html", {"rows": rows})


@allow(Role.INVESTOR)
@require_http_methods(["GET", "HEAD", "POST"])
def meeting(request: HttpRequest, meeting_id: int) -> HttpResponse:
    account, today = own_account(request).number, clock.today()
    found = get_object_or_404(Meeting.objects.select_related("fund"), pk=meeting_id)
    if not (votes := _votes_at(found, account)):
        raise Http404
    form = ChoicesForm(found, request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            vote(found.pk, form.choices(), user_of(request), today)
            messages.success(request, _("Your vote has been recorded."))
            return redirect("portal:meeting", found.pk)
    stage, result = stage_of(found, today), published(found, "result").first()
    context = {
        "meeting": found,
        "stage": stage,
        "is_open": stage == Stage.VOTING,
        "votes": votes,
        "has_exchange_class": found.fund.classes.exclude(par=PAR).exists(),
        "form": form,
        "rules": ballot_rules(),
        "counted": list(zip(form.items, counted_for(found, account), strict=False)),
        "ballots": found.ballots.filter(account=account, set_aside_at=None).order_by("id"),
        "notice": published(found, "call").first(),
        "result": result,
        "tally": tally_of(found) if result else None,
    }
    return render(request, "portal/meetings/meeting.html", context)
