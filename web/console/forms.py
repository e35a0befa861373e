from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from registry.choices import Business
from web.fields import DayField


class DayFilter(forms.Form):
    day = DayField(label=_("Trade date"), required=False)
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


class DecisionForm(forms.Form):
    accept = forms.ChoiceField(
        label=_("How much to accept"),
        choices=[("all", _("Accept all")), ("part", _("Accept a percentage of the base"))],
        widget=forms.RadioSelect,
    )
    percentage = forms.DecimalField(
        label=_("Percentage of the base"), required=False, min_value=0, max_value=100, decimal_places=6
    )
    defer_holder_excess = forms.BooleanField(
        label=_("First defer what one holder asks beyond the threshold"), required=False
    )

    def clean(self) -> dict[str, Any] | None:
        if "accept" in self.cleaned_data and "percentage" in self.cleaned_data:
            is_part, is_given = self.cleaned_data["accept"] == "part", self.cleaned_data["percentage"] is not None
            if is_part and not is_given:
                self.add_error("percentage", _("Enter the percentage to accept."))
            elif is_given and not is_part:
                self.add_error("percentage", _("Leave this empty to accept all."))
        return self.cleaned_data

    def fraction(self) -> Decimal | None:
        percentage: Decimal | None = self.cleaned_data["percentage"]
        return None if percentage is None else percentage / 100
