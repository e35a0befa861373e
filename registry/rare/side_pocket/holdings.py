"""An account's part in side pockets, for its holder to read."""

from decimal import Decimal
from typing import NamedTuple

from django.db.models import Sum

from core.money import ZERO
from registry.models import AdjustmentLine, Position, SideClass, SidePocket


class SideHolding(NamedTuple):
    """`paid` is all that disposals have made due to it."""

    position: Position
    pocket: SidePocket
    paid: Decimal


def side_holdings(positions: list[Position]) -> list[SideHolding]:
    """Those of the positions that are in a side pocket. No run changes them, so none is waiting for release."""
    side = [each for each in positions if each.share_class.is_side_pocket]
    if not side:
        return []
    classes = SideClass.objects.select_related("pocket").in_bulk([each.share_class_id for each in side])
    paid = dict(AdjustmentLine.objects.filter(position__in=side).values_list("position").annotate(Sum("cash")))
    return [SideHolding(each, classes[each.share_class_id].pocket, paid.get(each.pk, ZERO)) for each in side]
