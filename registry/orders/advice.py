"""What to do about an order that would be rejected."""

from collections.abc import Callable

from django.utils.translation import gettext as _

from funds.models import Restriction
from registry.choices import Business, DividendMethod, InvestorType, Reason
from registry.models import DIRECT_CHANNEL, Agreement
from registry.quotes import Quote
from registry.review.steps import written


def advice_on(quote: Quote) -> list[str]:
    """In the active language, with the figures and dates that decide it."""
    if quote.reason in WITH_FIGURES:
        return WITH_FIGURES[quote.reason](quote)
    return [general_advice(quote.reason)] if quote.reason else []


def general_advice(reason: str) -> str:
    """For any reason, also after a run has given it."""
    ask = _("Ask the registrar about the account.")
    smaller = _("A smaller amount may go through.")
    later = _("Order again when the fund is open for it. Its announcements give the dates.")
    fewer = _("Check which shares are free to sell, and order again.")
    more = _("Order again with at least the minimum.")
    advice: dict[str, str] = {
        Reason.UNKNOWN_ACCOUNT: ask,
        Reason.CLOSED_ACCOUNT: _("Ask the registrar to reopen the account."),
        Reason.FROZEN_ACCOUNT: _("Nothing can be dealt until the freeze ends. The registrar can say who ordered it."),
        Reason.UNKNOWN_CLASS: _("Check the fund's code."),
        Reason.METHOD_NOT_OFFERED: _("Choose a method that the fund offers."),
        Reason.NOT_CONVERTIBLE: _("Redeem the shares instead, and buy the other class with the money."),
        Reason.NOT_OPEN: later,
        Reason.SUSPENDED: later,
        Reason.INELIGIBLE_INVESTOR: _("Choose another fund."),
        Reason.INSUFFICIENT_SHARES: fewer,
        Reason.CLASS_CHANGED: _("Order again in the class that the holdings page shows."),
        Reason.NOT_MATURED: fewer,
        Reason.FROZEN_SHARES: fewer,
        Reason.BELOW_MINIMUM: more,
        Reason.BELOW_DISTRIBUTOR_MINIMUM: more,
        Reason.UNCOVERED_LOSS: _("Sell all of the shares, or leave enough of them to cover the negative income."),
        Reason.OVER_LIMIT: smaller,
        Reason.HOLDER_LIMIT: smaller,
        Reason.OVER_CAP: later,
        Reason.LARGE_REDEMPTION: _("Shares that are neither confirmed nor deferred can be sold with a new order."),
        Reason.SIDE_POCKET: _("They are paid out as the side pocket’s assets are sold. You need do nothing."),
        Reason.NOT_SOLD: _("Deal through a distributor that sells the class."),
        Reason.OFFERING_FAILED: _("The money comes back within 30 days. There is nothing to do."),
        Reason.WOUND_UP: _("Its holders are paid out of the liquidation, and need place no order."),
        Reason.CANNOT_CANCEL: _("An order can be cancelled once, before 15:00 on its trade date."),
        Reason.UNPAID: _("Order again, and pay before intake closes for the trade date."),
    }
    return advice[reason]


def _what_can_be_sold(quote: Quote) -> list[str]:
    sellable = quote.sellable
    figures = {"held": written(sellable.held), "free": written(sellable.shares)}
    advice = [_("Of the %(held)s shares held here, %(free)s can be sold.") % figures]
    if sellable.asked:
        advice.append(_("Earlier orders are selling %(shares)s.") % {"shares": written(sellable.asked)})
    if sellable.frozen:
        advice.append(_("%(shares)s are frozen or pledged.") % {"shares": written(sellable.frozen)})
    if sellable.next_matures_on:
        advice.append(_("The next lot matures on %(day)s.") % {"day": sellable.next_matures_on})
    return advice


