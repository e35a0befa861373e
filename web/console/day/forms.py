from collections.abc import Sequence
from datetime import date
from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from registry.changes.collection import ChangeCollectionAccount
from registry.changes.day import ChangeDaySettings
from registry.choices import Business
from registry.models import Run
from registry.navs import Figure
from web.fields import DayField
from web.templatetags.figures import decimals, nav


class DayChoice(forms.Form):
    day = DayField(label=_("Trade date"), required=False)

    def chosen(self) -> date | None:
        self.is_valid()
        return self.cleaned_data.get("day")


class DayFilter(DayChoice):
    account = forms.CharField(label=_("Account starts with"), required=False, max_length=40)
    distributor = forms.CharField(label=_("Distributor code"), required=False, max_length=40)
    share_class = forms.CharField(label=_("Class code"), required=False, max_length=40)
    type = forms.ChoiceField(
        label=_("Kind of order"),
        required=False,
        choices=[("", _("All")), *((kind, kind.label) for kind in Business if kind != Business.FORCED_REDEEM)],
    )

    def indexed(self) -> Q:
        account = self.cleaned_data.get("account")
        return Q(account__startswith=account) if account else Q()

    def unindexed(self) -> Q:
        names = ("distributor", "share_class", "type")
        return Q(**{name: value for name in names if (value := self.cleaned_data.get(name))})


class RunFilter(forms.Form):
    first = DayField(label=_("First trade date"), required=False)
    last = DayField(label=_("Last trade date"), required=False)
    state = forms.ChoiceField(
        label=_("State of the run"),
        required=False,
        choices=[("", _("All")), *((state, state.label) for state in Run.State if state != Run.State.DISCARDED)],
    )

    def matching(self) -> Q:
        self.is_valid()
        lookups = {"first": "trade_date__gte", "last": "trade_date__lte", "state": "state"}
        return Q(**{lookup: value for name, lookup in lookups.items() if (value := self.cleaned_data.get(name))})


class ReasonForm(forms.Form):
    reason = forms.CharField(label=_("Reason, for the approver"), max_length=500)


class FiguresForm(forms.Form):
    """It carries what each field showed, so that a page left open doesn't undo a colleague's correction."""

    def __init__(self, figures: Sequence[Figure], data: Any = None) -> None:
        super().__init__(data)
        for figure in figures:
            written = decimals(figure.value, 4) if figure.is_income else nav(figure.value)
            self.fields[figure.key] = forms.CharField(
                label=f"{figure.share_class} {figure.day}",
                required=False,
                max_length=24,
                initial="" if figure.value is None else written.replace(",", ""),
                show_hidden_initial=True,
                widget=forms.TextInput({"autocomplete": "off"}),
            )

    def clean(self) -> dict[str, Any] | None:
        for key in self.changed_data:
            if self.cleaned_data.get(key) == "":
                self.add_error(key, _("A figure can be corrected, but not removed."))
        return self.cleaned_data

    def typed(self) -> dict[str, str]:
        return {key: self.cleaned_data[key] for key in self.changed_data}


class CollectionForm(ReasonForm):
    payee = forms.CharField(label=_("Payee"), max_length=200)
    bank = forms.CharField(label=_("Payee’s bank"), max_length=200)
    number = forms.CharField(label=_("Bank account number"), max_length=60)
    field_order = ["payee", "bank", "number", "reason"]

    def change(self) -> ChangeCollectionAccount:
        return ChangeCollectionAccount(*(self.cleaned_data[name] for name in ("payee", "bank", "number")))


class SettingsForm(ReasonForm):
    closes_intake_at = forms.TimeField(
        label=_("Intake closes on T+1 at"),
        help_text=_("Leave it empty if staff close each day’s intake."),
        required=False,
        input_formats=["%H:%M"],
        widget=forms.TimeInput(format="%H:%M", attrs={"type": "time"}),
    )
    posts_by_itself = forms.BooleanField(
        label=_("Post a run without exceptions by itself"),
        help_text=_("A run with exceptions always waits for two people."),
        required=False,
    )
    releases_by_itself = forms.BooleanField(
        label=_("Release a run that posted by itself"),
        help_text=_("A released run can’t be reversed."),
        required=False,
    )
    field_order = ["closes_intake_at", "posts_by_itself", "releases_by_itself", "reason"]

    def change(self) -> ChangeDaySettings:
        at, choices = self.cleaned_data["closes_intake_at"], self.cleaned_data
        closes_at = "" if at is None else f"{at:%H:%M}"
        return ChangeDaySettings(closes_at, choices["posts_by_itself"], choices["releases_by_itself"])
