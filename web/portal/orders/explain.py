"""A quote as the order form shows it: the estimate, or the reason for a rejection and what to do about it."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _

from funds.operations import terms_on
from registry.choices import Reason
from registry.holdings import HeldPosition
from registry.quotes import Quote
from web.ordering import estimate
from web.templatetags.figures import day, money, shares


def explain(quote: Quote, business: str, code: str, held: Sequence[HeldPosition]) -> dict[str, Any]:
    position = next((each for each in held if each.share_class.code == code), None)
    return estimate(quote, business) | {"advice": _advice(quote, code, position) if quote.reason else []}


def _advice(quote: Quote, code: str, selling: HeldPosition | None) -> list[str]:
    if selling and quote.reason in (Reason.NOT_MATURED, Reason.INSUFFICIENT_SHARES, Reason.FROZEN_SHARES):
        return _what_can_be_sold(selling)
    fund, terms = next(
        (fund, each) for fund in terms_on(quote.trade_date).values() for each in fund.classes if each.code == code
    )
    if quote.reason == Reason.BELOW_MINIMUM and selling:
        return [_("Sell at least %(shares)s shares, or all that you hold.") % {"shares": shares(terms.min_redemption)}]
    if quote.reason == Reason.BELOW_MINIMUM:
        minimums = {"first": money(terms.min_first_purchase), "later": money(terms.min_purchase)}
        return [_("Pay at least ¥%(first)s the first time, and ¥%(later)s after that.") % minimums]
    if quote.reason == Reason.NOT_OPEN:
        return [_("It opens on %(day)s.") % {"day": day(fund.redemptions_from if selling else fund.purchases_from)}]
    return []


def _what_can_be_sold(position: HeldPosition) -> list[str]:
    text = _("You hold %(held)s shares, and %(free)s can be sold, less any that you have already asked to sell.")
    advice = [text % {"held": shares(position.shares), "free": shares(position.redeemable)}]
    if coming := [lot.matures_on for lot in position.lots if not lot.is_redeemable and lot.matures_on > lot.started_on]:
        advice.append(_("The next lot matures on %(day)s.") % {"day": day(min(coming))})
    return advice
