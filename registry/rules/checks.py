"""Whether an application is valid. The first guard that fails gives the reason."""

from decimal import Decimal

from core.money import ZERO, r2
from funds.terms import PAR
from registry.rules.class_changes import is_in_other_class
from registry.rules.day import Day, Dealing
from registry.rules.orders import Order
from registry.rules.register import Holder, Holding


def check(order: Order, holder: Holder, day: Day, inflows_today: dict[str, Decimal]) -> str | None:
    """The reason to reject the order. If there is none, it is noted so that it counts against later ones."""
    if order.is_unpaid:
        return "unpaid"
    if holder.investor_type is None:
        return "unknown_account"
    dealing = day.classes.get(order.share_class)
    if dealing is None:
        return _why_not_dealt(order.share_class, day)
    to_dealing = day.classes.get(order.to_class) if order.type == "convert" else dealing
    if to_dealing is None:
        return _why_not_dealt(order.to_class, day)
    if dealing.has_stopped or to_dealing.has_stopped:
        return "wound_up"
    if holder.barred:
        return holder.barred
    if order.type == "dividend_method":
        return None if order.method in dealing.fund.dividend_methods else "method_not_offered"

    source = dealing if order.type in ("redeem", "convert") else None
    target = None if source else dealing
    if order.type == "convert":
        target = to_dealing
        if target.fund is dealing.fund or target.fund.manager != dealing.fund.manager:
            return "not_convertible"
    if reason := _check_open(order, source, target):
        return reason
    if target and holder.investor_type not in target.fund.investors:
        return "ineligible_investor"
    # What is held can always be redeemed, even where the class is no longer sold.
    if target and order.distributor in day.selective:
        sold = all((order.distributor, each.code) in day.agreements for each in (target, source) if each)
        if not sold:
            return "not_sold"

    if source:
        leaving = holder.holding(order.distributor, source.code)
        if reason := _check_outflow(order.quantity, leaving, source, day):
            return "class_changed" if is_in_other_class(holder, leaving, day.class_pairs) else reason
    if target:
        entering = holder.holding(order.distributor, target.code)
        amount = r2(order.quantity * source.nav()) if source else order.quantity
        amount_today = inflows_today.get(target.fund.code, ZERO) + amount
        if reason := _check_minimum(order, amount, entering, target, day):
            return reason
        if target.daily_limit is not None and amount_today > target.daily_limit:
            return "over_limit"
        inflows_today[target.fund.code] = amount_today
        entering.has_inflow = True
    if source:
        leaving.asked += order.quantity
    return None


def _why_not_dealt(share_class: str, day: Day) -> str:
    return "side_pocket" if share_class in day.side_classes else "unknown_class"


def _check_open(order: Order, source: Dealing | None, target: Dealing | None) -> str | None:
    if source and not source.open_for_redemptions:
        return "not_open"
    if target and not (target.in_offering if order.type == "subscribe" else target.open_for_purchases):
        return "not_open"
    if source and "no_redemption" in source.suspensions:
        return "suspended"
    if target and "no_purchase" in target.suspensions:
        return "suspended"
    if source and target and "no_conversion" in source.suspensions | target.suspensions:
        return "suspended"
    return None


def _check_outflow(shares: Decimal, holding: Holding, source: Dealing, day: Day) -> str | None:
    left = holding.shares - holding.asked - shares
    if left < 0:
        return "insufficient_shares"
    if left < holding.frozen:
        return "frozen_shares"
    if shares > holding.redeemable(day.trade_date) - holding.asked:
        return "not_matured"
    # All that is not frozen counts as all that is left.
    if left > holding.frozen:
        if shares < source.terms.min_redemption:
            return "below_minimum"
        own = day.agreements and day.agreements.get((holding.distributor, source.code))
        if own and shares < own.redemption:
            return "below_distributor_minimum"
    # In an exchange class, the shares that leave take their part of a loss with them.
    if left and holding.accrued and not source.terms.is_exchange_class:
        # Frozen shares bear their own loss, and none of the holder's.
        own_accrual = holding.accrued - sum(hold.income for hold in holding.holds)
        if (left - holding.frozen) * PAR + own_accrual < 0:
            return "uncovered_loss"
    return None


def _check_minimum(order: Order, amount: Decimal, holding: Holding, target: Dealing, day: Day) -> str | None:
    if order.is_instalment and target.terms.min_instalment is not None:
        return "below_minimum" if amount < target.terms.min_instalment else None
    is_first = not holding.shares and not holding.has_inflow
    if amount < (target.terms.min_first_purchase if is_first else target.terms.min_purchase):
        return "below_minimum"
    own = day.agreements and day.agreements.get((holding.distributor, target.code))
    if own and amount < (max(own.first_purchase, own.purchase) if is_first else own.purchase):
        return "below_distributor_minimum"
    return None


def match_cancellations(orders: list[Order]) -> dict[int, int]:
    """For one account's orders in processing order: each cancellation that succeeds, and the order it withdraws."""
    open_orders = {
        (order.distributor, order.serial): order for order in orders if order.type != "cancel" and not order.checked_on
    }
    withdrawn = {}
    for cancel in (order for order in orders if order.type == "cancel"):
        named = open_orders.get((cancel.distributor, cancel.ref))
        if named and named.submitted_at <= cancel.submitted_at:
            withdrawn[cancel.id] = open_orders.pop((cancel.distributor, cancel.ref)).id
    return withdrawn
