"""A fund's terms in plain words, each as a label and its lines."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import zip_longest

from django.utils.translation import gettext as _

from core.money import r2
from funds.history import PublishedDay
from funds.models import Fund, Restriction
from funds.terms import ClassTerms, EntryFee, ExitFee, FundTerms
from funds.terms_text import RISK_LABELS
from registry.choices import DividendMethod, InvestorType
from web.public.edition import Listing
from web.templatetags.figures import money, nav, percent, shares

Fact = tuple[str, list[str]]


def stage(fund: Fund, terms: FundTerms, trade_date: date) -> str:
    """Where a fund stands that can't be bought, yet or any more. Empty while it can."""
    if fund.has_stopped_by(trade_date):
        return _("Wound up") if fund.wound_up_on else _("In liquidation")
    if fund.launch == Fund.Launch.FAILED:
        return str(Fund.Launch.FAILED.label)
    if terms.offering and trade_date < terms.offering[0]:
        return _("Its offering is still to come")
    if terms.offering and trade_date <= terms.offering[1]:
        return _("On offer")
    if terms.offering and trade_date < terms.effective:
        return _("Its offering has ended")
    return _("Not open for purchases yet") if trade_date < terms.purchases_from else ""


def in_force(listing: Listing) -> list[Restriction]:
    """The restrictions that an order made now would meet."""
    return [each for each in listing.restrictions if each.starts_on <= listing.trade_date <= each.ends_on]


def status(listing: Listing) -> list[tuple[str, str]]:
    """Whether an order made now would be taken, as badges: each a text and its tone."""
    terms = listing.dealing_terms
    if waiting := stage(listing.share_class.fund, terms, listing.trade_date):
        return [(waiting, "")]
    kinds = {each.kind for each in in_force(listing)}
    suspensions = [kind for kind in Restriction.Kind if kind in kinds and kind not in Restriction.WITH_LIMIT]
    badges = [(str(kind.label), "warning") for kind in suspensions]
    if Restriction.Kind.NO_PURCHASE not in kinds and kinds & set(Restriction.WITH_LIMIT):
        badges.append((_("Purchases limited"), "warning"))
    if listing.trade_date < terms.redemptions_from:
        badges.append((_("Not open for redemptions yet"), ""))
    return badges or [(_("Open for dealing"), "done")]


def nav_cells(day: PublishedDay) -> list[Decimal | None]:
    """The NAV, cumulative NAV, growth in percent and dividend of a download, with the decimals that pages show."""
    value, cumulative, dividend = (
        Decimal(nav(figure).replace(",", "")) if figure else None
        for figure in (day.value, day.cumulative, day.dividend)
    )
    return [value, cumulative, None if day.growth is None else r2(day.growth * 100), dividend]


def fees(fund: FundTerms, terms: ClassTerms) -> Iterator[Fact]:
    if terms.subscription_fee:
        yield _("Subscription fee"), _entry_fee(terms.subscription_fee)
    yield _("Purchase fee"), _entry_fee(terms.purchase_fee) or [_("No fee")]
    yield _("Redemption fee"), _exit_fee(terms.redemption_fee) or [_("No fee")]
    yield _("Management fee"), _yearly(fund.management_fee)
    yield _("Custody fee"), _yearly(fund.custody_fee)
    yield _("Sales service fee"), _yearly(terms.service_fee)


def dealing(fund: FundTerms, terms: ClassTerms) -> Iterator[Fact]:
    yield _("Risk level"), [str(RISK_LABELS[fund.risk])]
    yield _("Order time"), [_("Order before 15:00 on a working day for that day's price. It is confirmed the next.")]
    if fund.min_holding_days:
        text = _("Shares can be sold %(days)s days after they are confirmed, or on the next working day after that.")
        yield _("Holding period"), [text % {"days": fund.min_holding_days}]
    minimums = {"first": money(terms.min_first_purchase), "later": money(terms.min_purchase)}
    yield _("Minimum purchase"), [_("¥%(first)s the first time, then ¥%(later)s") % minimums]
    if terms.min_instalment is not None:
        yield _("Minimum plan instalment (yuan)"), [money(terms.min_instalment)]
    redemption = [_("%(shares)s shares") % {"shares": shares(terms.min_redemption)}]
    if terms.min_balance:
        redemption.append(
            _("A balance under %(shares)s shares is redeemed too.") % {"shares": shares(terms.min_balance)}
        )
    yield _("Minimum redemption"), redemption
    text = _("Within 7 working days. If a day's net redemptions pass %(part)s of the fund, some may be deferred.")
    yield _("Being paid"), [text % {"part": percent(fund.large_redemption)}]
    if fund.is_money_market:
        carried = _("Becomes shares every working day") if fund.carry == "daily" else _("Becomes shares once a month")
        yield _("Daily income"), [carried]
        yield from _money_market_class(fund, terms)
    elif fund.dividend_methods:
        yield _("Dividends"), [" / ".join(str(DividendMethod(method).label) for method in fund.dividend_methods)]
    yield _("Sold to"), [" / ".join(str(InvestorType(kind).label) for kind in fund.investors)]
    if fund.max_holder:
        text = _("No purchase may take one holder to %(part)s of the fund.")
        yield _("Single-holder limit"), [text % {"part": percent(fund.max_holder)}]


def _money_market_class(fund: FundTerms, terms: ClassTerms) -> Iterator[Fact]:
    if terms.is_exchange_class:
        text = _("Income becomes shares in whole ¥100. A redemption takes the same part of the rest as of the shares.")
        yield _("Par (yuan)"), [money(terms.par), text]
    for lower in fund.classes:
        if lower.upgrade_to and lower.upgrade_at and terms.code in (lower.code, lower.upgrade_to):
            text = _("A holding moves to class %(higher)s at %(shares)s shares, and to class %(lower)s under that.")
            names = {"lower": lower.name, "higher": fund.share_class(lower.upgrade_to).name}
            yield _("Class change"), [text % {"shares": shares(lower.upgrade_at), **names}]


def _yearly(rate: Decimal) -> list[str]:
    return [
        _("%(rate)s a year, already taken out of the published figures") % {"rate": percent(rate)}
        if rate
        else _("No fee")
    ]


def _entry_fee(tiers: Sequence[EntryFee]) -> list[str]:
    lines = []
    for tier, above in zip_longest(tiers, tiers[1:]):
        fee = _rate(tier.rate) if tier.fixed is None else _("¥%(amount)s an order") % {"amount": money(tier.fixed)}
        if tier.from_amount:
            text = _("¥%(low)s to under ¥%(high)s: %(fee)s") if above else _("¥%(low)s or more: %(fee)s")
        else:
            text = _("Under ¥%(high)s: %(fee)s") if above else "%(fee)s"
        lines.append(text % {"low": _bound(tier.from_amount), "high": above and _bound(above.from_amount), "fee": fee})
    return lines


def _exit_fee(tiers: Sequence[ExitFee]) -> list[str]:
    lines = []
    for tier, above in zip_longest(tiers, tiers[1:]):
        if tier.from_days:
            text = (
                _("Held %(low)s to under %(high)s days: %(fee)s") if above else _("Held %(low)s days or more: %(fee)s")
            )
        else:
            text = _("Held under %(high)s days: %(fee)s") if above else "%(fee)s"
        lines.append(text % {"low": tier.from_days, "high": above and above.from_days, "fee": _rate(tier.rate)})
    return lines


def _rate(rate: Decimal) -> str:
    return percent(rate) if rate else _("No fee")


def _bound(amount: Decimal) -> str:
    return money(amount).removesuffix(".00")
