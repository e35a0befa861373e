"""Big holders leave twice: in May, when a part is deferred, and on the visitor's second day, for them to decide."""

from datetime import date
from decimal import Decimal

from core.money import down2
from mingce.demo.day import Day
from registry.clearing import decide
from registry.ledger import fund_shares
from registry.models import Position

DEFERRAL_DAY = date(2025, 5, 13)
# Not the first business date, whose run must confirm a newcomer's purchase with no work in the console.
DECISION_DAY = date(2025, 6, 19)
# Over the 10% threshold, but by so little that no decision can make the next day large too.
PART_OF_FUND = Decimal("0.14")


def play(day: Day) -> None:
    if day.date == DEFERRAL_DAY:
        _leave(day, "006519")
        decide("006519", day.date, accept=Decimal("0.10"), defer_holder_excess=False)
    elif day.date == DECISION_DAY:
        _leave(day, "013799")


def _leave(day: Day, fund: str) -> None:
    wanted = down2(fund_shares()[fund] * PART_OF_FUND)
    for position in Position.objects.filter(share_class__fund=fund).order_by("-shares"):
        shares = min(wanted, position.shares)
        day.apply(position.account_id, position.distributor_id, "redeem", position.share_class_id, shares=shares)
        wanted -= shares
        if not wanted:
            return
