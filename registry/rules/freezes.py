"""What frozen shares earn is frozen with them."""

from decimal import Decimal

from core.money import ZERO, apportion
from funds.terms import ClassTerms
from registry.rules.income import shares_to_carry
from registry.rules.orders import Earning, Gain, Payout
from registry.rules.register import Holding


def frozen_gains(
    holding: Holding, terms: ClassTerms, earning: Earning | None, payout: Payout | None, *, carried: bool
) -> list[Gain]:
    """Each hold's part of a position's dividend and income. `carried` says that the accrual has become shares."""
    holds = holding.holds
    shares = _portions([hold.shares for hold in holds], holding.shares, holding)
    reinvested = _split(payout.reinvested if payout else ZERO, shares)
    cash = _split(payout.cash if payout and not payout.reinvested else ZERO, shares)
    base = holding.shares * terms.par + (earning.accrued_before if earning else ZERO)
    bases = _portions([hold.shares * terms.par + hold.income for hold in holds], base, holding)
    income = _split(sum(earning.by_day, ZERO) if earning else ZERO, bases)
    gains = []
    for index, hold in enumerate(holds):
        into_shares = shares_to_carry(hold.income + income[index], terms) if carried else ZERO
        figures = (reinvested[index] + into_shares, income[index] - into_shares * terms.weight, cash[index])
        if any(figures):
            gains.append(Gain(holding, hold.freeze, *figures))
    return gains


def _portions(claims: list[Decimal], whole: Decimal, holding: Holding) -> list[Decimal]:
    """Each hold's portion of the whole, then what is free. A frozen account, which comes last, claims all the rest."""
    portions = []
    for claim, hold in zip(claims, holding.holds, strict=True):
        portions.append(max(whole if hold.whole_account else min(claim, whole), ZERO))
        whole -= portions[-1]
    return [*portions, max(whole, ZERO)]


def _split(total: Decimal, weights: list[Decimal]) -> list[Decimal]:
    return apportion(total, weights) if total and any(weights) else [ZERO] * len(weights)
