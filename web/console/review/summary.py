"""A run at a glance. Nothing here reads its rows, except the dividends' own fragment."""

from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from registry.choices import Business, DividendMethod, EntryKind, Reason, Status
from registry.clearing import Total, exceptions_of, needs_of, totals_of
from registry.models import Run
from registry.review import totals
from web.access import allow
from web.console import READERS
from web.exports import export, wants_export
from web.outcomes import class_names


@allow(*READERS)
@require_safe
def review(request: HttpRequest, run_id: int) -> HttpResponseBase:
    run = get_object_or_404(Run.objects.select_related("posting__seal", "reversal__seal"), pk=run_id)
    has_rows, has_results = totals.has_rows(run), totals.has_results(run)
    movements = totals.movements_of(run) if has_results else {}
    balances = totals.balances_of(run, movements) if has_results and has_rows else []
    kinds = [kind for kind in EntryKind if any(kind in each.moved for each in balances)]
    lines = [
        (balance, balance is fund, [(kind, balance.moved.get(kind)) for kind in kinds])
        for fund in balances
        for balance in (fund, *fund.classes)
    ]
    if wants_export(request):
        columns = [_("Code"), _("Name"), _("Opening shares"), *(str(kind.label) for kind in kinds), _("Closing shares")]
        rows = (
            ("" if is_fund else each.of.code, str(each.of), each.opening, *(cell[1] for cell in cells), each.closing)
            for each, is_fund, cells in lines
        )
        return export(request, f"{_('Share movements')} {run.trade_date}", columns, rows)

    names, outcomes = class_names(), totals_of(run)
    context = {
        "run": run,
        "has_rows": has_rows,
        "has_results": has_results,
        "is_out_of_date": totals.is_out_of_date(run),
        "needs": needs_of(run) if run.state == Run.State.WAITING else [],
        "exceptions": exceptions_of(run),
        "kinds": kinds,
        "lines": lines,
        "outcomes": [_outcome(run, total, names) for total in outcomes],
        "outcome_count": sum(total.applications for total in outcomes),
        "rejections": [(Reason(reason), count) for reason, count in totals.rejections_by_reason(outcomes)],
        "incomes": [(names[each.share_class], each) for each in totals.income_totals(run)],
        "pays_dividends": has_results and totals.pays_dividends(run),
    }
    if has_results and (earlier := totals.last_trial_before(run)):
        context["since"] = _since(earlier, run, movements if has_rows else None, names)
    return render(request, "console/review/review.html", context)


def _outcome(run: Run, total: Total, names: dict[str, str]) -> dict[str, Any]:
    query = {"type": total.type, "status": total.status, "reason": total.reason or "none"}
    query |= {"share_class": total.share_class} if total.share_class else {"unknown_class": "1"}
    return total._asdict() | {
        "class_name": names.get(total.share_class, ""),
        "get_type_display": Business(total.type).label,
        "get_status_display": Status(total.status).label,
        "get_reason_display": total.reason and Reason(total.reason).label,
        "rows": reverse("console:review-confirmations", args=[run.pk], query=query),
    }


def _since(earlier: Run, run: Run, movements: totals.Movements | None, names: dict[str, str]) -> dict[str, Any]:
    since: dict[str, Any] = {
        "run": earlier,
        "has_rows": movements is not None and totals.has_rows(earlier),
        "outcomes": [
            (_outcome(run, either, names), before, after)
            for before, after in totals.totals_that_differ(earlier, run)
            if (either := after or before)
        ],
    }
    if since["has_rows"]:
        moved = totals.movements_that_differ(totals.movements_of(earlier), movements or {})
        since["movements"] = [(names[code], EntryKind(kind), before, after) for code, kind, before, after in moved]
    return since


@allow(*READERS)
@require_safe
def dividend_totals(request: HttpRequest, run_id: int) -> HttpResponse:
    run, names = get_object_or_404(Run.objects.defer("income_splits"), pk=run_id), class_names()
    rows = [(names[each.share_class], DividendMethod(each.method), each) for each in totals.dividend_totals(run)]
    return render(request, "console/review/dividend_totals.html", {"run": run, "dividends": rows})
