"""What awaits its payment, and recording it. Only days whose intake is open are listed, so the list stays short."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import BadRequest
from django.db.models import Count, OuterRef, QuerySet, Subquery, Sum
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST, require_safe

from core.problems import Refused
from core.roles import Role
from registry.choices import PaymentState
from registry.models import Account, Payment
from registry.payments import first_payable_day, record_payment, undo_payment, unpaid
from web.access import allow, user_of
from web.console import READERS
from web.exports import export, wants_export
from web.outcomes import class_names
from web.paging import paginate

ROWS_A_PAGE = 50


class PaymentFilter(forms.Form):
    show = forms.ChoiceField(
        label=gettext_lazy("Payment"),
        choices=[(each.value, each.label) for each in (PaymentState.AWAITED, PaymentState.RECEIVED)],
        required=False,
    )
    account = forms.CharField(label=gettext_lazy("Account"), required=False)


class ReferenceForm(forms.Form):
    reference = forms.CharField(label=gettext_lazy("Bank reference (optional)"), required=False, max_length=100)


@allow(*READERS)
@require_safe
def payments(request: HttpRequest) -> HttpResponseBase:
    filters = PaymentFilter(request.GET)
    filters.full_clean()
    is_received = filters.cleaned_data.get("show") == PaymentState.RECEIVED
    found = Payment.objects.exclude(received_at=None) if is_received else unpaid()
    found = found.filter(trade_date__gte=first_payable_day())
    if account := filters.cleaned_data.get("account"):
        found = found.filter(account=account)
    holder = Subquery(Account.objects.filter(number=OuterRef("account")).values("name"))
    listed = found.select_related("application").annotate(holder=holder)
    if wants_export(request):
        columns = [_("Trade date"), _("Account"), _("Name"), _("Application id"), _("Kind of order"), _("Class code")]
        columns += [_("Amount to pay (yuan)"), _("Recorded by"), _("Bank reference")]
        return export(request, _("Payments"), columns, _cells(listed))
    page, names = paginate(request, listed, ("trade_date", "pk"), size=ROWS_A_PAGE), class_names()
    context = {
        "filters": filters,
        "is_received": is_received,
        "page": page,
        "rows": [(each, names.get(each.application.share_class, "")) for each in page.rows],
        "total": found.aggregate(count=Count("*"), amount=Sum("application__amount")),
        "reference": ReferenceForm()["reference"],
        "may_act": user_of(request).has_role(Role.OPERATOR),
    }
    return render(request, "console/payments/list.html", context)


def _cells(listed: QuerySet[Any]) -> Iterator[list[Any]]:
    for each in listed.order_by("trade_date", "pk").iterator():
        order = each.application
        head = [each.trade_date, each.account, each.holder, order.serial, order.get_type_display(), order.share_class]
        yield [*head, order.amount, each.recorded_by, each.reference]


@allow(Role.OPERATOR)
@require_POST
def record(request: HttpRequest) -> HttpResponse:
    form = ReferenceForm(request.POST)
    if not form.is_valid():
        raise Refused(_("A bank reference is plain text of at most 100 characters."))
    # A row's or the page's own button stands for those rows alone, whatever is ticked.
    if chosen := _ids(request, "only") or _ids(request, "application"):
        count = record_payment(user_of(request), *chosen, reference=form.cleaned_data["reference"])
        messages.success(request, _("Payments recorded: %(count)s.") % {"count": count})
    else:
        messages.warning(request, _("Tick the payments that have been received."))
    return _back(request)


@allow(Role.OPERATOR)
@require_POST
def undo(request: HttpRequest) -> HttpResponse:
    count = undo_payment(user_of(request), *_ids(request, "only"))
    messages.success(request, _("Payments taken back: %(count)s.") % {"count": count})
    return _back(request)


def _ids(request: HttpRequest, name: str) -> list[int]:
    try:
        return [int(each) for value in request.POST.getlist(name) for each in value.split()]
    except ValueError as error:
        raise BadRequest("An application is named by its number") from error


def _back(request: HttpRequest) -> HttpResponse:
    return redirect(reverse("console:payments", query=request.GET))
