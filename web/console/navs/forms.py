from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any
from unicodedata import normalize

from django import forms
from django.utils.translation import gettext_lazy as _

from core.tables import Amount, Unreadable
from funds.models import Fund, ShareClass
from registry.navs import Figure
from registry.navs.figures import NAV, read_typed
from web.console.day.forms import ReasonForm
from web.fields import DayField

PERCENTAGE = Amount(places=4, digits=2, sign="any")
CLASSES = ShareClass.objects.select_related("fund")


class ClassField(forms.ModelChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, share_class: ShareClass) -> str:
        return f"{share_class.code} {share_class}"


class RangeForm(forms.Form):
    first = DayField(label=_("First day"), required=False)
    last = DayField(label=_("Last day"), required=False)
    flagged = forms.BooleanField(label=_("List only the flagged"), required=False)

    def days(self) -> tuple[date | None, date | None]:
        return self.cleaned_data["first"], self.cleaned_data["last"]


class FigureChangeForm(ReasonForm):
    share_class = ClassField(CLASSES, label=_("Share class"), empty_label="—")
    day = DayField(label=_("Date"))
    field_order = ["share_class", "day", "reason"]


class SpecialNavForm(forms.Form):
    share_class = ClassField(
        CLASSES.exclude(fund__kind=Fund.Kind.MONEY_MARKET), label=_("Share class"), empty_label="—"
    )
    day = DayField(label=_("Date"), help_text=_("A working day, or 30 June or 31 December."))
    nav = forms.CharField(label=_("NAV before any swing"), max_length=24)
    swing_factor = forms.CharField(
        label=_("Swing factor, in percent"),
        help_text=_("0.5 raises the NAV by 0.5%, for net purchases. -0.5 lowers it, for net redemptions."),
        required=False,
        max_length=24,
    )
    has_raised_precision = forms.BooleanField(
        label=_("Raised precision"),
        help_text=_("For a day of large redemptions. The NAV keeps the five to eight decimals that you type."),
        required=False,
    )

    def clean_nav(self) -> Decimal:
        text = self.cleaned_data["nav"]
        # The decimals that were typed are the precision, trailing zeros too.
        return round(_read(NAV, text), min(len(normalize("NFKC", text).partition(".")[2]), NAV.places))

    def clean_swing_factor(self) -> Decimal | None:
        text = self.cleaned_data["swing_factor"]
        return _read(PERCENTAGE, text.rstrip("%％")) / 100 if text else None


def _read(kind: Amount, text: str) -> Decimal:
    try:
        return read_typed(kind, text)
    except Unreadable as unreadable:
        raise forms.ValidationError(str(unreadable)) from None


class BlindForm(forms.Form):
    def __init__(self, figures: Sequence[Figure], data: Any = None) -> None:
        super().__init__(data)
        self.figures = figures
        for figure in figures:
            for name in (figure.key, *figure.stated_by_field()):
                self.fields[name] = forms.CharField(required=False, max_length=24)

    def clean(self) -> None:
        """A swing factor is shown and not keyed, so the page says which one it showed."""
        for figure in self.figures:
            is_as_shown = self.data.get(f"{figure.key}-swing", "") == str(figure.swing_factor or "")
            if self.cleaned_data.get(figure.key) and not is_as_shown:
                cause = _("The figure of %(code)s for %(day)s has changed since you saw it. Check it again.")
                self.add_error(figure.key, cause % figure.names)
