"""How large an error was, and whom it must be told to."""

from collections import defaultdict
from decimal import ROUND_DOWN, Decimal

from registry.models import CorrectedFigure, Correction

REPORTED_FROM = Decimal("0.0025")
ANNOUNCED_FROM = Decimal("0.005")


def size_of(figure: CorrectedFigure, *, is_income: bool) -> Decimal:
    """As a fraction of the right NAV or, for an income, of the class's net assets."""
    return abs(figure.before - figure.after) / (10_000 if is_income else figure.after)


def error_of(correction: Correction) -> Decimal:
    """Each NAV stands alone. Wrong incomes stay in the net assets, so a class's add up from day to day."""
    figures = correction.figures.all()
    if not correction.is_of_incomes:
        return max(size_of(each, is_income=False) for each in figures)
    largest, so_far = Decimal(0), defaultdict[str, Decimal](Decimal)
    for each in figures:
        so_far[each.share_class_id] += each.before - each.after
        largest = max(largest, abs(so_far[each.share_class_id]) / 10_000)
    return largest


def as_percent(size: Decimal) -> str:
    """Cut down, so that an error just under a threshold never reads as on it."""
    return f"{(size * 100).quantize(Decimal('0.0001'), ROUND_DOWN)}%"


def written(figure: Decimal) -> str:
    return f"{figure:.4f}" if figure == round(figure, 4) else f"{figure.normalize():f}"
