"""The board."""

from collections import Counter
from typing import Any

from django import forms
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_safe

from core import clock
from core.roles import READERS, Role
from funds.deadlines import Period
from registry.disclosure import alerts
from registry.disclosure.board import Board, Duty, Group, State
from web.access import allow
from web.console.funds.proposing import PAGE_SIZE, FundFilter
from web.exports import export, wants_export
from web.paging import Page

TONES = {State.LATE: "warning", State.SOON: "soon", State.AHEAD: "", State.DONE: "done"}


class DutyFilter(FundFilter):
    group = forms.ChoiceField(
        label=gettext_lazy("Duty"), required=False, choices=[("", gettext_lazy("All")), *Group.choices]
    )
    state = forms.ChoiceField(
        label=gettext_lazy("State"), required=False, choices=[("", gettext_lazy("Not done yet")), *State.choices]
    )

    def admits(self, duty: Duty) -> bool:
        chosen = self.cleaned_data
        is_in_state = duty.state == chosen["state"] if chosen["state"] else duty.state != State.DONE
        return is_in_state and chosen["fund"] in ("", duty.fund.code) and chosen["group"] in ("", duty.group)


@allow(Role.PUBLISHER, *READERS)
@require_safe
def duties(request: HttpRequest) -> HttpResponseBase:
    filters, board = DutyFilter(request.GET), Board(clock.today())
    everything = board.duties()
    chosen = list(filter(filters.admits, everything)) if filters.is_valid() else []
    if wants_export(request):
        columns = [_("Deadline"), _("State"), _("Fund"), _("Duty"), _("Day or period")]
        rows = [(each.due_on, each.state.label, each.fund.code, each.what, _about(each)) for each in chosen]
        return export(request, _("Disclosure duties"), columns, rows)
    counts, page, calendar = Counter(duty.state for duty in everything), _page(request, chosen), board.scope.calendar
    closes = [close for close in alerts.latest_closes() if filters.code() in ("", close.fund_id)]
    context = {
        "filters": filters,
        "counts": [(state, counts[state]) for state in State if state != State.DONE],
        "page": page,
        "rows": [_row(duty) | {"is_provisional": not calendar.covers(duty.due_on)} for duty in page.rows],
        "outdated": board.outdated(),
        "closed_on": closes[0].day if closes else None,
        "large_holders": alerts.large_holders(closes),
        "small_funds": alerts.small_funds(closes, calendar),
    }
    return render(request, "console/duties/board.html", context)


def _about(duty: Duty) -> object:
    return duty.about.name if isinstance(duty.about, Period) else duty.about


def _row(duty: Duty) -> dict[str, Any]:
    query = {"fund": duty.fund.code, "kind": duty.kind, "event": duty.key, "title": duty.title}
    is_report = isinstance(duty.about, Period)
    return {
        "duty": duty,
        "tone": TONES[duty.state],
        "about": str(_about(duty)),
        "new_draft": reverse("console:new-notice", query=query) if duty.key else "",
        "figures": reverse("console:report-figures", args=[duty.fund.code, _about(duty)]) if is_report else "",
    }


def _page(request: HttpRequest, chosen: list[Duty]) -> Page[Any]:
    """The duties are worked out, not stored, so a page's key is its place among them."""
    try:
        before, after = request.GET.get("before"), request.GET.get("after", "0")
        start = max(0, int(before) - PAGE_SIZE if before else int(after))
    except ValueError as error:
        raise BadRequest("The page's key is not valid") from error
    stop = start + PAGE_SIZE
    return Page(chosen[start:stop], [str(start)] if start else [], [str(stop)] if stop < len(chosen) else [], False)
