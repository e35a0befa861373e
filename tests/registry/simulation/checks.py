"""The reference's checks of one application, in the order of the manual's table."""

from decimal import Decimal

from tests.registry.simulation.arithmetic import r2


def asked_before(order, valid):
    return sum(each.shares for each in valid if each.is_outflow and each.source == order.source)


def reason_to_reject(order, valid, run):
    """`valid` is what has passed so far in this run."""
    book = run.book
    if order.account not in book.accounts:
        return "unknown_account"
    if order.code not in book.classes or order.to_code not in book.classes:
        return "unknown_class"
    if order.type == "dividend_method":
        offered = book.fund_of[order.code].get("dividend_methods", [])
        return None if order.row["method"] in offered else "method_not_offered"
    return (
        _fund_reason(order, book, run.day)
        or (order.is_outflow and _outflow_reason(order, valid, run))
        or (order.is_inflow and _inflow_reason(order, valid, run))
    )


def _fund_reason(order, book, day):
    source, target = book.fund_of[order.code], book.fund_of[order.to_code]
    if order.type == "convert" and (source is target or source["manager"] != target["manager"]):
        return "not_convertible"
    if order.type == "subscribe" and not (
        "offering" in target and target["offering"][0] <= day <= target["offering"][1]
    ):
        return "not_open"
    if order.type in ("purchase", "convert") and day < target["purchases_from"]:
        return "not_open"
    if order.is_outflow and day < source["redemptions_from"]:
        return "not_open"
    if order.is_outflow and book.restricted(source, "no_redemption", day):
        return "suspended"
    if order.is_inflow and book.restricted(target, "no_purchase", day):
        return "suspended"
    if order.type == "convert" and any(book.restricted(fund, "no_conversion", day) for fund in (source, target)):
        return "suspended"
    if order.is_inflow and book.accounts[order.account]["investor_type"] not in target["investors"]:
        return "ineligible_investor"
    return None


def _outflow_reason(order, valid, run):
    position = run.positions[order.source]
    asked = asked_before(order, valid) + order.shares
    left = position.shares - asked
    if left < 0:
        return "insufficient_shares"
    if left < position.frozen:
        return "frozen_shares"
    if asked > position.redeemable(run.book, order.code, run.day):
        return "not_matured"
    if left > position.frozen and order.shares < Decimal(run.book.classes[order.code]["min_redemption"]):
        return "below_minimum"
    if left and left + position.accrued < 0:
        return "uncovered_loss"
    return None


def _inflow_reason(order, valid, run):
    book = run.book
    fund, terms = book.fund_of[order.to_code], book.classes[order.to_code]
    if order.type == "convert":
        order.amount = r2(order.shares * book.nav(order.code, run.day))
    inflows = [each for each in valid if each.is_inflow and each.account == order.account]
    is_first = not run.positions[order.target].shares and all(
        each.target != order.target for each in inflows + run.subscriptions[order.account]
    )
    minimum = terms.get("min_first_purchase", terms["min_purchase"]) if is_first else terms["min_purchase"]
    if order.amount < Decimal(minimum):
        return "below_minimum"
    today = order.amount + sum(each.amount for each in inflows if book.fund_of[each.to_code] is fund)
    if any(today > row["limit"] for row in book.restricted(fund, "daily_limit", run.day)):
        return "over_limit"
    return None
