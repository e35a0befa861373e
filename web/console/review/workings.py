"""One row of a run, and how its figures came about."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from registry.models import Accrual, ClassChange, Confirmation, Dividend, Entry, HolderRuling, Run
from registry.review.earnings import class_change_working, dividend_working, income_working
from registry.review.rows import cause_of
from registry.review.steps import Working
from registry.review.working import working_of
from web.access import allow
from web.console import READERS
from web.outcomes import class_names

ROUTES = {
    Confirmation: "console:working",
    Dividend: "console:dividend-working",
    Accrual: "console:income-working",
    ClassChange: "console:class-change-working",
}


def figure_labels() -> dict[str, str]:
    return {
        "nav": _("NAV"),
        "shares": _("Shares confirmed"),
        "amount": _("Amount confirmed"),
        "fee": _("Fee"),
        "net": _("Net amount"),
        "income": _("Interest or income settled"),
        "fee_to_fund": _("Fee that the fund keeps"),
        "deferred": _("Shares deferred"),
        "top_up": _("Top-up fee"),
        "to_shares": _("Shares converted in"),
        "refund": _("Amount refunded"),
    }


def _show(request: HttpRequest, row: Any, working: Working, stored: list[tuple[str, Any]], **more: Any) -> HttpResponse:
    run = Run.objects.defer("income_splits", "summary").get(pk=row.posting_id)
    context = {"run": run, "working": working, "stored": stored, **more}
    return render(request, "console/review/working.html", context)


@allow(*READERS)
@require_safe
def confirmation(request: HttpRequest, row_id: int) -> HttpResponse:
    row = get_object_or_404(Confirmation.with_drafts.select_related("application"), pk=row_id)
    figures = ((label, getattr(row, name)) for name, label in figure_labels().items() if name != "nav")
    names = class_names()
    return _show(
        request,
        row,
        working_of(row),
        [(label, figure) for label, figure in figures if figure],
        confirmation=row,
        business=row.get_type_display(),
        account=row.account,
        distributor=row.application.distributor_id,
        share_class=row.share_class,
        class_name=names.get(row.share_class, ""),
        target_name=names.get(row.application.to_class, ""),
        ruling=HolderRuling.objects.filter(application=row.application_id).first(),
    )


def _of_position(row: Dividend | Accrual | ClassChange, business: str) -> dict[str, str]:
    position = row.position
    return {
        "business": business,
        "account": position.account_id,
        "distributor": position.distributor_id,
        "share_class": position.share_class_id,
        "class_name": class_names()[position.share_class_id],
    }


@allow(*READERS)
@require_safe
def dividend(request: HttpRequest, row_id: int) -> HttpResponse:
    row = get_object_or_404(Dividend.with_drafts.select_related("position"), pk=row_id)
    stored = [(_("Shares on record"), row.shares), (_("Dividend"), row.cash), (_("Shares reinvested"), row.reinvested)]
    return _show(request, row, dividend_working(row), stored, **_of_position(row, row.get_method_display()))


@allow(*READERS)
@require_safe
def income(request: HttpRequest, row_id: int) -> HttpResponse:
    row = get_object_or_404(Accrual.with_drafts.filter(posting__kind="run").select_related("position"), pk=row_id)
    stored = [(_("Income earned"), sum(row.earned)), (_("Change in accrued income"), row.change)]
    return _show(request, row, income_working(row), stored, **_of_position(row, _("Money-market income")))


@allow(*READERS)
@require_safe
def class_change(request: HttpRequest, row_id: int) -> HttpResponse:
    row = get_object_or_404(ClassChange.with_drafts.select_related("position", "target"), pk=row_id)
    stored = [(_("Shares"), row.shares), (_("Income not yet in shares"), row.accrued)]
    return _show(request, row, class_change_working(row), stored, **_of_position(row, _("Class change")))


@allow(*READERS)
@require_safe
def entry(request: HttpRequest, row_id: int) -> HttpResponse:
    cause = cause_of(get_object_or_404(Entry.with_drafts.filter(posting__kind="run"), pk=row_id))
    if cause is None:
        raise Http404
    return redirect(ROUTES[type(cause)], cause.pk)
