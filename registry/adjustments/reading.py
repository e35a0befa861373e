"""Posted adjustments, read back."""

from collections.abc import Iterator

from registry.adjustments.lines import Line
from registry.models import Adjustment, AdjustmentLine


def lines_of(adjustment: Adjustment) -> Iterator[Line]:
    """In the order of accounts, with their figures only."""
    rows = AdjustmentLine.with_drafts.of(adjustment.pk).order_by("id")
    key = ("position__account", "position__distributor", "position__share_class")
    return (Line(*row) for row in rows.values_list(*key, "shares", "accrued", "cash").iterator(20_000))
