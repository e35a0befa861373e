"""Suspensions, limits and caps."""

from django import forms
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.approvals import Change
from funds.models import Restriction
from funds.operations import load_calendar
from registry.changes.business import LiftRestriction, NewRestriction
from registry.registrar import first_uncleared_day, next_trade_date
from web.console.funds.proposing import (
    PAGE_SIZE,
    FundFilter,
    ProposalForm,
    for_operators,
    for_readers,
    fund_choices,
    is_operator,
    proposal_page,
)
from web.exports import export, wants_export
from web.fields import DayField, FigureField
from web.paging import paginate


class RestrictionForm(ProposalForm):
    fund = forms.ChoiceField(label=_("Fund"), choices=fund_choices)
    kind = forms.ChoiceField(label=_("Restriction"), choices=Restriction.Kind.choices)
    starts_on = DayField(label=_("First trade date"))
    ends_on = DayField(label=_("Last trade date"))
    limit = FigureField(label=_("Limit (yuan)"), required=False, help_text=_("Only for a daily limit or a cap."))

    def change(self) -> Change:
        values = self.values()
        return NewRestriction(restriction=values.pop("kind"), **values)


class LiftForm(ProposalForm):
    lifted_on = DayField(label=_("No longer applies from"), help_text=_("Choose its first day to remove it whole."))
    restriction: Restriction

    def change(self) -> Change:
        return LiftRestriction(self.restriction.fund_id, self.restriction.pk, self.cleaned_data["lifted_on"])


@for_readers
def restrictions(request: HttpRequest) -> HttpResponseBase:
    filters, rows, keys = FundFilter(request.GET), Restriction.objects.select_related("fund"), ["-ends_on", "-id"]
    if code := filters.code():
        rows = rows.filter(fund=code)
    if wants_export(request):
        days = [gettext("First trade date"), gettext("Last trade date")]
        columns = [gettext("Fund"), gettext("Restriction"), *days, gettext("Limit (yuan)")]
        cells = [
            (each.fund_id, each.get_kind_display(), each.starts_on, each.ends_on, each.limit)
            for each in rows.order_by(*keys)
        ]
        return export(request, gettext("Restrictions"), columns, cells)
    context = {
        "filters": filters,
        "page": paginate(request, rows, keys, size=PAGE_SIZE),
        "uncleared": first_uncleared_day(),
        "is_operator": is_operator(request),
    }
    return render(request, "console/funds/restrictions.html", context)


@for_operators
def new_restriction(request: HttpRequest) -> HttpResponse:
    day = next_trade_date(load_calendar())
    form = RestrictionForm(request, fund=request.GET.get("fund"), kind=request.GET.get("kind"), starts_on=day)
    notes = [
        gettext("A suspension rejects the orders of those days. Deferred redemptions wait until it ends."),
        gettext("A daily limit rejects an order that takes one account's inflows of the day past it."),
        gettext("The day that passes a cap confirms its purchases pro rata, and refunds the rest."),
    ]
    return proposal_page(request, form, gettext("Restrict dealing"), "", *notes)


@for_operators
def lift_restriction(request: HttpRequest, restriction_id: int) -> HttpResponse:
    found = get_object_or_404(Restriction, pk=restriction_id)
    form = LiftForm(request, lifted_on=max(found.starts_on, next_trade_date(load_calendar())))
    form.restriction = found
    lead = f"{found.fund_id} {found.fund} · {found.get_kind_display()} · {found.starts_on} – {found.ends_on}"
    return proposal_page(request, form, gettext("End a restriction early"), lead)
