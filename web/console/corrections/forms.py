from datetime import timedelta
from typing import Any

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from core.approvals import Change
from registry.changes.corrections import DecideCases
from registry.models import Correction, CorrectionCase
from registry.navs.figures import NAV, PER_10K, Figure, read_typed
from registry.rare.corrections.operations import RightFigure
from web.console.funds.proposing import ProposalForm, fund_choices
from web.fields import DayField

LONGEST = timedelta(days=92)


class DaysForm(forms.Form):
    fund = forms.ChoiceField(label=_("Fund"), choices=fund_choices)
    first = DayField(label=_("First wrong day"))
    last = DayField(label=_("Last wrong day"), required=False, help_text=_("Leave it empty for one day."))

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if first := values.get("first"):
            values["last"] = values.get("last") or first
            if not timedelta() <= values["last"] - first < LONGEST:
                self.add_error("last", _("It must be on or after the first, and within 92 days."))
        return values


class FiguresForm(forms.Form):
    cause = forms.CharField(label=_("What went wrong"), max_length=500, help_text=_("The notice quotes this."))

    def __init__(self, request: HttpRequest, figures: list[Figure]) -> None:
        super().__init__(request.POST if request.method == "POST" else None)
        self.figures = figures
        for each in figures:
            label, widget = f"{each.share_class.code} {each.day}", forms.TextInput({"inputmode": "decimal"})
            self.fields[each.key] = forms.CharField(label=label, required=False, widget=widget)
        self.right: list[RightFigure] = []

    def rows(self) -> list[tuple[Figure, forms.BoundField]]:
        return [(each, self[each.key]) for each in self.figures]

    def clean(self) -> dict[str, Any]:
        typed = [(each, text) for each in self.figures if (text := self.cleaned_data.get(each.key))]
        if not typed:
            self.add_error(None, _("Give at least one right figure."))
        for each, text in typed:
            try:
                value = read_typed(PER_10K if each.is_income else NAV, text)
            except ValueError as fault:
                self.add_error(each.key, str(fault))
            else:
                self.right.append(RightFigure(each.share_class.code, each.day, value))
        return self.cleaned_data


class AccountFilter(forms.Form):
    account = forms.CharField(label=_("Account"), required=False)


class DecisionForm(ProposalForm):
    cases = forms.ModelMultipleChoiceField(CorrectionCase.objects.none(), label=_("Cases to decide"), required=False)
    decision = forms.ChoiceField(
        label=_("Decision"),
        choices=[
            (CorrectionCase.Decision.SETTLED, _("Post the difference")),
            (CorrectionCase.Decision.LEFT, _("Leave it as it is")),
        ],
    )
    note = forms.CharField(label=_("Grounds"), max_length=500)

    def __init__(self, request: HttpRequest, correction: Correction) -> None:
        super().__init__(request)
        self.correction = correction
        self.fields["cases"].queryset = correction.cases.filter(decision="")  # type: ignore[attr-defined]

    def change(self) -> Change:
        chosen = sorted(each.pk for each in self.cleaned_data["cases"])
        return DecideCases(self.correction.pk, chosen, self.cleaned_data["decision"], self.cleaned_data["note"])
