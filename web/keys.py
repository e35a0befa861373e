"""The pages that make and revoke keys to the API. A secret is shown once, in the answer to the form that made it."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST, require_safe

from core.roles import READERS, STAFF, Role
from registry.changes.keys import AdmitDistributorKey, propose_key, revoke_distributor_key
from registry.keys import keys_of, make_key, revoke_keys
from registry.models import DIRECT_CHANNEL, ApiKey, Distributor
from web.access import allow, user_of
from web.errors import refusals_on
from web.paging import paginate
from web.portal.common import own_account
from web.sign_in import PasswordAgainForm

PAGE_SIZE = 50
REVOKERS = (Role.OPERATOR, Role.REVIEWER, Role.ADMIN)


class KeyForm(PasswordAgainForm):
    field_order = ["distributor", "name", "scopes"]
    name = forms.CharField(label=_("What it is for"), max_length=100)
    scopes = forms.MultipleChoiceField(
        label=_("It may"), choices=ApiKey.Scope.choices, initial=["read"], widget=forms.CheckboxSelectMultiple
    )


class DistributorChoice(forms.ModelChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, obj: Any) -> str:
        return f"{obj.code} {obj.name}"


class DistributorKeyForm(KeyForm):
    distributor = DistributorChoice(
        Distributor.objects.exclude(code=DIRECT_CHANNEL).order_by("code"), label=_("Distributor"), empty_label="—"
    )


@allow(Role.INVESTOR)
@sensitive_post_parameters()
def investor_keys(request: HttpRequest) -> HttpResponse:
    own_account(request)
    return _own_keys(request, ApiKey.Kind.INVESTOR, "portal")


@allow(*STAFF)
@sensitive_post_parameters()
def staff_keys(request: HttpRequest) -> HttpResponse:
    return _own_keys(request, ApiKey.Kind.STAFF, "console")


@allow(Role.INVESTOR)
@require_POST
def revoke_investor_key(request: HttpRequest, key_id: int) -> HttpResponse:
    return _revoke_own(request, ApiKey.Kind.INVESTOR, key_id, "portal:keys")


@allow(*STAFF)
@require_POST
def revoke_staff_key(request: HttpRequest, key_id: int) -> HttpResponse:
    return _revoke_own(request, ApiKey.Kind.STAFF, key_id, "console:keys")


def _own_keys(request: HttpRequest, kind: str, area: str) -> HttpResponse:
    user, form, secret = user_of(request), KeyForm(request), ""
    if form.is_valid():
        with refusals_on(form):
            secret = make_key(user, kind, form.cleaned_data["name"], form.cleaned_data["scopes"], by=user).secret
    page = paginate(request, keys_of(user, kind), ["-id"], size=PAGE_SIZE)
    context = {"form": form, "secret": secret, "page": page, "revoke": f"{area}:revoke-key"}
    return render(request, f"keys/{area}.html", context)


def _revoke_own(request: HttpRequest, kind: str, key_id: int, back: str) -> HttpResponse:
    keys = keys_of(user_of(request), kind).filter(pk=key_id)
    get_object_or_404(keys)
    revoke_keys(keys, user_of(request))
    messages.success(request, gettext("The key is revoked."))
    return redirect(back)


@allow(*READERS)
@require_safe
def distributor_keys(request: HttpRequest) -> HttpResponse:
    keys = ApiKey.objects.filter(distributor__isnull=False).select_related("distributor")
    may_revoke = user_of(request).has_role(*REVOKERS)
    context = {
        "page": paginate(request, keys, ["-id"], size=PAGE_SIZE),
        "revoke": "console:revoke-distributor-key" if may_revoke else "",
    }
    return render(request, "keys/distributors.html", context)


@allow(*AdmitDistributorKey.proposers)
@sensitive_post_parameters()
def new_distributor_key(request: HttpRequest) -> HttpResponse:
    form, approval, secret = DistributorKeyForm(request), None, ""
    if form.is_valid():
        with refusals_on(form):
            given = form.cleaned_data
            approval, secret = propose_key(given["distributor"], given["name"], given["scopes"], user_of(request))
    return render(request, "keys/new_for_distributor.html", {"form": form, "secret": secret, "approval": approval})


@allow(*REVOKERS)
@require_POST
def revoke_key_of_distributor(request: HttpRequest, key_id: int) -> HttpResponse:
    revoke_distributor_key(get_object_or_404(ApiKey, pk=key_id, kind=ApiKey.Kind.DISTRIBUTOR), user_of(request))
    messages.success(request, gettext("The key is revoked."))
    return redirect("console:distributor-keys")
