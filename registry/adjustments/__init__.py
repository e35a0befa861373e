"""The one way to change shares or make cash due outside a run, other than a transfer."""

from registry.adjustments.lines import Line, LotChange, PositionKey, pro_rata
from registry.adjustments.posting import adjustment_day, post_adjustment

__all__ = ["Line", "LotChange", "PositionKey", "adjustment_day", "post_adjustment", "pro_rata"]
