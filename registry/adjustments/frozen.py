"""What is paid on frozen shares, or to a frozen account, is held back until the freeze is over."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from django.db.models import Sum

from core.money import ZERO, apportion
from registry.freezes import FreezeFigures, figures_of, not_over_on
from registry.models import Adjustment, AdjustmentLine, Freeze, FreezeGain
from registry.models.postings import row_ids


def hold_back(adjustment: Adjustment) -> None:
    """Call it while the lines are drafts, and the positions still have the shares that are paid for."""
    standing = Freeze.objects.filter(not_over_on(adjustment.dated_on))
    if adjustment.cause == Adjustment.Cause.NAV_ERROR:
        # Its cash makes up for what was paid out before, and is not earned by the shares that are frozen now.
        standing = standing.filter(position=None)
    by_account = defaultdict(list)
    for each in figures_of(list(standing.order_by("id"))):
        by_account[each.freeze.account_id].append(each)
    paid = AdjustmentLine.with_drafts.of(adjustment.pk).filter(cash__gt=0, position__account__in=list(by_account))
    ids = iter(row_ids(adjustment.pk))
    FreezeGain.with_drafts.bulk_create(
        FreezeGain(
            id=next(ids),
            posting_id=adjustment.pk,
            position=line.position,
            freeze=freeze,
            shares=ZERO,
            income=ZERO,
            cash=cash,
        )
        for line in paid.select_related("position").order_by("id")
        for freeze, cash in _parts(line, by_account[line.position.account_id])
        if cash
    )


def _parts(line: AdjustmentLine, freezes: list[FreezeFigures]) -> Iterator[tuple[Freeze, Decimal]]:
    """As with a dividend, a frozen account claims what the freezes on its shares leave."""
    claims, free = {}, line.position.shares
    for each in freezes:
        if each.shares and each.freeze.position_id == line.position_id:
            claims[each.freeze] = min(each.shares, free)
            free -= claims[each.freeze]
    *held, rest = apportion(line.cash, [*claims.values(), free]) if line.position.shares else [line.cash]
    yield from zip(claims, held, strict=False)
    if whole := next((each.freeze for each in freezes if each.shares is None), None):
        yield whole, rest


def held_back(lines: list[AdjustmentLine]) -> dict[int, Decimal]:
    """By line."""
    gains = FreezeGain.with_drafts.filter(
        freeze__account__in={line.position.account_id for line in lines},
        posting__in={line.posting_id for line in lines},
    )
    sums = gains.values_list("posting", "position").annotate(total=Sum("cash"))
    held = {(posting, position): cash for posting, position, cash in sums}
    return {line.pk: held.get((line.posting_id, line.position_id), ZERO) for line in lines}
