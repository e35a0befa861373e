"""Money-market income. The figures are whole fen, as a class may have millions of positions."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from core.money import ZERO, Split, from_hundredths, r2, to_hundredths
from funds.terms import PAR, ClassTerms
from registry.rules.day import IncomeSplit
from registry.rules.register import Holding


class ClassIncome(NamedTuple):
    """A day's income: the class's whole `amount` if that is given, else so much for ¥10,000."""

    per_10k: Decimal | None
    amount: Decimal | None = None


def earning_base(shares: Decimal, accrued: Decimal, par: Decimal = PAR) -> int:
    base = to_hundredths(shares * par + accrued)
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


def earn(holding: Holding, days: Iterable[IncomeSplit | None], par: Decimal = PAR) -> list[Decimal]:
    """Accrue a position's part of each day's income. Each day's base includes the days before it."""
    earned = []
    for day in days:
        income = ZERO
        if day and (base := earning_base(holding.shares, holding.accrued, par)):
            wins_tie = (holding.account, holding.distributor) <= day.last_winner
            income = from_hundredths(day.split.part(base, wins_tie))
            holding.accrued += income
        earned.append(income)
    return earned


def shares_to_carry(accrued: Decimal, terms: ClassTerms) -> Decimal:
    """An exchange class carries whole shares only, of a gain or a loss."""
    return r2(accrued // terms.par) + ZERO if terms.is_exchange_class else accrued


def income_to_settle(accrued: Decimal, shares: Decimal, held: Decimal, terms: ClassTerms) -> Decimal:
    """What an outflow of some of the shares `held` takes with it."""
    if not shares:
        return ZERO
    if shares == held:
        return accrued
    return r2(accrued * shares / held) + ZERO if terms.is_exchange_class else ZERO
