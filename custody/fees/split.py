"""The sales service fee by distributor."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from core.db import fetch
from core.money import ZERO, apportion
from custody.fees.accrual import MonthFees
from custody.models import FeeKind, ServiceFeePart
from funds.calendar import ONE_DAY, Calendar
from registry.models.postings import ROWS_PER_POSTING
from registry.registrar import the_registrar

# What is held now, then what moved since a day. The primary key finds those entries, so older ones are never read.
# It is one statement, so that a run which posts meanwhile is in both halves or in neither.
SHARES = f"""
    SELECT share_class_id, distributor_id, NULL::date, sum(shares) FROM registry_position
    WHERE share_class_id = ANY (%(classes)s) GROUP BY 1, 2
    UNION ALL
    SELECT e.share_class, p.distributor_id, e.dated_on, sum(e.shares)
    FROM registry_posting b
    JOIN registry_entry e ON e.id >= b.id * {ROWS_PER_POSTING} AND e.id < (b.id + 1) * {ROWS_PER_POSTING}
    JOIN registry_position p ON p.id = e.position_id
    WHERE b.posted_at IS NOT NULL AND e.share_class = ANY (%(classes)s) AND e.dated_on >= %(since)s
          AND b.id IN (SELECT posting_id FROM registry_movement
                       WHERE dated_on >= %(since)s AND share_class_id = ANY (%(classes)s))
    GROUP BY 1, 2, 3
"""


def split_service_fees(fees: MonthFees, calendar: Calendar) -> list[ServiceFeePart]:
    """Each day's fee is apportioned by the shares at the close of the day before. Nothing is saved."""
    services = [fee for fee in fees.fees if fee.kind == FeeKind.SERVICE]
    held, moves = _shares([fee.share_class for fee in services], fees.month)
    # Of earlier days the register has only the lots that were still held when it opened.
    known_from = calendar.before(the_registrar().first_day)
    parts: dict[tuple[str, str | None], ServiceFeePart] = {}
    for day in reversed(fees.days):
        while moves and moves[-1][0] >= day.day:
            _dated_on, code, seller, moved = moves.pop()
            held[code][seller] -= moved
        for fee in services:
            if not (charge := day.charges.get(fee)) or not charge.amount:
                continue
            weights: dict[str | None, Decimal] = {}
            if day.day - ONE_DAY >= known_from:
                weights = {seller: shares for seller, shares in sorted(held[fee.share_class].items()) if shares > 0}
            amounts = apportion(charge.amount, list(weights.values())) if weights else [charge.amount]
            for (distributor, shares), amount in zip((weights or {None: ZERO}).items(), amounts, strict=True):
                empty = ServiceFeePart(
                    share_class_id=fee.share_class,
                    month=fees.month,
                    distributor_id=distributor,
                    share_days=ZERO,
                    amount=ZERO,
                )
                part = parts.setdefault((fee.share_class, distributor), empty)
                part.share_days += shares
                part.amount += amount
    return list(parts.values())


def _shares(
    classes: Sequence[str], since: date
) -> tuple[dict[str, defaultdict[str, Decimal]], list[tuple[date, str, str, Decimal]]]:
    """Each class's shares now by distributor, and the moves since a day, oldest first."""
    held: dict[str, defaultdict[str, Decimal]] = {code: defaultdict(Decimal) for code in classes}
    moves = []
    for code, distributor, dated_on, shares in fetch(SHARES, {"classes": list(classes), "since": since}):
        if dated_on:
            moves.append((dated_on, code, distributor, shares))
        else:
            held[code][distributor] = shares
    return held, sorted(moves)
