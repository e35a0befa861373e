"""Dividends."""

from decimal import Decimal

from core.money import ZERO, r2
from funds.terms import PAR
from registry.rules.day import Dealing
from registry.rules.orders import Payout
from registry.rules.register import Holding


def dividend_cash(shares: Decimal, per_10_shares: Decimal) -> Decimal:
    return r2(shares * per_10_shares / 10)


def pay_dividend(holding: Holding, dealing: Dealing, per_10_shares: Decimal, choice: str | None) -> Payout | None:
    cash = dividend_cash(holding.shares, per_10_shares)
    if not cash:
        return None
    offered = dealing.fund.dividend_methods or ("cash",)
    method = choice if choice in offered else offered[0]
    reinvested = dealing.round_shares(cash / dealing.nav()) if method == "reinvest" else ZERO
    return Payout(holding, "reinvest" if reinvested else "cash", cash, reinvested)


def check_plan(
    per_10_shares: Decimal, *, base_nav: Decimal, shares: Decimal, undistributed: Decimal, realised: Decimal
) -> str | None:
    """The reason to refuse a dividend plan, if there is one."""
    if base_nav - per_10_shares / 10 < PAR:
        return "under_par"
    if dividend_cash(shares, per_10_shares) > min(undistributed, realised):
        return "over_profit"
    return None
