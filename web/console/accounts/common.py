from datetime import date

from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from core.approvals import Change, propose
from funds.operations import load_calendar
from registry.models import Account
from registry.registrar import next_trade_date
from web.access import user_of
from web.errors import refusals_on

ROWS_A_PAGE = 50


def account_or_404(number: str) -> Account:
    return get_object_or_404(Account, number=number)


def next_to_clear() -> date:
    """Nothing in the journal is dated later, so the register as of this day is the register now."""
    return next_trade_date(load_calendar())


def proposal(request: HttpRequest, form: BaseForm, change: Change) -> HttpResponse | None:
    """The way to the waiting approval, or None if the refusal is on the form."""
    with refusals_on(form):
        approval = propose(change, user_of(request), form.cleaned_data.get("reason", ""))
        return redirect("console:approval", approval.pk)
    return None
