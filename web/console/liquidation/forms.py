from django import forms
from django.utils.translation import gettext_lazy as _

from core.money import ZERO
from funds.models import Fund
from registry.changes.liquidation import PayLiquidation, StartLiquidation
from registry.models import Liquidation
from web.console.funds.proposing import ProposalForm
from web.fields import DayField, FigureField


def _running_funds() -> list[tuple[str, str]]:
    funds = Fund.objects.filter(launch=Fund.Launch.GOES_AHEAD, last_dealing_on=None)
    return [("", str(_("Choose a fund"))), *((fund.code, f"{fund.code} {fund}") for fund in funds)]


class StartForm(ProposalForm):
    fund = forms.ChoiceField(label=_("Fund"), choices=_running_funds)
    ground = forms.ChoiceField(label=_("Ground for winding up"), choices=Liquidation.Ground.choices)
    last_dealing_on = DayField(label=_("Last dealing day"), help_text=_("Its orders are still cleared, at its NAV."))

    def change(self) -> StartLiquidation:
        return StartLiquidation(**self.values())


class RoundForm(ProposalForm):
    amount = FigureField(
        label=_("Amount to share out (yuan)"),
        required=False,
        help_text=_("After costs, taxes and debts. Leave it empty to close a fund that has nothing more to pay."),
    )
    pays_on = DayField(label=_("Paid out on"))
    is_last = forms.BooleanField(label=_("This is the last round: cancel all shares"), required=False)
    fund: str

    def change(self) -> PayLiquidation:
        values = self.values()
        return PayLiquidation(self.fund, values.pop("amount") or ZERO, **values)
