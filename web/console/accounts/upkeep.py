"""Opening, changing and closing an account."""

from django.contrib import messages
from django.forms import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from core import clock
from core.roles import Role
from registry import counter
from registry.changes.accounts import ChangeIdentity
from registry.changes.holders import ChangeBank, ChangeContact
from registry.choices import PlanState
from web.access import allow, user_of
from web.console.accounts.common import account_or_404, proposal
from web.console.accounts.forms import BankChangeForm, ContactChangeForm, IdentityChangeForm, OpeningForm
from web.errors import refusals_on
from web.numbers import record_viewing


@allow(Role.OPERATOR)
def open_new(request: HttpRequest) -> HttpResponse:
    form = OpeningForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            account = counter.open_account(user_of(request), clock.today(), **form.cleaned_data)
            messages.success(request, _("Account %(number)s is open.") % {"number": account.number})
            return redirect("console:account", account.number)
    return render(request, "console/accounts/open.html", {"form": form})


@allow(Role.OPERATOR)
def contact(request: HttpRequest, number: str) -> HttpResponse:
    account = account_or_404(number)
    form = ContactChangeForm(request.POST or None, initial=model_to_dict(account))
    if form.is_valid():
        change = ChangeContact(number, *(form.cleaned_data[field] for field in ("phone", "email", "address")))
        if response := proposal(request, form, change):
            return response
    return render(request, "console/accounts/contact.html", {"account": account, "form": form})


@allow(Role.OPERATOR)
def identity(request: HttpRequest, number: str) -> HttpResponse:
    account = account_or_404(number)
    form = IdentityChangeForm(request.POST or None, initial=model_to_dict(account))
    if form.is_valid():
        change = ChangeIdentity(number, **{field: form.cleaned_data[field] for field in counter.IDENTITY})
        if response := proposal(request, form, change):
            return response
    record_viewing(user_of(request), number)
    return render(request, "console/accounts/identity.html", {"account": account, "form": form})


@allow(Role.OPERATOR)
def bank(request: HttpRequest, number: str) -> HttpResponse:
    account = account_or_404(number)
    form = BankChangeForm(request.POST or None, initial=model_to_dict(account))
    if form.is_valid():
        change = ChangeBank(number, form.cleaned_data["bank_name"], form.cleaned_data["bank_account"])
        if response := proposal(request, form, change):
            return response
    record_viewing(user_of(request), number)
    return render(request, "console/accounts/bank.html", {"account": account, "form": form})


@allow(Role.OPERATOR)
def close(request: HttpRequest, number: str) -> HttpResponse:
    account = account_or_404(number)
    if request.method == "POST" and not account.closed_on:
        counter.close_account(user_of(request), number, clock.today())
    elif not account.closed_on:
        plans = account.plans.exclude(state=PlanState.ENDED).count()
        context = {"account": account, "reasons": counter.why_not_closable(number), "plans": plans}
        return render(request, "console/accounts/close.html", context)
    return redirect("console:account", number)


@allow(Role.OPERATOR)
@require_POST
def reopen(request: HttpRequest, number: str) -> HttpResponse:
    counter.reopen_account(user_of(request), account_or_404(number).number)
    messages.success(request, _("Account %(number)s is open.") % {"number": number})
    return redirect("console:account", number)
