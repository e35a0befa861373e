"""Winding a fund up: its last dealing day, what is still to settle, and the rounds of payment."""

from decimal import Decimal
from typing import Any

from django.db.models import Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from core import clock
from core.money import ZERO
from funds.models import Fund, Notice
from funds.operations import load_calendar
from registry.adjustments import first_pay_day
from registry.adjustments.previewing import preview
from registry.changes.liquidation import CallOffLiquidation
from registry.models import ClassTotal, Liquidation
from registry.rare.liquidation.paying import paid_so_far, rounds_of, why_not_pay
from registry.rare.liquidation.stopping import why_not_call_off
from web.console.funds.proposing import (
    Confirmation,
    for_operators,
    for_readers,
    is_operator,
    previewed_page,
    proposal_page,
)
from web.console.liquidation.forms import RoundForm, StartForm


@for_readers
@require_safe
def liquidations(request: HttpRequest) -> HttpResponse:
    found = Liquidation.objects.select_related("fund").order_by("-decided_on", "fund")
    rows = [(each, _state(each.fund), paid_so_far(each.fund)) for each in found]
    return render(request, "console/liquidation/list.html", {"rows": rows, "is_operator": is_operator(request)})


@for_operators
def start(request: HttpRequest) -> HttpResponse:
    form = StartForm(request, fund=request.GET.get("fund"), last_dealing_on=load_calendar().trade_date(clock.now()))
    notes = [
        _("After the last dealing day every order is rejected, conversions in too, and money paid in is refunded."),
        _("Regular plans end. Redemptions that are still deferred lapse, and their shares are paid with the rest."),
        _("The fund then needs no NAV or income, accrues no fees and has no limits checked."),
    ]
    return proposal_page(request, form, _("Wind up a fund"), "", *notes)


@for_readers
@require_safe
def liquidation(request: HttpRequest, code: str) -> HttpResponse:
    found, calendar = _found(code), load_calendar()
    fund = found.fund
    totals = ClassTotal.objects.filter(share_class__in=fund.classes.all())
    context = {
        "liquidation": found,
        "fund": fund,
        "state": _state(fund),
        "shares": totals.aggregate(all=Sum("shares", default=ZERO))["all"],
        "paid": paid_so_far(fund),
        "rounds": [(each, Decimal(each.facts["amount"])) for each in rounds_of(fund)],
        "notices": Notice.objects.filter(fund=fund, kind=Notice.Kind.LIQUIDATION).only("title", "state").order_by("pk"),
        "obstacle": why_not_pay(fund, calendar),
        "can_call_off": not why_not_call_off(fund, calendar, clock.today()),
        "is_operator": is_operator(request),
    }
    return render(request, "console/liquidation/fund.html", context)


@for_operators
def call_off(request: HttpRequest, code: str) -> HttpResponse:
    fund = _found(code).fund
    note = _("The fund goes on dealing. If its notice is out, publish a correction.")
    form = Confirmation(request, CallOffLiquidation(code))
    return proposal_page(request, form, _("Call off a liquidation"), f"{code} {fund}", note)


@for_operators
def pay(request: HttpRequest, code: str) -> HttpResponse:
    fund, calendar = _found(code).fund, load_calendar()
    form = RoundForm(request, pays_on=first_pay_day())
    form.fund = code

    def foresee() -> dict[str, Any]:
        planned = form.change().plan()
        return {"round": planned, "preview": preview(planned.lines())}

    obstacle = why_not_pay(fund, calendar)
    return previewed_page(request, form, "console/liquidation/pay.html", foresee, fund=fund, obstacle=obstacle)


def _found(code: str) -> Liquidation:
    return get_object_or_404(Liquidation.objects.select_related("fund"), fund=code)


def _state(fund: Fund) -> str:
    if fund.wound_up_on:
        return _("Wound up")
    return _("In liquidation") if fund.has_stopped_by(clock.today()) else _("Still dealing")
