"""The money-weighted and the time-weighted return, as fractions. Only XIRR's solver works in floats."""

import math
from collections.abc import Sequence
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

import pyxirr

from core.money import ONE, ZERO
from registry.returns.days import Close

YEAR = 365
RATE_PLACES = Decimal("1e-8")
# A few days' gain can compound to any size. Past 1,000,000% a year the figure tells nobody anything.
HIGHEST_RATE = 10_000
# As ln(1 + rate). Half of the money lost in one day is about -253.
LOWEST_GROWTH = -10_000.0


class Flow(NamedTuple):
    """Below zero when the holder pays."""

    day: date
    amount: Decimal


class Stretch(NamedTuple):
    """From one close on which money moved to the next."""

    since: date
    until: date
    opening: Decimal
    gain: Decimal

    @property
    def growth(self) -> Decimal:
        return ONE + self.gain / self.opening


def flows_of(closes: Sequence[Close]) -> list[Flow]:
    """Each day's net, so that a conversion within the account is no flow."""
    return [Flow(each.day, each.money_out - each.money_in) for each in closes if each.money_out != each.money_in]


def xirr(flows: Sequence[Flow]) -> Decimal | None:
    """The yearly rate at which the flows are worth nothing together. None if there is none, or it is absurd."""
    flows = [flow for flow in flows if flow.amount]
    days, amounts = [flow.day for flow in flows], [float(flow.amount) for flow in flows]
    if len(set(days)) < 2 or min(amounts) > 0 or max(amounts) < 0:
        return None
    rate = pyxirr.xirr(days, amounts, silent=True)
    if rate is None or not -1 < rate <= HIGHEST_RATE:
        rate = _bisected([(day - min(days)).days / YEAR for day in days], amounts)
    return None if rate is None else Decimal(rate).quantize(RATE_PLACES, ROUND_HALF_UP)


def stretches_of(closes: Sequence[Close]) -> list[Stretch]:
    """Times when nothing was held are left out."""
    stretches, start, gain = [], None, ZERO
    for close in closes:
        gain += close.gain
        if start is None or close.money_in or close.money_out or close is closes[-1]:
            if start and start.value > 0:
                stretches.append(Stretch(start.day, close.day, start.value, gain))
            start, gain = close, ZERO
    return stretches


def time_weighted(stretches: Sequence[Stretch]) -> Decimal | None:
    """Over the whole time, not a year, and before dealing fees."""
    if not stretches:
        return None
    return (math.prod((each.growth for each in stretches), start=ONE) - ONE).quantize(RATE_PLACES, ROUND_HALF_UP)


def _bisected(years: Sequence[float], amounts: Sequence[float]) -> float | None:
    """For where pyxirr gives up: a loss so steep that 1 + rate is too small for a float."""

    def is_worth_something(growth: float) -> bool:
        powers = [-growth * each for each in years]
        largest = max(powers)  # Scaling by it keeps the sign, and nothing overflows.
        return math.fsum(amount * math.exp(power - largest) for amount, power in zip(amounts, powers, strict=True)) > 0

    low, high = LOWEST_GROWTH, math.log1p(HIGHEST_RATE)
    at_low = is_worth_something(low)
    if at_low == is_worth_something(high):
        return None
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if is_worth_something(middle) == at_low else (low, middle)
    return math.expm1(low)
