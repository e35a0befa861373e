"""What an adjustment is to do, position by position."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from types import MappingProxyType
from typing import Any, NamedTuple

from core.money import ZERO, apportion

PositionKey = tuple[str, str, str]  # Account, distributor, class.


class LotChange(NamedTuple):
    """Shares into or out of a named lot, which may have been emptied, or into a new lot.

    A new lot's start defaults to the adjustment's date, and its other dates to its start.
    """

    shares: Decimal
    lot_id: int | None = None
    started_on: date | None = None
    registered_on: date | None = None
    holding_ends_on: date | None = None


class Line(NamedTuple):
    """Without `lots`, shares are added to the oldest lot, or taken first in, first out."""

    account: str
    distributor: str
    share_class: str
    shares: Decimal = ZERO
    accrued: Decimal = ZERO
    cash: Decimal = ZERO  # Owed to the holder or, below zero, to be recovered.
    lots: Sequence[LotChange] = ()
    facts: Mapping[str, Any] = MappingProxyType({})

    @property
    def is_empty(self) -> bool:
        return not (self.shares or self.accrued or self.cash or self.lots)


def pro_rata(total: Decimal, weights: Mapping[PositionKey, Decimal]) -> dict[PositionKey, Decimal]:
    """Split a total to the fen. The lower key wins a tie, whatever order the weights came in."""
    keys = sorted(weights)
    return dict(zip(keys, apportion(total, [weights[key] for key in keys]), strict=True))
