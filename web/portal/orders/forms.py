from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from registry.choices import IfLarge
from web.fields import FigureField


class OrderForm(forms.Form):
    """`quantity` names the field that holds the yuan or the shares."""

    business: str
    quantity: str
    share_class = forms.ChoiceField(label=_("Fund"))

    def __init__(self, *args: Any, classes: Iterable[tuple[str, str]], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.classes = [(code, f"{name} ({code})") for code, name in classes]
        prompt = [] if len(self.classes) == 1 else [("", _("Choose a fund"))]
        self.fields["share_class"].choices = [*prompt, *self.classes]  # type: ignore[attr-defined]


class PurchaseForm(OrderForm):
    business, quantity = "purchase", "amount"
    amount = FigureField(label=_("Amount to pay (yuan)"), help_text=_("Any fee comes out of this amount."))


class RedemptionForm(OrderForm):
    business, quantity = "redeem", "shares"
    shares = FigureField(label=_("Shares to sell"), help_text=_("The oldest lots are sold first."))
    if_large = forms.ChoiceField(
        label=_("If a large redemption lets only part of it through"),
        choices=IfLarge.choices,
        initial=IfLarge.DEFER,
        widget=forms.RadioSelect,
    )
