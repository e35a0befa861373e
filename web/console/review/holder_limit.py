"""The inflows that reach the single-holder limit, and staff's rulings on them."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from core.approvals import propose
from core.models import Approval
from core.roles import Role
from registry.changes.review import RuleOnHolderLimit
from registry.clearing.trial import UNPOSTED
from registry.models import Account, Run
from registry.review.holder_limit import Case, cases_of
from registry.review.totals import is_out_of_date
from web.access import allow, user_of
from web.console import READERS
from web.console.review.forms import RulingForm
from web.console.review.paging import page_of
from web.errors import refusals_on
from web.exports import export, wants_export
from web.outcomes import class_names
from web.templatetags.figures import percent


@allow(*READERS)
@require_safe
def holder_limit(request: HttpRequest, run_id: int) -> HttpResponseBase:
    run = get_object_or_404(Run.objects.defer("income_splits"), pk=run_id)
    cases = cases_of(run)
    if wants_export(request):
        columns = [_("Fund account"), _("Distributor code"), _("Application id"), _("Class code"), _("Applied for")]
        columns += [_("Holding it would reach"), _("The account's part of the fund"), _("The most under the limit")]
        columns += [_("Outcome"), _("Reason for the ruling")]
        return export(request, f"{_('Single-holder limit')} {run.trade_date}", columns, map(_cells, cases))
    return _show(request, run, cases, {})


@allow(Role.OPERATOR)
@require_POST
def rule(request: HttpRequest, run_id: int, application_id: int) -> HttpResponse:
    run = get_object_or_404(Run.objects.defer("income_splits"), pk=run_id)
    cases = [each for each in cases_of(run) if each.application.pk == application_id]
    if not cases:
        raise Http404
    form = RulingForm(request.POST, prefix=str(application_id))
    if form.is_valid():
        with refusals_on(form):
            quantity, reason = form.cleaned_data["quantity"], form.cleaned_data["reason"]
            approval = propose(RuleOnHolderLimit(application_id, quantity, reason), user_of(request), reason)
            return redirect("console:approval", approval.pk)
    return _show(request, run, cases, {application_id: form})


def _show(request: HttpRequest, run: Run, cases: list[Case], sent: dict[int, RulingForm]) -> HttpResponse:
    page, classes = page_of(request, cases), class_names()
    accounts = Account.objects.filter(number__in=[each.confirmation.account for each in page["rows"]])
    names = dict(accounts.values_list("number", "name"))
    proposals = Approval.objects.filter(state=Approval.State.WAITING, kind=RuleOnHolderLimit.kind)
    waiting = dict(proposals.values_list("change__application", "pk"))
    may_rule = run.state in UNPOSTED and user_of(request).has_role(Role.OPERATOR)
    rows = []
    for case in page["rows"]:
        key = case.application.pk
        fresh = RulingForm(prefix=str(key), initial={"quantity": case.most or None})
        form = sent.get(key) or (fresh if may_rule and key not in waiting else None)
        rows.append((case, names.get(case.confirmation.account), classes[case.target.code], waiting.get(key), form))
    context = {"run": run, "page": page, "rows": rows, "is_out_of_date": is_out_of_date(run), "is_list": not sent}
    return render(request, "console/review/holder_limit.html", context)


def _cells(case: Case) -> tuple[Any, ...]:
    application = case.application
    return (
        application.account,
        application.distributor_id,
        application.serial,
        case.target.code,
        case.asked,
        case.would_hold,
        percent(case.would_own),
        case.most,
        case.confirmation.get_status_display(),
        case.ruling.reason if case.ruling else "",
    )
