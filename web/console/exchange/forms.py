from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from core.approvals import Change
from registry.changes.exchange import ChangeExchangeSettings, ChangeRegistrarCode
from registry.exchange.codec import VERSIONS
from registry.exchange.parties import exchanging
from registry.models import Distributor, ExchangeFile
from web.console.funds.proposing import ProposalForm
from web.fields import DayField

ALL = ("", _("All"))
TYPES = {
    "01": _("01 Account applications"),
    "02": _("02 Account confirmations"),
    "03": _("03 Trade applications"),
    "04": _("04 Trade confirmations"),
    "05": _("05 Balances"),
    "06": _("06 Dividends"),
    "07": _("07 NAVs and fund status"),
    "OFI": _("OFI Index"),
    "OFJ": _("OFJ Index"),
}


class SeveralFilesInput(forms.FileInput):
    allow_multiple_selected = True


class SeveralFiles(forms.FileField):
    widget = SeveralFilesInput

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        clean_one = super().clean
        return [clean_one(each, initial) for each in data or [None]]


def _senders() -> list[tuple[str, Any]]:
    return [("", _("Choose a distributor")), *((each.code, f"{each.code} {each.name}") for each in exchanging())]


def _distributors() -> list[tuple[str, Any]]:
    return [ALL, *((each.code, f"{each.code} {each.name}") for each in Distributor.objects.order_by("code"))]


class FilesForm(forms.Form):
    distributor = forms.ChoiceField(label=_("Distributor"), choices=_senders)
    chosen = SeveralFiles(label=_("Its 01 and 03 files, with or without their index"), allow_empty_file=True)


class FileFilter(forms.Form):
    distributor = forms.ChoiceField(label=_("Distributor"), required=False, choices=_distributors)
    day = forms.DateField(label=_("Date of the file"), required=False, widget=forms.DateInput({"type": "date"}))
    direction = forms.ChoiceField(
        label=_("Direction of the file"), required=False, choices=[ALL, *ExchangeFile.Direction.choices]
    )
    type = forms.ChoiceField(label=_("Content"), required=False, choices=[ALL, *TYPES.items()])
    state = forms.ChoiceField(label=_("State of the file"), required=False, choices=[ALL, *ExchangeFile.State.choices])

    def matching(self) -> Q:
        self.full_clean()
        return Q(**{name: value for name, value in self.cleaned_data.items() if value})


class RegistrarCodeForm(ProposalForm):
    code = forms.CharField(label=_("Registrar’s code"), max_length=20)
    files_from = DayField(
        label=_("Write missing files from trade date"),
        required=False,
        help_text=_("Optional. For runs that were released before there was a code."),
    )

    def change(self) -> Change:
        return ChangeRegistrarCode(**self.values())


class ExchangeSettingsForm(ProposalForm):
    exchanges_files = forms.BooleanField(label=_("Exchanges files"), required=False)
    file_version = forms.TypedChoiceField(
        label=_("File version"), coerce=int, choices=[(version, version) for version in VERSIONS]
    )
    zero_discount_is_free = forms.BooleanField(
        label=_("A discount of zero means free"),
        required=False,
        help_text=_("Otherwise zero states no discount, and the agreed one applies."),
    )

    def change(self) -> Change:
        return ChangeExchangeSettings(self.initial["code"], **self.values())
