"""Cash that a freeze held back goes on to its distributor once the freeze is over."""

from django.db import transaction
from django.db.models import Q, Sum

from custody.models import CashItem, CashKind, Side
from custody.settlement.adjustments import posting_of
from custody.settlement.booking import book, final_through, lock_settlements
from registry.freezes import not_over_on
from registry.models import Freeze, FreezeGain


@transaction.atomic
def release_frozen() -> None:
    lock_settlements()
    frozen = CashItem.objects.filter(side=Side.FROZEN)
    if not frozen.aggregate(held=Sum("amount"))["held"]:
        return
    day = final_through()
    standing = Freeze.objects.filter(not_over_on(day))
    is_held = Q(freeze__in=standing) | Q(freeze__account__in=standing.filter(position=None).values("account"))
    held = {(posting_of(each), each.share_class_id): each for each in frozen.exclude(kind=CashKind.RELEASED)}
    released = set(frozen.filter(kind=CashKind.RELEASED).values_list("source", flat=True))
    gains = FreezeGain.with_drafts.filter(posting__in={posting for posting, _code in held}, cash__gt=0).exclude(is_held)
    book(
        [
            CashItem(
                source=source,
                trade_date=day,
                side=side,
                kind=CashKind.RELEASED,
                fund_id=origin.fund_id,
                share_class_id=origin.share_class_id,
                distributor_id=gain.position.distributor_id,
                count=1,
                amount=amount,
                lag=1,
                not_before=origin.not_before,
            )
            for gain in gains.select_related("position")
            if (source := f"freeze-gain-{gain.pk}") not in released
            if (origin := held.get((gain.posting_id, gain.position.share_class_id)))
            for side, amount in ((Side.FROZEN, gain.cash), (Side.DISTRIBUTOR, -gain.cash))
        ]
    )
