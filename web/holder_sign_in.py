"""A holder activates their sign-in or resets its password. No page here depends on whether the account exists."""

from typing import Any

from axes.utils import reset as unlock
from django import forms
from django.contrib import messages
from django.contrib.auth.forms import SetPasswordForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from core.models import User
from registry.codes import MAX_CODE_LENGTH
from registry.sign_ins import codes
from web.access import public
from web.errors import refusals_on
from web.sign_in import plainly

CLAIM = "claimed_account"


class ClaimForm(forms.Form):
    account = forms.CharField(
        label=_("Fund account number"),
        max_length=MAX_CODE_LENGTH,
        help_text=_("It is on your account confirmation and your statements."),
        widget=forms.TextInput({"autocomplete": "username", "autofocus": True}),
    )
    document_number = forms.CharField(
        label=_("Document number"),
        max_length=100,
        help_text=_("Of the document with which the account was opened."),
        widget=forms.TextInput({"autocomplete": "off"}),
    )


class NewPasswordForm(SetPasswordForm):  # type: ignore[type-arg]
    code = forms.CharField(
        label=_("One-time code"),
        max_length=20,
        widget=forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric", "autofocus": True}),
    )
    field_order = ["code"]

    def __init__(self, *args: Any) -> None:
        super().__init__(User(), *args)
        plainly(self)


@public
@never_cache
@sensitive_post_parameters()
def claim(request: HttpRequest, is_reset: bool = False) -> HttpResponse:
    form = ClaimForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        request.session[CLAIM] = claimed = codes.claim_of(**form.cleaned_data)
        if "has_code" not in request.POST:
            codes.ask_for_code(claimed)
        return redirect("enter-code")
    return render(request, "site/claim.html", {"form": form, "is_reset": is_reset})


@public
@never_cache
@sensitive_post_parameters()
def enter_code(request: HttpRequest) -> HttpResponse:
    if CLAIM not in request.session:
        return redirect("activate-account")
    claimed = codes.Claim(*request.session[CLAIM])
    if "again" in request.POST:
        codes.ask_for_code(claimed)
        messages.info(request, _("You have asked for another code. At most one is sent a minute, and five a day."))
        return redirect("enter-code")
    form = NewPasswordForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            user = codes.set_password(claimed, form.cleaned_data["code"], form.cleaned_data["new_password1"])
            unlock(username=user.username)
            del request.session[CLAIM]
            text = _("Your password is set. Sign in with it and the user name %(name)s.")
            messages.success(request, text % {"name": user.username})
            return redirect("sign-in")
    context = {"form": form, "number": claimed.account, "minutes": codes.LASTS.seconds // 60}
    return render(request, "site/enter_code.html", context)
