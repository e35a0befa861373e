"""What direct holders are owed, and what is close to its due date."""

from datetime import date
from typing import Any

from django import forms
from django.db.models import OuterRef, QuerySet, Subquery
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext_lazy
from django.views.decorators.http import require_safe

from core import clock
from custody.changes.payouts import DelayPayouts
from custody.models import Payout
from custody.payouts import standing
from funds.operations import load_calendar
from registry.models import Account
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
from web.fields import DayField
from web.paging import paginate

VIEWS = {
    "payable": Payout.State.OWED.label,
    "soon": gettext_lazy("Due soon or overdue"),
    "held": pgettext_lazy("payout", "Held under a freeze"),
    "no-bank": gettext_lazy("No bank account"),
    "filed": Payout.State.FILED.label,
    "paid": Payout.State.PAID.label,
    "returned": Payout.State.RETURNED.label,
}
SUMMED = ("payable", "filed", "held", "no-bank")


class PayoutFilter(FundFilter):
    show = forms.ChoiceField(label=gettext_lazy("Status"), choices=list(VIEWS.items()), required=False)
    account = forms.CharField(label=gettext_lazy("Account"), required=False)


class DelayForm(ProposalForm):
    fund = forms.ChoiceField(label=gettext_lazy("Fund"), choices=fund_choices)
    trade_date = DayField(label=gettext_lazy("Trade date"))
    days = forms.IntegerField(label=gettext_lazy("Working days after T+7"))

    def change(self) -> DelayPayouts:
        return DelayPayouts(**self.values())


def _view(name: str, today: date) -> QuerySet[Payout]:
    match name:
        case "payable":
            return standing.payable()
        case "soon":
            return standing.due_soon(today)
        case "held":
            return standing.owed().filter(standing.is_held())
        case "no-bank":
            return standing.owed().exclude(standing.HAS_BANK_ACCOUNT)
    return Payout.objects.filter(state=name)


def with_holder(payouts: QuerySet[Payout]) -> QuerySet[Any]:
    holder = Subquery(Account.objects.filter(number=OuterRef("account")).values("name"))
    return standing.with_standing(payouts.select_related("file").annotate(holder=holder))


@for_readers
@require_safe
def payouts(request: HttpRequest) -> HttpResponseBase:
    filters, today = PayoutFilter(request.GET), clock.today()
    filters.full_clean()
    shown = filters.cleaned_data.get("show") or "payable"
    narrowed = {name: value for name in ("fund", "account") if (value := filters.cleaned_data.get(name))}
    found = with_holder(_view(shown, today).filter(**narrowed))
    keys = ("-due_on", "-id") if shown in ("paid", "returned") else ("due_on", "id")
    if wants_export(request):
        columns = [_("Payout reference"), _("Account"), _("Name"), _("Class code"), _("Paid for"), _("Trade date")]
        columns += [_("Money due"), _("Sum to pay (yuan)"), _("Status"), _("Day of payment")]
        return export(request, _("Payouts"), columns, map(_cells, found.order_by(*keys).iterator()))
    totals = standing.owed_totals() | {"filed": standing.total_of(_view("filed", today))}
    context = {
        "filters": filters,
        "shown": VIEWS[shown],
        "page": paginate(request, found, keys, size=PAGE_SIZE),
        "totals": [(name, VIEWS[name], totals[name]) for name in SUMMED],
        "payout_alert": standing.payout_alert(today, load_calendar()),
        "today": today,
        "may_act": is_operator(request),
    }
    return render(request, "console/payouts/list.html", context)


def _cells(each: Any) -> list[object]:
    head = [each.reference, each.account, each.holder, each.share_class, each.get_kind_display(), each.trade_date]
    return [*head, each.due_on, each.amount, each.get_state_display(), each.paid_on]


@for_operators
def delay(request: HttpRequest) -> HttpResponse:
    lead = _("Moves the due date of a day’s unpaid redemptions by up to 20 working days. Holders see the new date.")
    return proposal_page(request, DelayForm(request), _("Delay redemption money"), lead)
