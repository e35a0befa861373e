"""An adjustment's cash passes between each class's fund and each distributor, as a run's does."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import CharField, Count, Exists, OuterRef, QuerySet, Sum, Value
from django.db.models.functions import Cast, Concat

from custody.models import CashItem, CashKind, Side
from custody.settlement.booking import book, lock_settlements
from registry.models import Adjustment, AdjustmentLine, FreezeGain

SOURCE = "adjustment-"


def posting_of(item: CashItem) -> int:
    """The run or the adjustment that made it."""
    return item.run_id or int(item.source.removeprefix(SOURCE))


def kind_of(cause: str) -> CashKind:
    """Of the cash that it owes to holders."""
    if cause == Adjustment.Cause.NAV_ERROR:
        return CashKind.CORRECTION
    return CashKind.LIQUIDATION if cause in Adjustment.LIQUIDATION else CashKind.SIDE_POCKET


@transaction.atomic
def settle_adjustments() -> None:
    lock_settlements()
    source = Concat(Value(SOURCE), Cast(OuterRef("pk"), CharField()))
    booked = CashItem.objects.filter(run=None, source=source)
    for adjustment in Adjustment.objects.exclude(pays_on=None).filter(~Exists(booked)).order_by("pk"):
        book(list(_items_of(adjustment)))


def _items_of(adjustment: Adjustment) -> Iterator[CashItem]:
    lines, gains = AdjustmentLine.with_drafts.of(adjustment.pk), FreezeGain.with_drafts.of(adjustment.pk)
    flows: list[tuple[QuerySet[Any], CashKind, Side, Side]] = [
        (lines.filter(cash__gt=0), kind_of(adjustment.cause), Side.FUND, Side.DISTRIBUTOR),
        (lines.filter(cash__lt=0), CashKind.RECOVERY, Side.FUND, Side.DISTRIBUTOR),
        (gains, CashKind.PAYMENT_HELD_BACK, Side.DISTRIBUTOR, Side.FROZEN),
    ]
    for rows, kind, payer, payee in flows:
        groups = rows.values_list("position__share_class__fund", "position__share_class", "position__distributor")
        cash: Decimal
        for fund, code, distributor, count, cash in groups.annotate(Count("id"), Sum("cash")):
            for side, amount in ((payer, cash), (payee, -cash)):
                yield CashItem(
                    source=f"{SOURCE}{adjustment.pk}",
                    trade_date=adjustment.dated_on,
                    side=side,
                    kind=kind,
                    fund_id=fund,
                    share_class_id=code,
                    distributor_id=distributor,
                    count=count,
                    amount=amount,
                    lag=0,
                    not_before=adjustment.pays_on,
                )
