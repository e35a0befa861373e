"""Signing in and out, and the language switch."""

from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.views import LoginView, LogoutView
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.i18n import set_language

from web.access import public
from web.templatetags.navigation import may_open


def home_of(request: HttpRequest) -> str:
    """Where a user lands after signing in."""
    return reverse(
        next(route for route in ("console:day", "portal:holdings", "public:funds") if may_open(request, route))
    )


class SignInForm(AuthenticationForm):
    error_messages = AuthenticationForm.error_messages | {
        "invalid_login": _("The user name or the password is wrong. Check both and try again.")
    }


class _SignIn(LoginView):
    template_name = "site/sign_in.html"
    form_class = SignInForm

    def get_default_redirect_url(self) -> str:
        return home_of(self.request)


sign_in = public(_SignIn.as_view())
sign_out = public(LogoutView.as_view(next_page="public:funds"))
switch_language = public(set_language)
