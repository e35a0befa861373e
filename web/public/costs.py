"""The calculator: what buying now would cost in each class of a fund, and when the shares could be sold."""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.money import ONE, ZERO, down2, r2
from funds.calendar import ONE_DAY
from funds.history import PublishedDay
from funds.models import Fund, Restriction
from funds.terms import ClassTerms
from funds.terms_keys import MAX_DAYS
from registry.holdings import maturity
from registry.rules.orders import Price
from registry.rules.pricing import exit_tier, price_purchase, price_subscription
from web.fields import FigureField
from web.public import wording
from web.public.edition import Listing
from web.templatetags.figures import money


class CalculatorForm(forms.Form):
    amount = FigureField(label=_("Amount to buy (yuan)"), initial="10,000")
    days = forms.IntegerField(label=_("Days you mean to hold"), min_value=1, max_value=MAX_DAYS, initial=365)


@dataclass(frozen=True, slots=True)
class Dates:
    starts_on: date
    can_sell_on: date
    sells_on: date
    days_held: int
    is_provisional: bool


@dataclass(frozen=True, slots=True)
class Cost:
    """Fees as if the NAV stood still. Management and custody fees are the same in every class, and are left out."""

    terms: ClassTerms
    price: Price
    has_shares: bool
    is_below_minimum: bool
    service_fee: Decimal
    redemption_fee: Decimal

    @property
    def total(self) -> Decimal:
        return self.price.fee + self.service_fee + self.redemption_fee


def is_on_offer(listing: Listing) -> bool:
    offering = listing.dealing_terms.offering
    return offering is not None and offering[0] <= listing.trade_date <= offering[1]


def obstacle(listing: Listing, amount: Decimal) -> str:
    """Why no class of the fund would take this order now. Empty if nothing stands in its way."""
    fund = listing.share_class.fund
    if is_on_offer(listing) and fund.launch != Fund.Launch.FAILED:
        stage = ""
    else:
        stage = wording.stage(fund, listing.dealing_terms, listing.trade_date)
    for each in () if stage else wording.in_force(listing):
        if each.kind == Restriction.Kind.NO_PURCHASE:
            return each.get_kind_display()
        if each.kind == Restriction.Kind.DAILY_LIMIT and each.limit is not None and amount > each.limit:
            return gettext("One account may buy at most ¥%(limit)s a day.") % {"limit": money(each.limit)}
    return stage


def dates_of(listing: Listing, days: int) -> Dates:
    """As in a run, the days held are those from the holding's start to the redemption's confirmation."""
    terms, calendar = listing.dealing_terms, listing.calendar
    starts_on = terms.effective if is_on_offer(listing) else calendar.after(listing.trade_date)
    suspensions = [each for each in listing.restrictions if each.kind == Restriction.Kind.NO_REDEMPTION]
    suspended = [(each.starts_on, each.ends_on) for each in suspensions]
    # Shares can't be sold on the day that they are registered.
    earliest = max(starts_on + timedelta(terms.min_holding_days), starts_on + ONE_DAY, terms.redemptions_from)
    can_sell_on = maturity(earliest, calendar, suspended)
    sells_on = maturity(max(can_sell_on, calendar.before(starts_on + timedelta(days))), calendar, suspended)
    days_held = (calendar.after(sells_on) - starts_on).days
    return Dates(starts_on, can_sell_on, sells_on, days_held, not calendar.covers(can_sell_on))


def cost_of(listing: Listing, code: str, amount: Decimal, days_held: int, latest: PublishedDay | None) -> Cost:
    fund = listing.dealing_terms
    terms = fund.share_class(code)
    is_at_par = fund.is_money_market or is_on_offer(listing)
    if is_on_offer(listing):
        price = price_subscription(amount, terms.subscription_fee, ONE, ZERO, terms.par)
    else:
        nav = latest.value if latest and not is_at_par else terms.par
        price = price_purchase(amount, terms.purchase_fee, ONE, nav, down2 if fund.share_rounding == "down" else r2)
    return Cost(
        terms=terms,
        price=price,
        has_shares=is_at_par or latest is not None,
        is_below_minimum=amount < terms.min_first_purchase,
        service_fee=r2(price.net * terms.service_fee * days_held / 365),
        redemption_fee=r2(r2(price.shares * price.nav) * exit_tier(terms.redemption_fee, days_held).rate),
    )


def cheapest(costs: list[Cost]) -> list[Cost]:
    """Of the classes that would take the amount. None is singled out if they all cost the same."""
    possible = [each for each in costs if not each.is_below_minimum]
    totals = {each.total for each in possible}
    return [each for each in possible if each.total == min(totals)] if len(totals) > 1 else []
