"""Signing in and out, choosing a password, and the language switch."""

from collections.abc import Sequence
from datetime import datetime
from http import HTTPStatus
from textwrap import wrap
from typing import Any

from axes.utils import reset as unlock
from django import forms
from django.contrib import messages
from django.contrib.auth import authenticate, update_session_auth_hash
from django.contrib.auth.forms import AuthenticationForm, PasswordChangeForm, SetPasswordForm
from django.contrib.auth.views import LoginView, LogoutView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.i18n import set_language

from core import audit, second_factor, staff
from core.models import User
from core.roles import Role
from web.access import allow, public, user_of
from web.errors import refusals_on
from web.sessions import why_ended
from web.templatetags.navigation import console_home, may_open

PASSWORD_RULE = _("At least 10 characters, not only digits, and not a common password.")


def home_of(request: HttpRequest) -> str:
    """Where a user lands after signing in."""
    homes = (console_home(request), "portal:holdings", "public:funds")
    return reverse(next(route for route in homes if may_open(request, route)))


def record_sign_in(request: HttpRequest) -> None:
    user = user_of(request)
    audit.record(user, gettext_noop("Signed in"), user.username, address=request.META.get("REMOTE_ADDR", ""))


def activation_path(user: User) -> str:
    return reverse("activate", args=[user.pk, staff.link_token(user)])


def to_hand_over(request: HttpRequest, users: Sequence[User]) -> dict[str, list[tuple[User, str, datetime | None]]]:
    """The links and the codes that the visitor is to hand to these users, and when each ends."""
    viewer = user_of(request)
    return {
        "links": [
            (user, request.build_absolute_uri(activation_path(user)), staff.link_ends_at(user))
            for user in users
            if staff.holds_link(viewer, user)
        ],
        "codes": [
            (user, "-".join(wrap(staff.link_code(user), 4)), staff.link_ends_at(user))
            for user in users
            if staff.holds_code(viewer, user)
        ],
    }


class SignInForm(AuthenticationForm):
    error_messages = AuthenticationForm.error_messages | {
        "invalid_login": _("The user name or the password is wrong. Check both and try again.")
    }


class PasswordAgainForm(forms.Form):
    """Asks whoever is signed in for their password. A wrong one counts towards the lock-out."""

    password = forms.CharField(
        label=_("Your password"), strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"})
    )

    def __init__(self, request: HttpRequest, **kwargs: Any) -> None:
        super().__init__(request.POST if request.method == "POST" else None, **kwargs)
        self.request = request

    def clean_password(self) -> None:
        if not authenticate(self.request, username=user_of(self.request).username, password=self.data["password"]):
            raise forms.ValidationError(_("This is not your password."))


class _SignIn(LoginView):
    template_name = "site/sign_in.html"
    form_class = SignInForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(why_ended=why_ended(self.request), **kwargs)

    def get_default_redirect_url(self) -> str:
        return home_of(self.request)

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        response = super().form_valid(form)
        record_sign_in(self.request)
        return response

    def form_invalid(self, form: AuthenticationForm) -> HttpResponse:
        # An unknown name is left out: it is often a password typed in the wrong box.
        user = User.objects.filter(username=form.cleaned_data.get("username", "")).first()
        is_locked = getattr(self.request, "axes_locked_out", False)
        action = gettext_noop("Sign-in locked") if is_locked else gettext_noop("Sign-in failed")
        audit.record(user, action, user.username if user else "", address=self.request.META.get("REMOTE_ADDR", ""))
        return super().form_invalid(form)


class _SignOut(LogoutView):
    next_page = "public:funds"

    def post(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        if isinstance(request.user, User):
            audit.record(request.user, gettext_noop("Signed out"), request.user.username)
        return super().post(request, *args, **kwargs)


sign_in = public(_SignIn.as_view())
sign_out = public(_SignOut.as_view())
switch_language = public(set_language)


@public
@never_cache
@sensitive_post_parameters()
def activate(request: HttpRequest, user_id: int, token: str) -> HttpResponse:
    if not (user := staff.invited_user(user_id, token)):
        return render(request, "site/link_ended.html", status=HTTPStatus.NOT_FOUND)
    form = plainly(SetPasswordForm(user, request.POST if request.method == "POST" else None))
    if staff.link_code(user):
        help_text = _("The admin who asked for this link has it.")
        form.fields["code"] = forms.CharField(label=_("Activation code"), help_text=help_text, max_length=40)
    if form.is_valid():
        with refusals_on(form):
            staff.activate(user_id, token, form.cleaned_data["new_password1"], form.cleaned_data.get("code", ""))
            unlock(username=user.username)
            messages.success(request, _("Your password is set. Sign in with it."))
            return redirect("sign-in")
    return render(request, "site/activate.html", {"form": form, "member": user})


@allow(*Role)
@sensitive_post_parameters()
def password(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    form = plainly(PasswordChangeForm(user, request.POST if request.method == "POST" else None))
    if form.is_valid():
        staff.change_password(user, form.cleaned_data["new_password1"])
        update_session_auth_hash(request, user)
        messages.success(request, _("Your password is changed, and your other sessions have ended."))
        return redirect(home_of(request))
    context = {
        "form": form,
        "is_enrolled": second_factor.is_enrolled(user),
        "codes_left": second_factor.recovery_codes_left(user),
    }
    return render(request, "site/password.html", context)


def plainly(form: "SetPasswordForm[User]") -> "SetPasswordForm[User]":
    """Django's own help is a list in HTML."""
    form.fields["new_password1"].help_text = PASSWORD_RULE
    form.fields["new_password2"].help_text = ""
    return form
