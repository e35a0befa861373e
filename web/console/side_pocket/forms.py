from typing import Any
from unicodedata import normalize

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from core.money import ZERO
from funds.models import Fund
from registry.changes.side_pockets import OpenSidePocket, PayDisposal
from registry.models import SidePocket
from web.console.funds.proposing import ProposalForm
from web.fields import DayField, FigureField


def _words(label: Any, help_text: Any = "") -> forms.CharField:
    return forms.CharField(label=label, help_text=help_text, max_length=1000, widget=forms.Textarea({"rows": 2}))


class OpeningForm(ProposalForm):
    opens_on = DayField(label=_("Activation day"), help_text=_("The next trade date to clear."))
    assets = _words(_("Specified assets"), _("Name them, and say how they stand for liquidity and valuation."))
    grounds = _words(_("Grounds and procedure"), _("Include the custodian's consent and the accountants' opinion."))
    book_value = FigureField(label=_("Their book value (yuan)"), help_text=_("On the last valuation day."))
    net_assets = FigureField(label=_("The fund's net assets (yuan)"), help_text=_("On the last valuation day."))
    suspended_until = DayField(
        label=_("Dealing is suspended through"),
        required=False,
        help_text=_("Only if the assets are half of the net assets or more."),
    )

    def __init__(self, request: HttpRequest, fund: Fund, **initial: Any) -> None:
        super().__init__(request, **initial)
        self.fund, self.held = fund, list(fund.classes.filter(total__shares__gt=0))
        for each in self.held:
            label = _("Code of the side class for %(name)s") % {"name": f"{each.code} {each}"}
            self.fields[f"code_{each.code}"] = forms.CharField(label=label, max_length=20)
        self.fields["reason"] = self.fields.pop("reason")

    def change(self) -> OpenSidePocket:
        values = self.values()
        codes = {each.code: normalize("NFKC", values.pop(f"code_{each.code}")) for each in self.held}
        return OpenSidePocket(self.fund.code, codes=codes, **values)


class CostsField(FigureField):
    """Nothing, or a zero however it is written, is no costs."""

    def clean(self, value: Any) -> Any:
        return super().clean(value) if normalize("NFKC", value or "").strip(" ¥0.") else ZERO


class DisposalForm(ProposalForm):
    sold = _words(_("What was sold, and at what price"))
    disposed_on = DayField(label=_("Day of the disposal"))
    proceeds = FigureField(label=_("Proceeds (yuan)"))
    costs = CostsField(
        label=_("Costs of the side pocket (yuan)"), required=False, help_text=_("No management fee may be charged.")
    )
    pays_on = DayField(label=_("Paid to holders on"))

    def __init__(self, request: HttpRequest, pocket: SidePocket, **initial: Any) -> None:
        super().__init__(request, **initial)
        self.pocket = pocket

    def change(self) -> PayDisposal:
        return PayDisposal(self.pocket.pk, **self.values())
