"""The registrar's day. Nothing here counts or skips over applications, so no page slows as the register grows."""

from datetime import date

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe
from django_htmx.http import HttpResponseClientRefresh

from core.roles import Role
from funds.operations import load_calendar
from registry.clearing import decide, nudge
from registry.models import Application, Run
from registry.registrar import next_trade_date, the_registrar
from web.access import allow, user_of
from web.console.forms import DayFilter, DecisionForm
from web.console.runs import counts_of, large_redemptions, progress_of, results_of
from web.errors import refusals_on
from web.outcomes import follow
from web.paging import paginate

READERS = (Role.OPERATOR, Role.REVIEWER, Role.AUDITOR, Role.ADMIN)
DECIDERS = (Role.OPERATOR,)
APPLICATIONS_A_PAGE = 50
RUNS_A_PAGE = 20
LIVE_RUNS = Run.objects.exclude(state=Run.State.DISCARDED).defer("income_splits")


@allow(*READERS)
@require_safe
def day(request: HttpRequest) -> HttpResponse:
    calendar = load_calendar()
    due = next_trade_date(calendar)
    query = request.GET.copy()
    query["day"] = request.GET.get("day") or due.isoformat()
    filters = DayFilter(query)
    filters.full_clean()
    trade_date: date = filters.cleaned_data.get("day") or due

    applications = Application.objects.filter(filters.indexed(), trade_date=trade_date)
    page = paginate(request, applications, ("account", "id"), size=APPLICATIONS_A_PAGE, matching=filters.unindexed())
    context = {
        "registrar": the_registrar(),
        "trade_date": trade_date,
        "due": due,
        "is_working_day": calendar.is_working_day(trade_date),
        "previous_day": calendar.before(trade_date),
        "next_day": calendar.after(trade_date),
        "uncovered": [on for on in (trade_date, calendar.after(trade_date)) if not calendar.covers(on)],
        "filters": filters,
        "page": page,
        "applications": follow(page.rows),
        "may_decide": user_of(request).has_role(*DECIDERS),
    }
    if run := LIVE_RUNS.filter(trade_date=trade_date).first():
        context |= progress_of(run)
        context |= {"counts": counts_of(run), "results": results_of(run), "large_days": large_redemptions(run)}
    return render(request, "console/day.html", context)


@allow(*READERS)
@require_safe
def runs(request: HttpRequest) -> HttpResponse:
    page = paginate(request, LIVE_RUNS.select_related("posting"), ("-trade_date",), size=RUNS_A_PAGE)
    return render(request, "console/runs.html", {"page": page, "runs": [(run, counts_of(run)) for run in page.rows]})


@allow(*READERS)
@require_safe
def run_status(request: HttpRequest, run_id: int) -> HttpResponse:
    progress = progress_of(get_object_or_404(Run.objects.defer("income_splits", "summary"), pk=run_id))
    if progress["stage"] != request.GET.get("stage"):
        return HttpResponseClientRefresh()
    return render(request, "console/progress.html", progress)


@allow(*DECIDERS)
def decision(request: HttpRequest, run_id: int, fund: str) -> HttpResponse:
    run = get_object_or_404(Run, pk=run_id)
    large = next((each for each in large_redemptions(run) if each.figures.fund_id == fund), None)
    if large is None:
        raise Http404
    back = redirect(reverse("console:day", query={"day": run.trade_date.isoformat()}))
    # A form left open must not replace a colleague's decision, or decide on figures that have since changed.
    if large.decision or run.state != Run.State.WAITING:
        messages.warning(request, _("That form was out of date, and changed nothing. This is how the day stands now."))
        return back
    form = DecisionForm(request.POST if request.method == "POST" else None, prefix=fund)
    if form.is_valid():
        with refusals_on(form):
            excess = form.cleaned_data["defer_holder_excess"]
            seen = large.figures.requested
            decide(fund, run.trade_date, accept=form.fraction(), defer_holder_excess=excess, requested=seen)
            nudge()
            messages.success(request, _("The decision is recorded, and the run goes on."))
            return back
    return render(request, "console/decision.html", {"run": run, "large": large, "form": form, "may_decide": True})