def _minimums(quote: Quote) -> list[str]:
    """The higher of the class's and the channel's, so that an order mended for one does not fail on the other."""
    agreed = {each.share_class_id: each for each in Agreement.objects.filter(distributor=DIRECT_CHANNEL)}
    advice = []
    if source := quote.source:
        least = max(source.terms.min_redemption, agreed.get(source.code, Agreement()).min_redemption)
        advice.append(_("Sell at least %(shares)s shares, or all that you hold.") % {"shares": written(least)})
    if target := quote.target:
        own = agreed.get(target.code, Agreement())
        minimums = {
            "first": written(max(target.terms.min_first_purchase, own.min_first_purchase, own.min_purchase)),
            "later": written(max(target.terms.min_purchase, own.min_purchase)),
        }
        if source:
            text = _("The shares must be worth at least ¥%(first)s the first time, and ¥%(later)s after that.")
        else:
            text = _("Pay at least ¥%(first)s the first time, and ¥%(later)s after that.")
        advice.append(text % minimums)
    return advice


def _opening(quote: Quote) -> list[str]:
    source, target = quote.source, quote.target
    if source and not source.open_for_redemptions:
        return [_("It opens on %(day)s.") % {"day": source.fund.redemptions_from}]
    if target is None or target.offering_failed:
        return [_("Choose another fund.")]
    advice = []
    if offering := target.fund.offering if quote.type == Business.SUBSCRIBE else None:
        advice.append(_("Its offering is from %(first)s to %(last)s.") % {"first": offering[0], "last": offering[1]})
    elif target.in_offering:
        advice.append(_("It is in its offering, so subscribe to it instead."))
    if target.open_for_purchases:
        return [*advice, _("It is open for purchases, so buy it instead.")]
    return [*advice, _("It opens on %(day)s.") % {"day": target.fund.purchases_from}]


def _suspension(quote: Quote) -> list[str]:
    kinds = Restriction.Kind
    converting = [kinds.NO_CONVERSION] if quote.type == Business.CONVERT else []
    last = quote.trade_date
    # One suspension may run into the next.
    spans = sorted(
        span
        for dealing, kind in ((quote.source, kinds.NO_REDEMPTION), (quote.target, kinds.NO_PURCHASE))
        if dealing
        for span in Restriction.objects.filter(fund=dealing.fund.code, kind__in=[kind, *converting]).values_list(
            "starts_on", "ends_on"
        )
    )
    for starts_on, ends_on in spans:
        if (starts_on - last).days <= 1:
            last = max(last, ends_on)
    return [_("It is suspended through %(day)s. Order again after that.") % {"day": last}]


def _daily_limit(quote: Quote) -> list[str]:
    assert quote.target and quote.target.daily_limit is not None
    text = _("One account may put in ¥%(limit)s a day, over all classes and distributors. Earlier orders count.")
    return [text % {"limit": written(quote.target.daily_limit)}]


def _investors(quote: Quote) -> list[str]:
    assert quote.target
    types = " / ".join(str(InvestorType(each).label) for each in quote.target.fund.investors)
    return [_("It is sold to: %(types)s.") % {"types": types}, general_advice(quote.reason)]


def _methods(quote: Quote) -> list[str]:
    assert quote.target
    methods = " / ".join(str(DividendMethod(each).label) for each in quote.target.fund.dividend_methods)
    return [_("It offers: %(methods)s.") % {"methods": methods} if methods else _("It has no dividends to choose for.")]


WITH_FIGURES: dict[str, Callable[[Quote], list[str]]] = {
    Reason.INSUFFICIENT_SHARES: _what_can_be_sold,
    Reason.NOT_MATURED: _what_can_be_sold,
    Reason.FROZEN_SHARES: _what_can_be_sold,
    Reason.BELOW_MINIMUM: _minimums,
    Reason.BELOW_DISTRIBUTOR_MINIMUM: _minimums,
    Reason.NOT_OPEN: _opening,
    Reason.SUSPENDED: _suspension,
    Reason.OVER_LIMIT: _daily_limit,
    Reason.INELIGIBLE_INVESTOR: _investors,
    Reason.METHOD_NOT_OFFERED: _methods,
}
