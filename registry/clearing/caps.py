"""Confirm a fund's purchases and subscriptions pro rata on the day that they pass a cap."""

from decimal import Decimal

from core.db import fetch
from core.money import ZERO, apportion, r2
from funds.terms import FundTerms
from registry.clearing.load import STANDING
from registry.clearing.staged import staged_orders
from registry.ledger import IN_BATCH, bounds
from registry.models import ClassTotal, Run
from registry.models.postings import row_ids
from registry.rules.day import Day
from registry.rules.fund_wide import room_under_caps
from registry.rules.orders import Order


def cut_to_caps(run: Run, day: Day) -> list[tuple[Order, Decimal]]:
    """Each order that is cut, with the yuan accepted of it. A size cap needs the NAV of every class with shares."""
    cuts = []
    for code, caps in day.caps.items():
        fund = day.funds[code]
        buying = [each for each in staged_orders(run.pk, fund, ("purchase", "subscribe")) if not each.checked_on]
        other_net_inflow = _converted_in_less_paid_out(run, fund)
        if not buying and other_net_inflow <= 0:
            continue
        size = _size(fund, day) if "size_cap" in caps else ZERO
        room = room_under_caps(caps, size=size, other_net_inflow=other_net_inflow)
        amounts = [order.quantity for order in buying]
        if sum(amounts) > room:
            # Conversions are not cut. If they alone pass the cap, the day is an exception for staff to look at.
            room = max(room, ZERO)
            run.capped_days.create(fund_id=code, requested=sum(amounts, ZERO), accepted=room)
            accepted = zip(buying, apportion(room, amounts) if amounts else [], strict=True)
            cuts += [(order, amount) for order, amount in accepted if amount != order.quantity]
    return cuts


def _size(fund: FundTerms, day: Day) -> Decimal:
    """Its shares at the day's NAVs, and the subscriptions that earlier runs accepted and that are no shares yet."""
    totals = ClassTotal.objects.filter(share_class__fund=fund.code, share_class__main_class=None, shares__gt=0)
    size = sum((r2(total.shares * day.classes[total.share_class_id].nav()) for total in totals), ZERO)
    if day.trade_date < fund.effective:
        size += fetch(
            f"""SELECT coalesce(sum(a.amount - coalesce(c.refund, 0)), 0)
                FROM registry_confirmation c {STANDING} JOIN registry_application a ON a.id = c.application_id
                WHERE c.status = 'accepted' AND c.share_class = ANY (%s)""",
            [[each.code for each in fund.classes]],
        )[0][0]
    return size


def _converted_in_less_paid_out(run: Run, fund: FundTerms) -> Decimal:
    [(net_inflow,)] = fetch(
        f"""SELECT coalesce(sum(CASE WHEN share_class = ANY (%(classes)s) THEN -amount
                                     WHEN type = 'convert' AND (SELECT to_class FROM registry_application a
                                                                WHERE a.id = application_id) = ANY (%(classes)s)
                                     THEN net END), 0)
            FROM registry_confirmation WHERE {IN_BATCH} AND type IN ('redeem', 'convert')""",
        {**bounds(row_ids(run.pk)), "classes": [each.code for each in fund.classes]},
    )
    return Decimal(net_inflow)
