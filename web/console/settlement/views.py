"""A day's transfers, recording them, and the cash of the days to come."""

from django import forms
from django.contrib import messages
from django.core.exceptions import BadRequest
from django.db.models import Count, Min
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST, require_safe

from core import clock
from core.problems import Refused
from core.roles import Role
from custody.instructions.seeing import latest_for
from custody.models import CUSTODY_SIDES, PaymentInstruction, Side
from custody.settlement.booking import record_done
from custody.settlement.forecast import clearing_account, forecast, recorded_balance
from custody.settlement.reading import SEE_ALL, Transfer, funds_for, settlements_for, transfers_on
from funds.operations import load_calendar
from web.access import allow, user_of
from web.console.payments.views import ReferenceForm
from web.exports import export, wants_export
from web.fields import DayField

VISITORS = (*SEE_ALL, Role.CUSTODIAN)


class DayForm(forms.Form):
    day = DayField(label=gettext_lazy("Settlement day"), required=False)


@allow(*VISITORS)
@require_safe
def settlement_day(request: HttpRequest) -> HttpResponseBase:
    user, now, calendar, choice = user_of(request), clock.now(), load_calendar(), DayForm(request.GET)
    if not choice.is_valid():
        raise BadRequest("The day is not a date")
    day, visible = choice.cleaned_data["day"] or calendar.on_or_after(now.date()), settlements_for(user)
    transfers = transfers_on(day, visible.filter(day=day), now)
    if wants_export(request):
        columns = [_("Settlement day"), _("Kind of transfer"), _("Code"), _("Name"), _("Pays (yuan)")]
        columns += [_("Receives (yuan)"), _("Due by"), _("Recorded by"), _("Bank reference")]
        return export(request, f"{_('Settlement')} {day}", columns, map(_cells, transfers))
    groups = [
        (_("Funds’ custody accounts"), CUSTODY_SIDES),
        (_("Distributors"), (Side.DISTRIBUTOR,)),
        (_("Money set aside"), (Side.OFFERING, Side.FROZEN)),
    ]
    earlier = visible.filter(done_at=None, day__lt=min(day, now.date())).exclude(amount=0)
    context = {
        "day": day,
        "choice": DayForm(initial={"day": day}),
        "previous": calendar.before(day),
        "next": calendar.after(day),
        "groups": [(title, [each for each in transfers if each.settlement.side in sides]) for title, sides in groups],
        "instructions": latest_for(user, PaymentInstruction.TRANSFERS, [each.settlement.pk for each in transfers]),
        "has_transfers": bool(transfers),
        "earlier": earlier.aggregate(count=Count("*"), first=Min("day")),
        "clearing": clearing_account(day, day) if user.has_role(*SEE_ALL) else [],
        "may_act": user.has_role(Role.OPERATOR) and any(each.may_be_done for each in transfers),
        "reference": ReferenceForm()["reference"],
    }
    return render(request, "console/settlement/day.html", context)


def _cells(transfer: Transfer) -> list[object]:
    each = transfer.settlement
    party = [each.get_side_display(), each.fund_id or each.distributor_id, str(each.party)]
    due_by = f"{transfer.due_by:%H:%M}" if transfer.due_by else ""
    return [each.day, *party, transfer.pays, transfer.receives, due_by, each.done_by, each.reference]


@allow(Role.OPERATOR)
@require_POST
def record(request: HttpRequest) -> HttpResponse:
    form = ReferenceForm(request.POST)
    if not form.is_valid():
        raise Refused(_("A bank reference is plain text of at most 100 characters."))
    chosen = request.POST.getlist("settlement")
    if not all(each.isdecimal() and len(each) < 19 for each in chosen):
        raise BadRequest("A settlement is named by its number")
    if chosen:
        record_done(user_of(request), *map(int, chosen), reference=form.cleaned_data["reference"])
        messages.success(request, _("Transfers recorded as done: %(count)s.") % {"count": len(set(chosen))})
    else:
        messages.warning(request, _("Tick the transfers that have been made."))
    return redirect(reverse("console:settlement", query=request.GET))


@allow(*VISITORS)
@require_safe
def cash_forecast(request: HttpRequest) -> HttpResponseBase:
    user, today = user_of(request), clock.today()
    days = forecast(list(funds_for(user)), today)
    if wants_export(request):
        columns = [_("Settlement day"), _("Code"), _("Fund"), _("From confirmations (yuan)")]
        columns += [_("Expected from open orders (yuan)"), _("Net cash (yuan)")]
        rows = ([each.day, each.fund.code, str(each.fund), each.confirmed, each.expected, each.total] for each in days)
        return export(request, _("Cash forecast"), columns, rows)
    context: dict[str, object] = {"days": days}
    if user.has_role(*SEE_ALL):
        context |= {"clearing": clearing_account(today), "recorded": recorded_balance()}
    return render(request, "console/settlement/forecast.html", context)
