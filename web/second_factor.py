"""The pages of the second factor. `web.access` sends whoever owes one here until they have passed it."""

from base64 import b32encode
from textwrap import wrap

import django_otp
import segno
from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.debug import sensitive_post_parameters
from django_otp.plugins.otp_totp.models import TOTPDevice

from core import second_factor
from core.roles import STAFF, Role
from web.access import allow, before_second_factor, has_passed, next_page, user_of
from web.errors import refusals_on
from web.sign_in import PasswordAgainForm, home_of

ENROLLING = "enrolling_device"


class CodeForm(forms.Form):
    code = forms.CharField(
        label=_("Verification code"),
        max_length=20,
        widget=forms.TextInput({"autocomplete": "one-time-code", "autofocus": True}),
    )


class CodeAndPasswordForm(PasswordAgainForm, CodeForm):
    pass


@before_second_factor
@allow(*Role)
@sensitive_post_parameters()
def challenge(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    if has_passed(request):
        return redirect(_onward(request))
    form = CodeForm(request.POST if request.method == "POST" else None)
    if not second_factor.is_enrolled(user):
        # Staff enrol straight after giving their password. An investor's screen may have been open for hours.
        return _enrol(request, form if user.has_role(*STAFF) else CodeAndPasswordForm(request))
    if form.is_valid():
        with refusals_on(form):
            _admit(request, second_factor.verify(user, form.cleaned_data["code"]))
            return redirect(_onward(request))
    return render(request, "site/second_factor.html", {"form": form})


@allow(*Role)
@sensitive_post_parameters()
def recovery_codes(request: HttpRequest) -> HttpResponse:
    """New codes take a code, so that an unattended screen doesn't give them away."""
    user, form = user_of(request), CodeForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            second_factor.verify(user, form.cleaned_data["code"])
            return _show_codes(request, second_factor.renew_recovery_codes(user))
    return render(request, "site/second_factor.html", {"form": form, "is_renewing": True})


def _enrol(request: HttpRequest, form: CodeForm) -> HttpResponse:
    user = user_of(request)
    device = second_factor.pending_device(user, request.session.get(ENROLLING)) or second_factor.begin_enrolment(user)
    request.session[ENROLLING] = device.pk
    if form.is_valid():
        with refusals_on(form):
            codes = second_factor.finish_enrolment(user, device, form.cleaned_data["code"])
            _admit(request, device)
            return _show_codes(request, codes)
    context = {
        "form": form,
        "picture": segno.make(device.config_url, micro=False).svg_data_uri(scale=4, light="#fff"),
        "key": " ".join(wrap(b32encode(device.bin_key).decode(), 4)),
    }
    return render(request, "site/enrol.html", context)


def _admit(request: HttpRequest, device: TOTPDevice) -> None:
    request.session.cycle_key()
    django_otp.login(request, device)


def _show_codes(request: HttpRequest, codes: list[str]) -> HttpResponse:
    return render(request, "site/recovery_codes.html", {"codes": codes, "onward": _onward(request)})


def _onward(request: HttpRequest) -> str:
    return next_page(request) or home_of(request)
