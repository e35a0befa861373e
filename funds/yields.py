"""A money-market class's published figures."""

from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Decimal
from math import prod


def income_per_10k(income: Decimal, shares: Decimal) -> Decimal:
    return (income * 10_000 / shares).quantize(Decimal("0.0001"), ROUND_HALF_UP)


def seven_day_yield(incomes_per_10k: Sequence[Decimal]) -> Decimal:
    """The annualised percentage over the last seven calendar days given, or over all if there are fewer."""
    week = incomes_per_10k[-7:]
    growth = prod((1 + income / 10_000 for income in week), start=Decimal(1))
    return ((growth ** (Decimal(365) / len(week)) - 1) * 100).quantize(Decimal("0.001"), ROUND_HALF_UP)
