"""The register as a run found it. Postings take effect in the order of their ids, so that is all before the run's."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal

from django.db.models import Sum

from core.db import fetch
from core.money import ZERO
from registry.models import Accrual, Entry
from registry.rules.register import Lot

LOT_DATES = ("started_on", "registered_on", "holding_ends_on")


def class_shares_before(run_id: int) -> dict[str, Decimal]:
    return dict(
        fetch(
            """SELECT share_class_id, sum(shares) FROM (
                   SELECT share_class_id, shares FROM registry_classtotal UNION ALL
                   SELECT share_class_id, -shares FROM registry_movement JOIN registry_posting p ON p.id = posting_id
                   WHERE posting_id >= %s AND posted_at IS NOT NULL) changes
               GROUP BY 1""",
            [run_id],
        )
    )


def lots_before(run_id: int, positions: Iterable[int]) -> dict[int, list[Lot]]:
    """By position, first in first."""
    entries = Entry.objects.filter(position__in=list(positions), posting__lt=run_id)
    sums = entries.values_list("position", "lot_id", *LOT_DATES).annotate(left=Sum("shares")).filter(left__gt=0)
    lots = defaultdict(list)
    for position, lot, started_on, registered_on, holding_ends_on, left in sums.order_by("started_on", "lot_id"):
        lots[position].append(Lot(lot, left, started_on, registered_on, holding_ends_on))
    return lots


def shares_in(lots: Iterable[Lot]) -> Decimal:
    return sum((lot.shares for lot in lots), ZERO)


def accrued_before(run_id: int, position: int) -> Decimal:
    accruals = Accrual.objects.filter(position=position, posting__lt=run_id)
    return accruals.aggregate(accrued=Sum("change"))["accrued"] or ZERO
