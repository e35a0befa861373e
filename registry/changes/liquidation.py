"""Winding a fund up, which takes a second person at each step."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext_noop

from core import clock
from core.approvals import Change, Line
from funds.models import Fund
from registry import adjustments
from registry.adjustments.previewing import preview
from registry.changes.business import fund_line
from registry.models import Liquidation
from registry.rare.liquidation.paying import Round, pay_round, plan_round
from registry.rare.liquidation.stopping import call_off, stop_dealing

LAST_DAY = gettext_noop("Last dealing day")


def _last_day_of(fund: str) -> str:
    return str(Fund.objects.get(code=fund).last_dealing_on or "")


@dataclass
class StartLiquidation(Change):
    kind = "start_liquidation"
    title = gettext_noop("Wind up a fund")
    fund: str
    ground: str
    last_dealing_on: date

    def subject(self) -> str:
        return self.fund

    def compare(self) -> list[Line]:
        return [
            fund_line(self.fund),
            Line(gettext_noop("Ground for winding up"), "", str(Liquidation.Ground(self.ground).label), True),
            Line(LAST_DAY, _last_day_of(self.fund), str(self.last_dealing_on)),
        ]

    def apply(self) -> None:
        stop_dealing(self.fund, self.ground, self.last_dealing_on, clock.today())


@dataclass
class CallOffLiquidation(Change):
    kind = "call_off_liquidation"
    title = gettext_noop("Call off a liquidation")
    fund: str

    def subject(self) -> str:
        return self.fund

    def compare(self) -> list[Line]:
        return [fund_line(self.fund), Line(LAST_DAY, _last_day_of(self.fund), "")]

    def apply(self) -> None:
        call_off(self.fund, clock.today())


@dataclass
class PayLiquidation(Change):
    kind = "pay_liquidation"
    title = gettext_noop("Pay a round of a liquidation")
    fund: str
    amount: Decimal
    pays_on: date
    is_last: bool

    def subject(self) -> str:
        return self.fund

    def plan(self) -> Round:
        return plan_round(self.fund, self.amount, self.pays_on, is_last=self.is_last)

    def adjustment_lines(self) -> list[adjustments.Line]:
        return self.plan().lines()

    def check(self) -> None:
        self.plan()

    def compare(self) -> list[Line]:
        planned, in_liquidation = self.plan(), gettext_noop("In liquidation")
        worth, state = f"{planned.worth:,}", gettext_noop("Wound up") if self.is_last else in_liquidation
        return [
            fund_line(self.fund),
            Line(gettext_noop("Payment round"), "", str(planned.number)),
            Line(gettext_noop("Paid out on"), "", str(self.pays_on)),
            Line(gettext_noop("Worth on the last dealing day (yuan)"), worth, worth),
            Line(gettext_noop("Paid in all rounds (yuan)"), f"{planned.paid_before:,}", f"{planned.paid_after:,}"),
            Line(gettext_noop("State"), in_liquidation, state, True),
            *preview(planned.lines()).compared(),
        ]

    def apply(self) -> None:
        pay_round(self.fund, self.amount, self.pays_on, is_last=self.is_last)
