"""The one way to change shares or make cash due outside a run, other than a transfer."""

from registry.adjustments.lines import Line, LotChange, PositionKey, pro_rata
from registry.adjustments.posting import adjustment_day, first_pay_day, pay_day_fault, post_adjustment
from registry.adjustments.previewing import Preview, preview
from registry.adjustments.reading import lines_of

__all__ = [
    "Line",
    "LotChange",
    "PositionKey",
    "Preview",
    "adjustment_day",
    "first_pay_day",
    "lines_of",
    "pay_day_fault",
    "post_adjustment",
    "preview",
    "pro_rata",
]
