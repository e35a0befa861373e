from collections import defaultdict
from typing import Any

from django.db import transaction
from django.db.models import Count, Q, QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from django.views.decorators.http import require_POST

from core import audit
from core.approvals import propose, void
from core.models import Approval
from core.problems import Refused
from funds.models import Notice
from registry.adjustments.previewing import preview
from registry.changes.corrections import DecideCases, PostCorrection
from registry.models import Adjustment, Correction, Difference
from registry.rare.corrections import operations, size
from registry.rare.corrections.explaining import steps_in_words
from web.access import user_of
from web.console.adjustments.exports import export_lines
from web.console.corrections.forms import AccountFilter, DaysForm, DecisionForm, FiguresForm
from web.console.funds.proposing import PAGE_SIZE, for_operators, for_readers, is_operator, proposed
from web.errors import refusals_on
from web.exports import export, wants_export
from web.paging import paginate


@for_readers
def corrections(request: HttpRequest) -> HttpResponse:
    rows = Correction.objects.select_related("fund").prefetch_related("figures")
    page = paginate(request, rows.annotate(open=Count("cases", filter=Q(cases__decision=""))), ["-id"], size=PAGE_SIZE)
    context = {
        "page": page,
        "rows": [(each, list(each.figures.all()), size.as_percent(size.error_of(each))) for each in page.rows],
        "is_operator": is_operator(request),
    }
    return render(request, "console/corrections/list.html", context)


@for_operators
def new_correction(request: HttpRequest) -> HttpResponse:
    days = DaysForm(request.GET or None)
    context: dict[str, Any] = {"days": days}
    if days.is_valid():
        context["form"] = form = FiguresForm(request, operations.used_figures(**days.cleaned_data))
        if form.is_valid():
            with refusals_on(form):
                made = operations.preview_correction(form.right, form.cleaned_data["cause"])
                audit.record(user_of(request), gettext_noop("Previewed a correction"), f"{made.fund_id} #{made.pk}")
                return redirect("console:nav-error", made.pk)
    return render(request, "console/corrections/new.html", context)


@for_readers
def correction(request: HttpRequest, correction_id: int) -> HttpResponseBase:
    found = get_object_or_404(Correction.objects.select_related("fund"), pk=correction_id)
    due = Difference.objects.filter(correction=found, is_held=False)
    if wants_export(request):
        return export_lines(request, _("NAV errors"), operations.lines_of(due))
    error, filters = size.error_of(found), AccountFilter(request.GET)
    account = filters.cleaned_data["account"] if filters.is_valid() else ""
    page = paginate(request, due.filter(account=account) if account else due, ["account", "id"], size=PAGE_SIZE)
    context = {
        "correction": found,
        "figures": [
            (each, size.as_percent(size.size_of(each, is_income=found.is_of_incomes)))
            for each in found.figures.select_related("share_class__fund")
        ],
        "error": size.as_percent(error),
        "is_reported": error >= size.REPORTED_FROM,
        "is_announced": error >= size.ANNOUNCED_FROM,
        "preview": preview(operations.lines_of(due)),
        "filters": filters,
        "page": page,
        "rows": [(each, steps_in_words(each.facts["steps"])) for each in page.rows],
        "cases": found.cases.aggregate(all=Count("id"), open=Count("id", filter=Q(decision=""))),
        "waiting": _waiting(found).first(),
        "stale": None if found.posted_on else _why_stale(found),
        "notice": Notice.objects.filter(event=found.notice_key).first(),
        "adjustments": Adjustment.objects.filter(cause=Adjustment.Cause.NAV_ERROR, facts__correction=found.pk),
        "is_operator": is_operator(request),
    }
    return render(request, "console/corrections/correction.html", context)


def _waiting(found: Correction) -> QuerySet[Approval]:
    kinds = (PostCorrection.kind, DecideCases.kind)
    return Approval.objects.filter(kind__in=kinds, state=Approval.State.WAITING, change__correction=found.pk)


def _why_stale(found: Correction) -> str | None:
    try:
        operations.check_current(found)
    except Refused as refusal:
        return str(refusal)
    return None


@for_operators
@require_POST
@transaction.atomic
def act(request: HttpRequest, correction_id: int) -> HttpResponse:
    found, user = get_object_or_404(Correction, pk=correction_id), user_of(request)
    change = PostCorrection(found.pk)
    if "propose" in request.POST:
        return redirect("console:approval", propose(change, user).pk)
    void(_waiting(found), user)
    if "discard" in request.POST:
        audit.record(user, gettext_noop("Discarded a correction"), change.subject())
        operations.discard_correction(found.pk)
        return redirect("console:nav-errors")
    operations.work_out_again(found.pk)
    return redirect("console:nav-error", found.pk)


@for_readers
def cases(request: HttpRequest, correction_id: int) -> HttpResponseBase:
    found = get_object_or_404(Correction.objects.select_related("fund"), pk=correction_id)
    if wants_export(request):
        columns = [_("Account"), _("Fund"), _("Date"), _("Reason"), _("Application"), _("Decision"), _("Grounds")]
        cells = (
            (
                each.account,
                each.fund,
                each.day,
                each.get_reason_display(),
                each.serial,
                each.get_decision_display(),
                each.note,
            )
            for each in found.cases.order_by("id").iterator()
        )
        return export(request, _("Cases to decide"), columns, cells)
    form = DecisionForm(request, found)
    if response := proposed(request, form):
        return response
    page = paginate(request, found.cases.all(), ["id"], size=PAGE_SIZE)
    differences = defaultdict(list)
    for each in Difference.objects.filter(correction=found, account__in=[case.account for case in page.rows]):
        differences[each.account].append((each, steps_in_words(each.facts["steps"])))
    context = {
        "correction": found,
        "form": form,
        "page": page,
        "rows": [(case, differences[case.account]) for case in page.rows],
        "may_decide": found.posted_on and is_operator(request) and any(not case.decision for case in page.rows),
    }
    return render(request, "console/corrections/cases.html", context)
