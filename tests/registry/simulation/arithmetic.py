"""The reference's roundings and fee tiers, by exact fractions."""

from decimal import Decimal
from fractions import Fraction
from math import ceil, floor

from tests.registry.simulation.book import percent


def r2(value, divisor=1):
    exact = Fraction(value) / Fraction(divisor)
    hundredths = floor(abs(exact) * 100 + Fraction(1, 2))
    return Decimal(hundredths if exact >= 0 else -hundredths) / 100


def up2(value):
    return Decimal(ceil(Fraction(value) * 100)) / 100


def shares_for(money, nav, fund):
    if fund.get("share_rounding") == "down":
        return Decimal(floor(Fraction(money) / Fraction(nav) * 100)) / 100
    return r2(money, nav)


def apportion(total, weights):
    whole = sum(map(Fraction, weights))
    exact = [Fraction(abs(total)) * 100 * Fraction(weight) / whole for weight in weights]
    parts = [floor(share) for share in exact]
    by_remainder = sorted(range(len(parts)), key=lambda index: (parts[index] - exact[index], index))
    for index in by_remainder[: int(abs(total) * 100) - sum(parts)]:
        parts[index] += 1
    return [Decimal(part if total >= 0 else -part) / 100 for part in parts]


def _entry_tier(tiers, amount):
    return [{"rate": "0%"}, *(tier for tier in tiers if Decimal(tier["from"]) <= amount)][-1]


def net_of_entry_fee(tiers, amount, discount):
    tier = _entry_tier(tiers, amount)
    return amount - Decimal(tier["fixed"]) if "fixed" in tier else r2(amount, 1 + percent(tier["rate"]) * discount)


def conversion_entry_fee(share_class, amount, exit_fee, discount):
    tier = _entry_tier(share_class.get("purchase_fee", []), amount)
    if "fixed" in tier:
        return Decimal(tier["fixed"])
    rate = percent(tier["rate"]) * discount
    return r2((amount - exit_fee) * rate, 1 + rate)


def exit_fee(share_class, value, days):
    """A lot's fee, and the fund's part of it."""
    tier = [{"rate": "0%"}, *(tier for tier in share_class.get("redemption_fee", []) if tier["days"] <= days)][-1]
    fee = r2(value * percent(tier["rate"]))
    return fee, r2(fee * percent(tier.get("to_fund", "100%")))
