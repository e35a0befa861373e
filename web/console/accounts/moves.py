"""Transfers, freezes and pledges: their lists, and proposing them."""

from django.db.models import Q
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from core.roles import READERS, Role
from registry.changes.accounts import LiftFreeze, PlaceFreeze, TransferShares
from registry.freezes import figures_of, not_over_on, standing_freezes
from registry.history import holdings_on
from registry.models import Freeze, Transfer
from web.access import allow
from web.console.accounts import lists
from web.console.accounts.common import account_or_404, next_to_clear, proposal
from web.console.accounts.forms import FreezeFilter, FreezeForm, ReasonForm, TransferFilter, TransferForm
from web.exports import wants_export


@allow(*READERS)
@require_safe
def transfers(request: HttpRequest) -> HttpResponseBase:
    form = TransferFilter(request.GET)
    found = Transfer.objects.filter(_wanted(form, kind="kind", share_class="source__share_class"))
    if start := form.cleaned_data.get("account"):
        found = found.filter(
            Q(source__account__number__startswith=start) | Q(target__account__number__startswith=start)
        )
    return _list_page(request, "transfers.html", form, lists.transfers(found))


@allow(*READERS)
@require_safe
def freezes(request: HttpRequest) -> HttpResponseBase:
    form, day = FreezeFilter(request.GET), next_to_clear()
    wanted = _wanted(form, kind="kind", share_class="position__share_class", account="account__number__startswith")
    if state := form.cleaned_data.get("state"):
        wanted &= not_over_on(day) if state == "standing" else ~not_over_on(day)
    return _list_page(request, "freezes.html", form, lists.freezes(Freeze.objects.filter(wanted), day))


def _wanted(form: BaseForm, **lookups: str) -> Q:
    form.full_clean()
    return Q(**{lookup: value for field, lookup in lookups.items() if (value := form.cleaned_data.get(field))})


def _list_page(request: HttpRequest, template: str, form: BaseForm, listing: lists.Listing) -> HttpResponseBase:
    if wants_export(request):
        return listing.export(request)
    return render(request, f"console/accounts/{template}", {"form": form} | listing.context(request))


@allow(Role.OPERATOR)
def transfer(request: HttpRequest, number: str) -> HttpResponse:
    account, day = account_or_404(number), next_to_clear()
    form = TransferForm(request.POST or None, held=holdings_on(number, day), freezes=standing_freezes(number, day))
    if form.is_valid():
        given = form.cleaned_data
        distributor, share_class = given["position"]
        target = (given["to_account"] or number, given["to_distributor"] or distributor)
        change = TransferShares(
            given["kind"],
            number,
            distributor,
            share_class,
            given["shares"],
            *target,
            given["evidence"],
            given["freeze"],
        )
        if response := proposal(request, form, change):
            return response
    return render(request, "console/accounts/transfer.html", {"account": account, "form": form, "day": day})


@allow(Role.OPERATOR)
def freeze(request: HttpRequest, number: str) -> HttpResponse:
    account, day = account_or_404(number), next_to_clear()
    form = FreezeForm(request.POST or None, held=holdings_on(number, day))
    if form.is_valid():
        given = form.cleaned_data
        distributor, share_class = given["position"]
        details = {field: given[field] for field in ("authority", "reference", "shares", "ends_on")}
        change = PlaceFreeze(given["kind"], number, distributor=distributor, share_class=share_class, **details)
        if response := proposal(request, form, change):
            return response
    return render(request, "console/accounts/freeze.html", {"account": account, "form": form, "day": day})


@allow(Role.OPERATOR)
def lift(request: HttpRequest, freeze_id: int) -> HttpResponse:
    [figures] = figures_of([standing := get_object_or_404(Freeze, pk=freeze_id)])
    form = ReasonForm(request.POST or None)
    if form.is_valid() and (response := proposal(request, form, LiftFreeze(freeze_id))):
        return response
    context = {"account": standing.account, "figures": figures, "form": form, "day": next_to_clear()}
    return render(request, "console/accounts/lift.html", context)
