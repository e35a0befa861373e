"""The buttons of the day's page. Each goes back to it, with the refusal if there was one."""

from collections.abc import Callable
from datetime import date

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from core.approvals import propose
from core.models import User
from core.problems import Refused
from core.roles import Role
from registry.changes.day import RunChange
from registry.models import Run
from web.access import allow, user_of
from web.console.day.forms import DayChoice, ReasonForm


def _back(request: HttpRequest, trade_date: date, refusal: Refused | None = None) -> HttpResponse:
    if refusal:
        messages.warning(request, str(refusal))
    return redirect(reverse("console:day", query={"day": trade_date.isoformat()}))


def _trade_date_of(run_id: int) -> date:
    return get_object_or_404(Run.objects.only("trade_date"), pk=run_id).trade_date


@allow(Role.OPERATOR)
@require_POST
def on_day(request: HttpRequest, operation: Callable[[date, User], object]) -> HttpResponse:
    trade_date = DayChoice(request.POST).chosen()
    if trade_date is None:
        raise BadRequest("The form names no day")
    try:
        operation(trade_date, user_of(request))
    except Refused as refusal:
        return _back(request, trade_date, refusal)
    return _back(request, trade_date)


@allow(Role.OPERATOR)
@require_POST
def on_run(request: HttpRequest, run_id: int, operation: Callable[[int, User], None]) -> HttpResponse:
    trade_date = _trade_date_of(run_id)
    try:
        operation(run_id, user_of(request))
    except Refused as refusal:
        return _back(request, trade_date, refusal)
    return _back(request, trade_date)


@allow(Role.OPERATOR)
@require_POST
def propose_for_run(request: HttpRequest, run_id: int, change: type[RunChange]) -> HttpResponse:
    trade_date, form = _trade_date_of(run_id), ReasonForm(request.POST)
    if not form.is_valid():
        return _back(request, trade_date, Refused(_("Give the approver a reason, of up to 500 characters.")))
    try:
        approval = propose(change(run_id), user_of(request), form.cleaned_data["reason"])
    except Refused as refusal:
        return _back(request, trade_date, refusal)
    return redirect("console:approval", approval.pk)
