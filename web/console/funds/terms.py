"""The funds, and their dated terms."""

from datetime import date
from typing import Any

from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from core.toml_file import MAX_BYTES
from funds.models import DividendPlan, Fund, Terms
from funds.operations import load_calendar, terms_on
from funds.terms_file import parse_terms, read_terms
from funds.terms_text import document_of, toml_of
from registry.changes.funds import WithdrawTerms, differences
from registry.fund_terms import latest_terms
from registry.ledger import weighted_sum
from registry.models import ClassTotal
from registry.registrar import first_uncleared_day, next_trade_date
from web.console.funds.proposing import (
    PAGE_SIZE,
    Confirmation,
    Search,
    for_operators,
    for_readers,
    is_operator,
    proposal_page,
    proposed,
)
from web.console.funds.terms_form import TermsForm, UploadForm, fields_of
from web.downloads import saved_as
from web.errors import refusals_on
from web.exports import export, wants_export
from web.paging import paginate
from web.public import wording

LATEST = 10


@for_readers
def funds(request: HttpRequest) -> HttpResponseBase:
    search, day = Search(request.GET), next_trade_date(load_calendar())
    text, terms = search.text(), terms_on(day)
    named = Fund.objects.filter(Q(classes__code=text) | Q(code__startswith=text) | Q(name__icontains=text))
    rows = Fund.objects.filter(Q(code__in=named.values("code")) | Q(short_name__icontains=text))
    rows = rows.annotate(shares=weighted_sum("classes__total__shares", "classes", Q(classes__main_class=None)))
    if wants_export(request):
        columns = [_("Fund"), _("Full name"), _("Kind of fund"), _("Fund manager"), _("Custodian bank")]
        cells = (
            (each.code, each.name, each.get_kind_display(), each.manager, each.custodian, each.shares)
            for each in rows.order_by("code")
        )
        return export(request, _("Funds"), [*columns, _("Shares on the register")], cells)
    page = paginate(request, rows, ["code"], size=PAGE_SIZE)
    listed = [(each, terms[each.code], wording.stage(each, terms[each.code], day)) for each in page.rows]
    context = {"search": search, "page": page, "funds": listed, "is_operator": is_operator(request)}
    return render(request, "console/funds/funds.html", context)


@for_readers
def fund(request: HttpRequest, code: str) -> HttpResponse:
    found, day = get_object_or_404(Fund, code=code), next_trade_date(load_calendar())
    versions = list(found.terms.order_by("applies_from"))
    in_force = next(each for each in reversed(versions) if each.applies_from <= day)
    shown = next((each for each in versions if str(each.pk) == request.GET.get("terms")), in_force)
    terms, place = parse_terms(shown.document), versions.index(shown)
    changes = differences(parse_terms(versions[place - 1].document), terms) if place else []
    totals = dict(ClassTotal.objects.filter(share_class__fund=found).values_list("share_class", "shares"))
    plans = DividendPlan.objects.filter(share_class__fund=found).select_related("share_class__fund")
    context = {
        "fund": found,
        "stage": wording.stage(found, parse_terms(in_force.document), day),
        "versions": versions[::-1],
        "in_force": in_force,
        "shown": shown,
        "terms": terms,
        "changes": [
            (_(line.label), *(_(side) if line.in_words else side for side in (line.before, line.after)))
            for line in changes
        ],
        "classes": [
            (each, totals.get(each.code), [*wording.fees(terms, each), *wording.dealing(terms, each)])
            for each in terms.classes
        ],
        "restrictions": found.restrictions.order_by("-ends_on", "-id")[:LATEST],
        "plans": plans.order_by("-record_on", "share_class_id")[:LATEST],
        "uncleared": first_uncleared_day(),
        "is_operator": is_operator(request),
    }
    return render(request, "console/funds/fund.html", context)


@for_readers
def terms_file(request: HttpRequest, code: str, terms_id: int) -> HttpResponse:
    stored = get_object_or_404(Terms, fund=code, pk=terms_id)
    name = code if stored.applies_from == date.min else f"{code}-{stored.applies_from}"
    headers = saved_as(f"{name}.toml")
    return HttpResponse(toml_of(parse_terms(stored.document)), "application/toml; charset=utf-8", headers=headers)


@for_operators
def new_fund(request: HttpRequest) -> HttpResponse:
    return _terms_page(request, None)


@for_operators
def change_terms(request: HttpRequest, code: str) -> HttpResponse:
    return _terms_page(request, get_object_or_404(Fund, code=code))


def _terms_page(request: HttpRequest, fund: Fund | None) -> HttpResponse:
    """A file only fills in the form, so that all terms are proposed one way, and seen first."""
    upload = UploadForm(request.POST, request.FILES) if "upload" in request.POST else UploadForm()
    shown: dict[str, Any] | None = None
    if "more" in request.POST:
        shown = {**request.POST.dict(), "investors": request.POST.getlist("investors")}
    elif upload.is_bound or request.method != "POST":
        shown = _present_values(fund) if fund else {}
    if shown is not None and upload.is_valid():
        file = upload.cleaned_data["file"]
        with refusals_on(upload):
            values = fields_of(document_of(parse_terms(read_terms(file.read(MAX_BYTES + 1), file.name))))
            shown = {"applies_from": shown.get("applies_from"), **values}
    form = TermsForm(request, fund.code if fund else "", shown)
    context = {"form": form, "upload": upload, "fund": fund}
    return proposed(request, form) or render(request, "console/funds/terms_form.html", context)


def _present_values(fund: Fund) -> dict[str, Any]:
    latest = latest_terms(fund.code)
    applies_from = max(latest.applies_from, next_trade_date(load_calendar()))
    return {"applies_from": applies_from, **fields_of(document_of(parse_terms(latest.document)))}


@for_operators
def withdraw_terms(request: HttpRequest, code: str, terms_id: int) -> HttpResponse:
    stored = get_object_or_404(Terms, fund=code, pk=terms_id)
    if stored.applies_from == date.min:
        raise Http404
    note = _("The terms from %(day)s are taken back, and the earlier ones go on.") % {"day": stored.applies_from}
    form = Confirmation(request, WithdrawTerms(code, stored.applies_from))
    return proposal_page(request, form, _("Withdraw coming terms"), f"{code} {stored.fund}", note)
