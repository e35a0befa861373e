"""A meeting's ballots: the list, and those that come on paper."""

from collections.abc import Iterator

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from core import clock
from core.tables import Cells
from registry.models import Ballot, Meeting
from registry.rare.meetings.ballots import enter_ballot, set_aside
from registry.rare.meetings.importing import import_ballots, paper_columns
from registry.rare.meetings.stages import Stage, stage_of
from registry.rare.meetings.tally import counted_for
from web.access import user_of
from web.console.funds.proposing import PAGE_SIZE, for_operators, for_readers, is_operator
from web.console.meetings.forms import AccountFilter, BallotFileForm, PaperForm, SetAsideForm
from web.errors import refusals_on
from web.exports import download, export, wants_export
from web.paging import paginate


@for_readers
@require_safe
def ballots(request: HttpRequest, meeting_id: int) -> HttpResponseBase:
    meeting, filters = get_object_or_404(Meeting, pk=meeting_id), AccountFilter(request.GET)
    found = meeting.ballots.select_related("account", "entered_by")
    if account := filters.is_valid() and filters.cleaned_data["account"]:
        found = found.filter(account=account)
    if wants_export(request):
        columns = [_("Fund account"), _("Name"), _("How it was cast"), _("Proxy’s name"), _("The paper’s file number")]
        columns += [_("Day received"), _("Votes"), _("Side pocket’s votes"), _("Ballot entered by"), _("Set aside")]
        columns += [f"{item.number}. {item.title}" for item in meeting.items.all()]
        return export(request, f"{_('Ballots')} {meeting}", columns, _cells(found))
    context = {
        "meeting": meeting,
        "filters": filters,
        "page": paginate(request, found, ["account_id", "id"], size=PAGE_SIZE),
        "counted": account and counted_for(meeting, account),
        "may_enter": is_operator(request) and stage_of(meeting, clock.today()) in (Stage.VOTING, Stage.COUNTING),
    }
    return render(request, "console/meetings/ballots.html", context)


def _cells(found: QuerySet[Ballot]) -> Iterator[Cells]:
    for each in found.order_by("account_id", "id").iterator():
        aside = (each.set_aside_for or _("Replaced by the holder")) if each.set_aside_at else ""
        cast = [each.get_channel_display(), each.proxy, each.reference, each.received_on]
        votes = [each.main_votes, each.side_votes]
        yield [each.account_id, each.account.name, *cast, *votes, each.entered_by.username, aside, *each.choice_labels]


@for_operators
def new_ballot(request: HttpRequest, meeting_id: int) -> HttpResponse:
    meeting, today = get_object_or_404(Meeting, pk=meeting_id), clock.today()
    sent = request.POST if request.method == "POST" else None
    form = PaperForm(meeting, sent, initial={"received_on": min(today, meeting.held_on)})
    if form.is_valid():
        with refusals_on(form):
            paper = {name: form.cleaned_data[name] for name in ("account", "received_on", "reference", "proxy")}
            ballot = enter_ballot(meeting.pk, choices=form.choices(), by=user_of(request), today=today, **paper)
            entered = {"name": ballot.account.name, "account": ballot.account_id, "votes": f"{ballot.main_votes:,.2f}"}
            messages.success(request, _("Entered for %(name)s (%(account)s), with %(votes)s votes.") % entered)
            if meeting.ballots.filter(account=ballot.account_id, set_aside_at=None).count() > 1:
                counted = " / ".join(str(each.label) for each in counted_for(meeting, ballot.account_id))
                messages.warning(request, _("This holder has several ballots. They count as: %s") % counted)
            return redirect("console:new-ballot", meeting.pk)
    context = {"meeting": meeting, "form": form, "title": _("Enter a paper ballot"), "action": _("Enter the ballot")}
    return render(request, "console/meetings/ballot.html", context)


@for_operators
def upload_ballots(request: HttpRequest, meeting_id: int) -> HttpResponseBase:
    meeting = get_object_or_404(Meeting, pk=meeting_id)
    if wants_export(request):
        return download(request, "ballots", ["account", *(column.name for column in paper_columns(meeting))], [])
    form = BallotFileForm(request.POST, request.FILES) if request.method == "POST" else BallotFileForm()
    if form.is_valid():
        with refusals_on(form):
            file = form.cleaned_data["file"]
            done = import_ballots(meeting.pk, file.file, file.name, user_of(request), clock.today())
            messages.success(request, _("Ballots added: %(added)s. Entered before: %(same)s.") % done._asdict())
            if done.ignored_columns:
                messages.warning(request, _("These columns were not read: %s.") % ", ".join(done.ignored_columns))
            return redirect("console:meeting", meeting.pk)
    return render(request, "console/meetings/import.html", {"meeting": meeting, "form": form})


@for_operators
def set_ballot_aside(request: HttpRequest, ballot_id: int) -> HttpResponse:
    ballot = get_object_or_404(Ballot, pk=ballot_id)
    form = SetAsideForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            set_aside(ballot, form.cleaned_data["reason"], user_of(request), clock.today())
            return redirect("console:ballots", ballot.meeting_id)
    title = _("Set the ballot aside")
    context = {"meeting": ballot.meeting, "ballot": ballot, "form": form, "title": title, "action": title}
    return render(request, "console/meetings/ballot.html", context)
