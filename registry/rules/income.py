"""Money-market income. The figures are whole fen, as a class may have millions of positions."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from core.money import ZERO, Split, from_hundredths, r2, to_hundredths
from funds.terms import PAR
from registry.rules.day import IncomeSplit
from registry.rules.register import Holding


class ClassIncome(NamedTuple):
    """A day's income: the class's whole `amount` if that is given, else so much for 10,000."""

    per_10k: Decimal | None
    amount: Decimal | None = None


def earning_base(shares: Decimal, accrued: Decimal) -> int:
    base = to_hundredths(shares * PAR + accrued)
    return base if base > 0 else 0


def plan_income(bases: Sequence[int], days: Iterable[ClassIncome]) -> list[Split | None]:
    """Split each day's income over a class's positions, given by account, then distributor."""
    splits: list[Split | None] = []
    for income in days:
        if splits and (day_before := splits[-1]):
            bases = [max(base + part, 0) for base, part in zip(bases, day_before.parts(bases), strict=True)]
        class_base = from_hundredths(sum(bases))
        total = income.amount if income.amount is not None else r2(class_base * (income.per_10k or ZERO) / 10_000)
        splits.append(Split.plan(to_hundredths(total), bases) if class_base else None)
    return splits


def earn(holding: Holding, days: Iterable[IncomeSplit | None]) -> list[Decimal]:
    """Accrue a position's part of each day's income. Each day's base includes the days before it."""
    earned = []
    for day in days:
        income = ZERO
        if day and (base := earning_base(holding.shares, holding.accrued)):
            wins_tie = (holding.account, holding.distributor) <= day.last_winner
            income = from_hundredths(day.split.part(base, wins_tie))
            holding.accrued += income
        earned.append(income)
    return earned
