"""Dividend plans."""

from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.approvals import Change
from funds.models import DividendPlan
from funds.operations import terms_on
from registry.changes.dividends import NewDividend, WithdrawDividend
from registry.dividend_plans import check_dividend, foresee_payouts
from registry.registrar import first_uncleared_day
from web.console.funds.proposing import (
    PAGE_SIZE,
    Confirmation,
    FundFilter,
    ProposalForm,
    class_choices,
    for_operators,
    for_readers,
    is_operator,
    previewed_page,
    proposal_page,
)
from web.exports import export, wants_export
from web.fields import DayField, FigureField
from web.paging import paginate


def _paying_classes() -> list[tuple[str, Any]]:
    funds = terms_on(date.max).values()
    paying = {each.code for fund in funds if fund.dividend_methods for each in fund.classes}
    return [("", _("Choose a fund")), *(choice for choice in class_choices() if choice[0] in paying)]


class DividendForm(ProposalForm):
    share_class = forms.ChoiceField(label=_("Share class"), choices=_paying_classes)
    per_10_shares = forms.DecimalField(
        label=_("Yuan per 10 shares"), max_digits=12, decimal_places=6, min_value=Decimal("0.000001")
    )
    base_on = DayField(label=_("Base date"), help_text=_("It needs a verified NAV."))
    record_on = DayField(label=_("Record date"), help_text=_("It is also the ex-date."))
    paid_on = DayField(label=_("Payment date"))
    undistributed = FigureField(label=_("Undistributed profit (yuan)"), help_text=_("The class's, at the base date."))
    realised = FigureField(label=_("Its realised part (yuan)"))

    def change(self) -> Change:
        return NewDividend.previewed(**self.values())


@for_readers
def dividends(request: HttpRequest) -> HttpResponseBase:
    filters, plans = FundFilter(request.GET), DividendPlan.objects.select_related("share_class__fund")
    if code := filters.code():
        plans = plans.filter(share_class__fund=code)
    keys = ["-record_on", "id"]
    if wants_export(request):
        columns = {
            "share_class": gettext("Class code"),
            "per_10_shares": gettext("Yuan per 10 shares"),
            "base_on": gettext("Base date"),
            "record_on": gettext("Record date"),
            "paid_on": gettext("Payment date"),
        }
        cells = plans.order_by(*keys).values_list(*columns)
        return export(request, gettext("Dividend plans"), list(columns.values()), cells)
    context = {
        "filters": filters,
        "page": paginate(request, plans, keys, size=PAGE_SIZE),
        "uncleared": first_uncleared_day(),
        "is_operator": is_operator(request),
    }
    return render(request, "console/funds/dividends.html", context)


@for_operators
def new_dividend(request: HttpRequest) -> HttpResponse:
    form = DividendForm(request, share_class=request.GET.get("class"))

    def foresee() -> dict[str, Any]:
        plan = form.values()
        checks = check_dividend(**plan)
        payouts = foresee_payouts(plan["share_class"], plan["per_10_shares"], checks)
        return {"checks": checks, "payouts": payouts, "passes": not checks.reason}

    return previewed_page(request, form, "console/funds/new_dividend.html", foresee)


@for_operators
def withdraw_dividend(request: HttpRequest, plan_id: int) -> HttpResponse:
    plan = get_object_or_404(DividendPlan, pk=plan_id)
    form = Confirmation(request, WithdrawDividend(plan.share_class_id, plan.record_on))
    note = gettext("The dividend with the record date %(day)s will not be paid.") % {"day": plan.record_on}
    return proposal_page(
        request, form, gettext("Withdraw a dividend"), f"{plan.share_class_id} {plan.share_class}", note
    )
