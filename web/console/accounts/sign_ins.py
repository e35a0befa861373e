"""Helping a holder in: a code at the counter, and the removal of a second factor that is lost."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from core import second_factor
from core.models import User
from core.roles import Role
from registry import contacts
from registry.changes.holders import DropSecondFactor, HandOverCode
from registry.models import Account
from registry.sign_ins import codes
from registry.sign_ins.holders import sign_in_of, why_no_code
from web.access import allow, user_of
from web.console.accounts.common import account_or_404, proposal
from web.console.accounts.forms import ReasonForm


def sign_in_facts(account: Account, viewer: User) -> dict[str, Any]:
    user = sign_in_of(account.number)
    return {
        "user": user,
        "is_enrolled": user and second_factor.is_enrolled(user),
        "obstacle": why_no_code(account),
        "can_be_sent": contacts.can_reach(account),
        "may_hand_over": codes.may_hand_over(viewer, account),
    }


@allow(Role.OPERATOR)
def hand_over_code(request: HttpRequest, number: str) -> HttpResponse:
    account, form = account_or_404(number), ReasonForm(request.POST if request.method == "POST" else None)
    if "show" in request.POST:
        code = codes.hand_over_code(user_of(request), number)
        context = {"account": account, "code": code, "minutes": codes.LASTS.seconds // 60}
        return render(request, "console/accounts/code.html", context)
    if form.is_valid() and (response := proposal(request, form, HandOverCode(number))):
        return response
    return render(request, "console/accounts/ask_for_code.html", {"account": account, "form": form})


@allow(Role.OPERATOR)
def drop_second_factor(request: HttpRequest, number: str) -> HttpResponse:
    account, form = account_or_404(number), ReasonForm(request.POST if request.method == "POST" else None)
    if not (user := sign_in_of(number)):
        raise Http404
    if form.is_valid() and (response := proposal(request, form, DropSecondFactor(user.username))):
        return response
    return render(request, "console/accounts/second_factor.html", {"account": account, "form": form})
