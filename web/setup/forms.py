from datetime import date
from typing import Any

from django import forms
from django.contrib.auth.forms import UsernameField
from django.contrib.auth.password_validation import validate_password
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext_lazy as _

from core.models import User
from core.roles import STAFF, Role
from funds.operations import bundled_calendar
from registry.exchange.codec import VERSIONS
from registry.exchange.parties import file_code_fault
from web.fields import DayField

LARGEST_TERMS_FILE = 1_000_000


def _new_password(**options: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(strip=False, widget=widget, **options)


class _NewSignInForm(forms.Form):
    username = UsernameField(label=_("User name"), max_length=150, validators=[User.username_validator])


class AdminForm(_NewSignInForm):
    password = _new_password(label=_("Password"), validators=[validate_password])
    again = _new_password(label=_("Password again"))

    def clean_again(self) -> str:
        again: str = self.cleaned_data["again"]
        if again != self.cleaned_data.get("password", again):
            raise forms.ValidationError(_("The two passwords differ."))
        return again


class StaffForm(_NewSignInForm):
    role = forms.ChoiceField(label=_("Role"), choices=[("", "—"), *((role, role.label) for role in STAFF)])
    custodian = forms.CharField(label=_("Bank (custodians only)"), required=False, max_length=200)

    def clean_custodian(self) -> str:
        if self.cleaned_data.get("role") != Role.CUSTODIAN:
            return ""
        if not self.cleaned_data["custodian"]:
            raise forms.ValidationError(_("Name the bank as the funds’ terms do."))
        return str(self.cleaned_data["custodian"])


StaffFormSet = forms.formset_factory(StaffForm, extra=4, max_num=20, absolute_max=20, validate_max=True)


class RegistrarForm(forms.Form):
    name = forms.CharField(label=_("Registrar’s name"), max_length=200)
    first_day = DayField(label=_("First trade date"), help_text=_("The first working day that is cleared here."))
    code = forms.CharField(
        label=_("Registrar’s code"), required=False, help_text=_("Optional. Distributors’ files need it.")
    )

    def clean_code(self) -> str:
        code: str = self.cleaned_data["code"]
        if code and (cause := file_code_fault(code, min(VERSIONS))):
            raise forms.ValidationError(cause)
        return code

    def clean_first_day(self) -> date:
        # Days are cleared in order, so a mistyped year would hold up the register for good.
        day: date = self.cleaned_data["first_day"]
        calendar = bundled_calendar()
        if not calendar.covers(day):
            raise forms.ValidationError(
                _("%(day)s is outside the trading calendar, which covers %(first)s to %(last)s."),
                params={"day": day, "first": min(calendar.years), "last": max(calendar.years)},
            )
        return day


class _ManyFiles(forms.FileInput):
    allow_multiple_selected = True


class _TermsFiles(forms.FileField):
    widget = _ManyFiles({"accept": ".toml"})

    def clean(self, data: Any, initial: Any = None) -> "list[UploadedFile[Any]]":
        files = [forms.FileField.clean(self, file) for file in data]
        if large := [file.name for file in files if file.size > LARGEST_TERMS_FILE]:
            raise forms.ValidationError(_("%(file)s is over 1 MB, too large to be terms."), params={"file": large[0]})
        return files


class TermsForm(forms.Form):
    # An empty file is refused with the other faults, which name their files.
    uploads = _TermsFiles(
        label=_("Terms files"), required=False, allow_empty_file=True, help_text=_("One TOML file for each fund.")
    )
