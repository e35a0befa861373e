"""Distributors, and their agreements."""

from typing import Any

from django import forms
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.approvals import Change
from core.money import ONE, ZERO
from registry.changes.business import MINIMUMS, AgreementChange, DistributorChange, EndAgreement, NewDistributor
from registry.codes import MAX_CODE_LENGTH
from registry.exchange.parties import why_no_exchange
from registry.models import Agreement, Distributor
from web.console.funds.proposing import (
    PAGE_SIZE,
    Confirmation,
    FundFilter,
    ProposalForm,
    Search,
    class_choices,
    for_operators,
    for_readers,
    is_operator,
    proposal_page,
)
from web.exports import export, wants_export
from web.fields import CodeField, FigureField
from web.paging import paginate

CLASS_OWN = _("Leave it empty for the class's own.")


class DistributorForm(ProposalForm):
    code = CodeField(label=_("Distributor code"), max_length=MAX_CODE_LENGTH)
    name = forms.CharField(label=_("Distributor's name"), max_length=200)
    sells_all = forms.BooleanField(
        label=_("It sells every class"), required=False, help_text=_("Otherwise it sells only its agreed classes.")
    )

    def change(self) -> Change:
        return (DistributorChange if self.fields["code"].disabled else NewDistributor)(**self.values())


class AgreementForm(ProposalForm):
    classes = forms.MultipleChoiceField(
        label=_("Agreed classes"), choices=class_choices, widget=forms.CheckboxSelectMultiple
    )
    discount = forms.DecimalField(
        label=_("Fee discount"),
        min_value=0,
        max_value=1,
        decimal_places=4,
        help_text=_("The part of the entry fee's rate that is charged: 1 is all of it, 0.1 a tenth, 0 none."),
    )
    min_first_purchase = FigureField(label=_("Minimum first purchase (yuan)"), required=False, help_text=CLASS_OWN)
    min_purchase = FigureField(label=_("Minimum later purchase (yuan)"), required=False, help_text=CLASS_OWN)
    min_redemption = FigureField(label=_("Minimum redemption (shares)"), required=False, help_text=CLASS_OWN)
    distributor: str

    def change(self) -> Change:
        values = self.values()
        values.update({field: values[field] or ZERO for field in MINIMUMS})
        return AgreementChange(self.distributor, **values)


@for_readers
def distributors(request: HttpRequest) -> HttpResponseBase:
    search = Search(request.GET)
    rows = Distributor.objects.filter(Q(code__startswith=search.text()) | Q(name__icontains=search.text()))
    counted = rows.annotate(agreed=Count("agreements"))
    if wants_export(request):
        columns = [gettext("Distributor code"), gettext("Distributor's name"), gettext("Sells")]
        cells = [
            (code, name, gettext("Every class") if sells_all else gettext("Agreed classes only"), agreed)
            for code, name, sells_all, agreed in counted.order_by("code").values_list(
                "code", "name", "sells_all", "agreed"
            )
        ]
        return export(request, gettext("Distributors"), [*columns, gettext("Agreed classes")], cells)
    page = paginate(request, counted, ["code"], size=PAGE_SIZE)
    context = {"search": search, "page": page, "is_operator": is_operator(request)}
    return render(request, "console/funds/distributors.html", context)


@for_readers
def distributor(request: HttpRequest, code: str) -> HttpResponseBase:
    found, filters = get_object_or_404(Distributor, code=code), FundFilter(request.GET)
    rows = found.agreements.select_related("share_class__fund")
    if fund := filters.code():
        rows = rows.filter(share_class__fund=fund)
    if wants_export(request):
        columns = [gettext("Class code"), gettext("Fee discount"), *map(gettext, MINIMUMS.values())]
        cells = rows.order_by("share_class_id").values_list("share_class", "discount", *MINIMUMS)
        return export(request, f"{code} {gettext('Agreed classes')}", columns, cells)
    page = paginate(request, rows, ["share_class_id"], size=PAGE_SIZE)
    context = {"distributor": found, "filters": filters, "page": page, "is_operator": is_operator(request)}
    context["why_no_exchange"] = why_no_exchange(found)
    return render(request, "console/funds/distributor.html", context)


@for_operators
def new_distributor(request: HttpRequest) -> HttpResponse:
    return proposal_page(request, DistributorForm(request), gettext("Add a distributor"))


@for_operators
def change_distributor(request: HttpRequest, code: str) -> HttpResponse:
    found = get_object_or_404(Distributor, code=code)
    form = DistributorForm(request, code=code, name=found.name, sells_all=found.sells_all)
    form.fields["code"].disabled = True
    return proposal_page(request, form, gettext("Change a distributor"), f"{code} {found.name}")


@for_operators
def agreement(request: HttpRequest, code: str) -> HttpResponse:
    found = get_object_or_404(Distributor, code=code)
    initial: dict[str, Any] = {"discount": ONE}
    for each in found.agreements.all():
        if each.share_class_id == request.GET.get("class"):
            minimums = {field: getattr(each, field) or None for field in MINIMUMS}
            initial = {"classes": [each.share_class_id], "discount": each.discount, **minimums}
    form = AgreementForm(request, **initial)
    form.distributor = code
    notes = [
        gettext("Each class that you tick gets these terms, in place of any that it has."),
        gettext("The discount goes to applications that come in from now on and state none of their own."),
        gettext("A minimum can only raise the class's own. It holds from the next run that is posted."),
    ]
    return proposal_page(request, form, gettext("Agree classes with a distributor"), f"{code} {found.name}", *notes)


@for_operators
def end_agreement(request: HttpRequest, agreement_id: int) -> HttpResponse:
    found = get_object_or_404(Agreement, pk=agreement_id)
    form = Confirmation(request, EndAgreement(found.distributor_id, found.share_class_id))
    if found.distributor.sells_all:
        note = gettext("It goes on selling the class, at the class's own fees and minimums.")
    else:
        note = gettext("It can no longer sell the class. What its customers hold can still be redeemed.")
    lead = f"{found.distributor} · {found.share_class_id} {found.share_class}"
    return proposal_page(request, form, gettext("End an agreement"), lead, note)
