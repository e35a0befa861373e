"""A fund's offering: its subscriptions, their interest, the decision, and the refunds."""

from typing import Any

from django import forms
from django.db.models import F, OuterRef, QuerySet, Subquery
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.approvals import Change
from core.tables import Report, Table
from funds.models import Fund
from registry.changes.funds import InterestImport, LaunchDecision
from registry.choices import Reason
from registry.imports.interest import ID_HEADERS, INTEREST_HEADERS, read_interest
from registry.imports.references import DISTRIBUTOR_HEADERS
from registry.models import Confirmation
from registry.offerings import MONEY_KEPT, Offering, offering_of
from web.console.funds.proposing import PAGE_SIZE, ProposalForm, for_operators, for_readers, is_operator, proposed
from web.exports import export, wants_export
from web.fields import CodeField
from web.paging import paginate

ORDER = ["share_class", "account", "id"]
PROBLEMS_SHOWN = 100


class AccountFilter(forms.Form):
    account = CodeField(label=_("Account starts with"), required=False, max_length=40)


class InterestForm(ProposalForm):
    file = forms.FileField(label=_("CSV or xlsx file"))
    offering: Offering

    def change(self) -> Change:
        file = self.cleaned_data["file"]
        interest = read_interest(Table(file, file.name, Report()), self.offering)
        return InterestImport(self.offering.fund.code, file.name, interest)


class LaunchForm(ProposalForm):
    launch = forms.ChoiceField(
        label=_("Outcome"),
        widget=forms.RadioSelect,
        choices=[
            (Fund.Launch.GOES_AHEAD, _("Take effect: money and interest become shares")),
            (Fund.Launch.FAILED, _("Refund: money and interest go back to each subscriber")),
        ],
    )
    fund: str

    def change(self) -> Change:
        return LaunchDecision(self.fund, self.cleaned_data["launch"] == Fund.Launch.GOES_AHEAD)


def _offering(code: str) -> Offering:
    return offering_of(get_object_or_404(Fund, code=code).code)


def _subscriptions(offering: Offering) -> QuerySet[Any]:
    settled = Confirmation.objects.filter(application=OuterRef("application"), confirmed_on=offering.settled_on)
    return offering.accepted().annotate(
        distributor=F("application__distributor"),
        serial=F("application__serial"),
        money=MONEY_KEPT,
        interest=F("application__interest"),
        bought=Subquery(settled.values("shares")[:1]),
        refunded=Subquery(settled.filter(reason=Reason.OFFERING_FAILED).values("refund")[:1]),
    )


@for_readers
def offering(request: HttpRequest, code: str) -> HttpResponseBase:
    found, filters = _offering(code), AccountFilter(request.GET)
    rows, has_failed = _subscriptions(found), found.fund.launch == Fund.Launch.FAILED
    if filters.is_valid() and (account := filters.cleaned_data["account"]):
        rows = rows.filter(account__startswith=account)
    title = gettext("Refunds") if has_failed else gettext("Accepted subscriptions")
    columns = {
        "share_class": gettext("Class code"),
        "account": gettext("Fund account"),
        "distributor": gettext("Distributor code"),
        "serial": gettext("Application id"),
        "trade_date": gettext("Trade date"),
        "money": gettext("Subscribed (yuan)"),
        "interest": gettext("Interest (yuan)"),
        **({"refunded": gettext("Refunded (yuan)")} if has_failed else {"bought": gettext("Shares confirmed")}),
    }
    if wants_export(request):
        cells = rows.order_by(*ORDER).values_list(*columns).iterator()
        return export(request, f"{code} {title}", list(columns.values()), cells)
    context = {
        "offering": found,
        "raised": found.raised(),
        "has_failed": has_failed,
        "list_title": title,
        "headers": list(columns.values()),
        "filters": filters,
        "page": paginate(request, rows, ORDER, size=PAGE_SIZE),
        "is_operator": is_operator(request),
    }
    return render(request, "console/funds/offering.html", context)


@for_operators
def interest(request: HttpRequest, code: str) -> HttpResponseBase:
    form = InterestForm(request)
    form.offering = found = _offering(code)
    found.refuse_if_settled()
    if wants_export(request):
        columns = [DISTRIBUTOR_HEADERS[0], ID_HEADERS[0], "基金账号", "认购金额", INTEREST_HEADERS[0]]
        rows = _subscriptions(found).order_by(*ORDER)
        cells = rows.values_list("distributor", "serial", "account", "money", "interest").iterator()
        return export(request, f"{code} {gettext('Interest (yuan)')}", columns, cells)
    if response := proposed(request, form):
        return response
    problems = list(form.non_field_errors())
    context = {"offering": found, "form": form, "problems": problems[:PROBLEMS_SHOWN], "problem_count": len(problems)}
    return render(request, "console/funds/interest.html", context)


@for_operators
def launch(request: HttpRequest, code: str) -> HttpResponse:
    found, form = _offering(code), LaunchForm(request)
    found.refuse_if_settled()
    form.fund = code
    context = {"offering": found, "form": form}
    return proposed(request, form) or render(
        request, "console/funds/launch.html", {**context, "raised": found.raised()}
    )
