"""The holder's own details. Changing them takes the password again, so that an unattended screen is not enough."""

from django.contrib import messages
from django.forms import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_safe

from core import clock, second_factor
from core.masking import masked
from core.roles import STAFF, Role
from registry import counter, suitability
from registry.sign_ins.holders import drop_second_factor
from web.access import allow, user_of
from web.errors import refusals_on
from web.portal.common import own_account, trade_date_now
from web.portal.profile.forms import OwnContactForm
from web.second_factor import CodeAndPasswordForm


@allow(Role.INVESTOR)
@require_safe
def profile(request: HttpRequest) -> HttpResponse:
    account, user = own_account(request), user_of(request)
    context = {
        "account": account,
        "document_number": masked(account.document_number),
        "bank_account": masked(account.bank_account),
        "has_expired": account.document_expires_on and account.document_expires_on < clock.today(),
        "suitability": suitability.record_of(account.number, trade_date_now()),
        "is_enrolled": second_factor.is_enrolled(user),
        "is_staff": user.has_role(*STAFF),
    }
    return render(request, "portal/profile/profile.html", context)


@allow(Role.INVESTOR)
@sensitive_post_parameters()
def contact(request: HttpRequest) -> HttpResponse:
    account = own_account(request)
    form = OwnContactForm(request, initial=model_to_dict(account))
    if form.is_valid():
        with refusals_on(form):
            details = {field: form.cleaned_data[field] for field in ("phone", "email", "address")}
            counter.change_contact(user_of(request), account.number, **details)
            messages.success(request, _("The contact details are saved."))
            return redirect("portal:profile")
    return render(request, "portal/profile/contact.html", {"form": form})


@allow(Role.INVESTOR)
@sensitive_post_parameters()
def stop_second_factor(request: HttpRequest) -> HttpResponse:
    own_account(request)
    user, form = user_of(request), CodeAndPasswordForm(request)
    if not second_factor.is_enrolled(user):
        return redirect("portal:profile")
    if form.is_valid():
        with refusals_on(form):
            second_factor.verify(user, form.cleaned_data["code"])
            drop_second_factor(user, by=user)
            messages.success(request, _("Your second factor is off. You sign in with your password alone."))
            return redirect("portal:profile")
    return render(request, "site/second_factor.html", {"form": form, "is_stopping": True})
