"""The settings for files. Each change needs a second person."""

from dataclasses import asdict

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from registry.changes.exchange import ChangeExchangeSettings, ChangeRegistrarCode
from registry.exchange.parties import registrar_code
from registry.models import Distributor
from web.access import allow
from web.console.exchange.forms import ExchangeSettingsForm, RegistrarCodeForm
from web.console.funds.proposing import proposal_page


@allow(*ChangeRegistrarCode.proposers)
def change_registrar_code(request: HttpRequest) -> HttpResponse:
    note = _("Distributors address their files to this code. Tell them before it changes.")
    form = RegistrarCodeForm(request, code=registrar_code())
    return proposal_page(request, form, _("Change the registrar’s code"), "", note)


@allow(*ChangeExchangeSettings.proposers)
def change_exchange_settings(request: HttpRequest, code: str) -> HttpResponse:
    found = get_object_or_404(Distributor, code=code)
    form = ExchangeSettingsForm(request, **asdict(ChangeExchangeSettings.in_force(code)))
    note = _("It gets files for each run that is released while it is set to exchange them, and for no earlier one.")
    return proposal_page(request, form, _("Change a distributor’s file settings"), f"{code} {found.name}", note)
