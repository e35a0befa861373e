from collections.abc import Iterable
from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from registry.choices import Business, DividendMethod, IfLarge
from registry.orders.following import Stage
from registry.orders.placing import Instruction
from web.fields import DayField, FigureField
from web.outcomes import class_names


def _named(codes: Iterable[str], names: dict[str, str]) -> list[tuple[str, str]]:
    return [(code, f"{names.get(code, code)} ({code})") for code in sorted(set(codes))]


class OrderForm(forms.Form):
    """`classes` has the codes that each field of funds offers."""

    business: str
    share_class = forms.ChoiceField(label=_("Fund"))

    def __init__(self, *args: Any, classes: dict[str, list[str]], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        names = class_names()
        for name, codes in classes.items():
            choices = _named(codes, names)
            prompt = [] if len(choices) == 1 else [("", _("Choose a fund"))]
            self.fields[name].choices = [*prompt, *choices]  # type: ignore[attr-defined]

    def instruction(self) -> Instruction:
        return Instruction(self.business, **self.cleaned_data)


class PurchaseForm(OrderForm):
    business: str = Business.PURCHASE.value
    amount = FigureField(label=_("Amount to pay (yuan)"), help_text=_("Any fee comes out of this amount."))


class SubscriptionForm(PurchaseForm):
    business = Business.SUBSCRIBE.value


class RedemptionForm(OrderForm):
    business = Business.REDEEM.value
    shares = FigureField(label=_("Shares to sell"), help_text=_("The oldest lots are sold first."))
    if_large = forms.ChoiceField(
        label=_("If a large redemption lets only part of it through"),
        help_text=_("When many holders sell on one day, the fund may take a part. What is deferred gets a later NAV."),
        choices=IfLarge.choices,
        initial=IfLarge.DEFER,
        widget=forms.RadioSelect,
    )


class ConversionForm(OrderForm):
    business = Business.CONVERT.value
    shares = FigureField(label=_("Shares to convert"), help_text=_("The oldest lots are sold first."))
    to_class = forms.ChoiceField(
        label=_("Convert into"), help_text=_("Another fund of the same manager. The holding period starts again.")
    )


class DividendForm(OrderForm):
    business = Business.DIVIDEND_METHOD.value
    method = forms.ChoiceField(
        label=_("Dividend choice"),
        help_text=_("It applies to this class at every distributor."),
        choices=DividendMethod.choices,
        widget=forms.RadioSelect,
    )


class OrderFilters(forms.Form):
    share_class = forms.ChoiceField(label=_("Fund"), required=False)
    type = forms.ChoiceField(
        label=_("Kind of order"),
        required=False,
        choices=[("", _("All")), *((each.value, each.label) for each in Business if each != Business.FORCED_REDEEM)],
    )
    stage = forms.ChoiceField(label=_("Outcome"), required=False, choices=[("", _("All")), *Stage.choices])
    first = DayField(label=_("Trade date from"), required=False)
    last = DayField(label=_("Trade date to"), required=False)

    def __init__(self, *args: Any, names: dict[str, str]) -> None:
        super().__init__(*args)
        self.fields["share_class"].choices = [("", _("All")), *_named(names, names)]  # type: ignore[attr-defined]

    def matching(self) -> Q:
        given = self.cleaned_data
        lookups = {"type": given["type"], "trade_date__gte": given["first"], "trade_date__lte": given["last"]}
        of_class = Q(share_class=given["share_class"]) | Q(to_class=given["share_class"])
        return Q(**{key: value for key, value in lookups.items() if value}) & (
            of_class if given["share_class"] else Q()
        )
