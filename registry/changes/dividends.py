"""Dividend plans. Only the fund's custodian approves one; a reviewer too may approve its withdrawal."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_noop

from core.approvals import Change, Line
from core.models import User
from core.roles import Role
from funds.models import ShareClass
from registry.dividend_plans import (
    check_dividend,
    dividend_of,
    dividends_after,
    foresee_payouts,
    plan_dividend,
    verified_nav,
    withdraw_dividend,
)
from registry.rules.dividends import dividend_cash


def _in_full(figure: Decimal) -> str:
    return f"{figure:.{max(4, -int(figure.normalize().as_tuple().exponent))}f}"


@dataclass
class _AboutDividend(Change):
    share_class: str
    record_on: date

    def subject(self) -> str:
        return f"{self.share_class} {self.record_on}"

    def may_approve(self, user: User) -> bool:
        keeps_it = ShareClass.objects.filter(code=self.share_class, fund__custodian=user.custodian)
        return user.has_role(Role.CUSTODIAN) and keeps_it.exists()

    def _class_line(self) -> Line:
        name = f"{self.share_class} {ShareClass.objects.get(code=self.share_class)}"
        return Line(gettext_noop("Share class"), name, name)


@dataclass
class NewDividend(_AboutDividend):
    """Make it with `previewed`.

    The register's figures are kept as they were proposed, or each night's run would void a plan that waits for
    the custodian. Both checks are made afresh at approval.
    """

    kind = "dividend"
    title = gettext_noop("Plan a dividend")
    approvers = (Role.CUSTODIAN,)
    per_10_shares: Decimal
    base_on: date
    paid_on: date
    undistributed: Decimal
    realised: Decimal
    shares: Decimal
    holders: int
    in_cash: Decimal
    reinvested: Decimal

    @classmethod
    def previewed(cls, share_class: str, per_10_shares: Decimal, **plan: Any) -> "NewDividend":
        """Takes what `plan_dividend` takes."""
        checks = check_dividend(share_class, per_10_shares, **plan)
        payouts = foresee_payouts(share_class, per_10_shares, checks)._asdict()
        return cls(share_class, per_10_shares=per_10_shares, shares=checks.shares, **plan, **payouts)

    def compare(self) -> list[Line]:
        nav = verified_nav(self.share_class, self.base_on)
        others = dividends_after(self.share_class, self.base_on)
        other_plans = Line(gettext_noop("Other dividends after the base date, per 10 shares"), "", _in_full(others))
        figures = {
            gettext_noop("Undistributed profit (yuan)"): self.undistributed,
            gettext_noop("Its realised part (yuan)"): self.realised,
            gettext_noop("Total dividend when proposed (yuan)"): dividend_cash(self.shares, self.per_10_shares),
            gettext_noop("Paid in cash (yuan)"): self.in_cash,
            gettext_noop("Reinvested (yuan)"): self.reinvested,
            gettext_noop("Shares when proposed"): self.shares,
        }
        return [
            self._class_line(),
            Line(gettext_noop("Yuan per 10 shares"), "", _in_full(self.per_10_shares)),
            Line(gettext_noop("Base date"), "", str(self.base_on)),
            Line(gettext_noop("Record date"), "", str(self.record_on)),
            Line(gettext_noop("Payment date"), "", str(self.paid_on)),
            *([other_plans] if others else []),
            Line(gettext_noop("Base date's NAV"), _in_full(nav), _in_full(nav - (others + self.per_10_shares) / 10)),
            *(Line(label, "", f"{figure:,.2f}") for label, figure in figures.items()),
            Line(gettext_noop("Holders when proposed"), "", f"{self.holders:,}"),
        ]

    def apply(self) -> None:
        plan_dividend(
            self.share_class,
            self.per_10_shares,
            base_on=self.base_on,
            record_on=self.record_on,
            paid_on=self.paid_on,
            undistributed=self.undistributed,
            realised=self.realised,
        )


@dataclass
class WithdrawDividend(_AboutDividend):
    kind = "dividend_withdrawal"
    title = gettext_noop("Withdraw a dividend")
    approvers = (Role.REVIEWER, Role.CUSTODIAN)

    def may_approve(self, user: User) -> bool:
        return user.has_role(Role.REVIEWER) or super().may_approve(user)

    def compare(self) -> list[Line]:
        plan = dividend_of(self.share_class, self.record_on)
        return [
            self._class_line(),
            Line(gettext_noop("Yuan per 10 shares"), _in_full(plan.per_10_shares), ""),
            Line(gettext_noop("Record date"), str(self.record_on), ""),
        ]

    def apply(self) -> None:
        withdraw_dividend(self.share_class, self.record_on)
