"""Form fields that take figures and dates as people type them."""

import re
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.tables.kinds import tidy

# Commas count only in threes: "1,5" may be meant as one and a half.
_FIGURE = re.compile(r"¥?\s*((?:[1-9][0-9]{0,2}(?:,[0-9]{3})+|[0-9]+)(?:\.[0-9]+)?)\s*(万?)")
# Only full-width forms are narrowed. Unicode's own normalisation would also read "10²" as 102.
_NARROW = str.maketrans("０１２３４５６７８９，．￥", "0123456789,.¥")
LARGEST = Decimal("999999999999.99")


class FigureField(forms.CharField):
    """Yuan or shares above zero, as `10,000`, `１００００`, `1万` or `¥10000.00`."""

    default_error_messages = {
        "invalid": _("Enter a figure such as 10,000.00."),
        "places": _("Use at most two decimals."),
        "range": _("Enter a figure from 0.01 to 999,999,999,999.99."),
    }

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"inputmode": "decimal", "autocomplete": "off", "maxlength": 24}

    def clean(self, value: Any) -> Decimal | None:
        text = super().clean(value).translate(_NARROW)
        if not text:
            return None
        if not (match := _FIGURE.fullmatch(text)):
            raise self._error("invalid")
        figure = Decimal(match[1].replace(",", "") + ("e4" if match[2] else ""))
        if not 0 < figure <= LARGEST:
            raise self._error("range")
        if figure != round(figure, 2):
            raise self._error("places")
        return round(figure, 2)

    def _error(self, code: str) -> forms.ValidationError:
        return forms.ValidationError(self.error_messages[code], code)


class CodeField(forms.CharField):
    """An account number, a code or a phone number, which a Chinese keyboard may give in full-width forms."""

    def to_python(self, value: Any) -> str:
        return tidy(super().to_python(value) or "")


class DayField(forms.DateField):
    widget = forms.DateInput(format="%Y-%m-%d", attrs={"type": "date"})

    def validate(self, value: Any) -> None:
        super().validate(value)
        # Working days are counted onwards and backwards from it, which fails at the ends of Python's dates.
        if value and not 1990 <= value.year <= 2999:
            raise forms.ValidationError(self.error_messages["invalid"], "invalid")
