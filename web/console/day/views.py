"""The day's pages. Nothing here counts or skips over applications, so no page slows as the register grows."""

from dataclasses import asdict

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe
from django_htmx.http import HttpResponseClientRefresh

from core.approvals import propose
from core.roles import Role
from custody.payouts.standing import payout_alert
from custody.supervision.breaches import actions_for, open_breaches
from funds.operations import load_calendar
from registry.changes.collection import ChangeCollectionAccount
from registry.changes.day import ChangeDaySettings
from registry.exchange.parties import registrar_code
from registry.models import Application
from web.access import allow, user_of
from web.console import READERS
from web.console.day.calendar_end import year_to_add
from web.console.day.exports import export_applications, export_runs
from web.console.day.forms import CollectionForm, DayChoice, DayFilter, RunFilter, SettingsForm
from web.console.day.runs import RUNS, counts_of
from web.console.day.standing import Standing
from web.console.oversight.verifications import last_verification
from web.console.review.warning import early_warnings
from web.errors import refusals_on
from web.exports import wants_export
from web.outcomes import follow
from web.paging import paginate

APPLICATIONS_A_PAGE = 20
RUNS_A_PAGE = 20


def standing_asked_for(request: HttpRequest) -> Standing:
    return Standing(load_calendar(), DayChoice(request.GET).chosen())


@allow(*READERS)
@require_safe
def day(request: HttpRequest) -> HttpResponseBase:
    standing = standing_asked_for(request)
    query = request.GET.copy()
    query["day"] = request.GET.get("day") or standing.due.isoformat()
    filters = DayFilter(query)
    filters.full_clean()
    applications = Application.objects.filter(filters.indexed(), trade_date=standing.trade_date)
    if wants_export(request):
        return export_applications(request, standing.trade_date, applications.filter(filters.unindexed()))
    page = paginate(request, applications, ("account", "id"), size=APPLICATIONS_A_PAGE, matching=filters.unindexed())
    context = {
        "day": standing,
        "early_warnings": early_warnings(standing),
        "shadow_actions": list(actions_for(list(open_breaches(user_of(request))))),
        "year_to_add": year_to_add(standing.calendar),
        "payout_alert": payout_alert(standing.now.date(), standing.calendar),
        "verification": last_verification(),
        "filters": filters,
        "page": page,
        "applications": follow(page.rows),
        "may_act": user_of(request).has_role(Role.OPERATOR),
    }
    return render(request, "console/day/day.html", context)


@allow(*READERS)
@require_safe
def progress(request: HttpRequest) -> HttpResponse:
    standing = standing_asked_for(request)
    if standing.stage != request.GET.get("stage"):
        return HttpResponseClientRefresh()
    return render(request, "console/day/progress.html", {"day": standing})


@allow(*READERS)
@require_safe
def runs(request: HttpRequest) -> HttpResponseBase:
    filters = RunFilter(request.GET)
    found = RUNS.filter(filters.matching())
    if wants_export(request):
        return export_runs(request, found)
    page = paginate(request, found, ("-trade_date", "-pk"), size=RUNS_A_PAGE)
    context = {"filters": filters, "page": page, "runs": [(run, counts_of(run)) for run in page.rows]}
    return render(request, "console/day/runs.html", context)


@allow(*READERS)
def settings(request: HttpRequest) -> HttpResponse:
    user, in_force = user_of(request), ChangeDaySettings.in_force()
    account, sent = ChangeCollectionAccount.in_force(), request.POST if request.method == "POST" else None
    is_collection = "collection-number" in request.POST
    form = SettingsForm(None if is_collection else sent, initial=asdict(in_force))
    collection = CollectionForm(sent if is_collection else None, initial=asdict(account), prefix="collection")
    chosen = collection if is_collection else form
    if chosen.is_valid():
        with refusals_on(chosen):
            return redirect("console:approval", propose(chosen.change(), user, chosen.cleaned_data["reason"]).pk)
    context = {"form": form, "in_force": in_force.compare(), "may_propose": user.has_role(*in_force.proposers)}
    context |= {"collection": collection, "collection_account": account.compare(), "registrar_code": registrar_code()}
    return render(request, "console/day/settings.html", context)
