"""The law's bounds for a meeting. Each bound is included, and none is compared after rounding."""

from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from math import ceil

from core.money import from_hundredths, to_hundredths
from funds.deadlines import months_after

NOTICE = timedelta(days=30)
TO_CALL = Fraction(1, 10)
QUORUM, SECOND_QUORUM = Fraction(1, 2), Fraction(1, 3)
ORDINARY, SPECIAL = Fraction(1, 2), Fraction(2, 3)


def reaches(part: Decimal, whole: Decimal, bound: Fraction) -> bool:
    return whole > 0 and Fraction(part) >= Fraction(whole) * bound


def least_reaching(whole: Decimal, bound: Fraction) -> Decimal:
    """The fewest votes that reach the bound."""
    return from_hundredths(ceil(to_hundredths(whole) * bound))


def share_of(part: Decimal, whole: Decimal) -> str:
    """As a percentage, rounded down, so that votes which miss a half are never shown as 50.00%."""
    hundredths = Fraction(part) * 10_000 // Fraction(whole) if whole else 0
    return f"{hundredths // 100}.{hundredths % 100:02}%"


def second_meeting_days(first_held_on: date) -> tuple[date, date]:
    """The first and last day on which a meeting that lacked its quorum may be held again."""
    return months_after(first_held_on, 3), months_after(first_held_on, 6)
