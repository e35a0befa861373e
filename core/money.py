"""The named roundings, and the exact split of a total. Yuan and shares both have two decimals."""

from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_DOWN, ROUND_HALF_UP, Decimal
from typing import NamedTuple

ZERO = Decimal("0.00")
HUNDREDTH = Decimal("0.01")
ONE = Decimal(1)


def r2(value: Decimal) -> Decimal:
    """Round to two decimals, a half away from zero."""
    return value.quantize(HUNDREDTH, ROUND_HALF_UP)


def up2(value: Decimal) -> Decimal:
    return value.quantize(HUNDREDTH, ROUND_CEILING)


def down2(value: Decimal) -> Decimal:
    return value.quantize(HUNDREDTH, ROUND_DOWN)


def to_hundredths(value: Decimal) -> int:
    return int(value * 100)


def from_hundredths(count: int) -> Decimal:
    return count * HUNDREDTH


class Split(NamedTuple):
    """How a total falls over some weights, all in hundredths.

    It is small enough to hand to other processes, each of which can then work out its own parts.
    """

    total: int
    weight_sum: int
    # The remainder and the index of the last part that wins a leftover hundredth.
    cutoff: int
    last_winner: int

    @classmethod
    def plan(cls, total: int, weights: Sequence[int]) -> "Split":
        weight_sum = sum(weights)
        if weight_sum <= 0:
            raise ValueError("A total can only be split over weights whose sum is above zero")
        size = abs(total)
        remainders = [size * weight % weight_sum for weight in weights]
        leftover = sum(remainders) // weight_sum
        if not leftover:
            return cls(total, weight_sum, weight_sum, 0)
        ranked = sorted(remainders, reverse=True)
        cutoff = ranked[leftover - 1]
        last_winner = -1
        for _ in range(leftover - ranked.index(cutoff)):
            last_winner = remainders.index(cutoff, last_winner + 1)
        return cls(total, weight_sum, cutoff, last_winner)

    def part(self, weight: int, wins_tie: bool) -> int:
        """One weight's part. It wins a tie if it comes no later than `last_winner`."""
        total, weight_sum, cutoff, _ = self
        part, remainder = divmod(abs(total) * weight, weight_sum)
        if remainder > cutoff or (wins_tie and remainder == cutoff):
            part += 1
        return part if total >= 0 else -part

    def parts(self, weights: Sequence[int]) -> list[int]:
        last_winner = self.last_winner
        return [self.part(weight, index <= last_winner) for index, weight in enumerate(weights)]


def apportion(total: Decimal, weights: Sequence[Decimal]) -> list[Decimal]:
    """Split a total exactly.

    Each part is its proportional share cut down to 0.01. The hundredths left go to the parts with the largest
    remainders, the earlier part winning a tie. A negative total is split as its absolute value, then signed.
    """
    counts = [to_hundredths(weight) for weight in weights]
    return [from_hundredths(part) for part in Split.plan(to_hundredths(total), counts).parts(counts)]
