"""What would come of an order: the real rules, run on one account at the latest published NAVs, storing nothing."""

from dataclasses import dataclass
from datetime import UTC, date, datetime
from decimal import Decimal

from core.money import ONE
from funds.calendar import days_from
from funds.models import Nav
from funds.operations import load_calendar
from funds.terms import PAR
from registry.clearing.inputs import read_inputs
from registry.clearing.load import Scope, load_holders, load_orders
from registry.holdings import maturity
from registry.intake import agreed_discounts
from registry.models import DIRECT_CHANNEL
from registry.registrar import first_uncleared_day
from registry.rules.account import Clearer
from registry.rules.orders import Order, Price

# It sorts after every real id, as the quoted order comes after all that were placed.
LAST_SERIAL = "\U0010ffff"
QUOTED = -1


@dataclass(frozen=True, slots=True)
class Quote:
    trade_date: date
    confirmed_on: date
    reason: str  # Why it would be rejected; empty if it would not. The fund-wide steps can't be foreseen.
    price: Price | None  # An estimate. None if it would be rejected, or the class has no NAV yet.
    nav_on: date | None
    matures_on: date | None  # Of the lot that it would open.


def quote(
    account: str,
    type: str,
    share_class: str,
    quantity: Decimal,
    *,
    at: datetime,
    distributor: str = DIRECT_CHANNEL,
    to_class: str = "",
    discount: Decimal | None = None,
    method: str = "",
    ref: str = "",
) -> Quote:
    """`quantity` is yuan for a purchase, and shares for a redemption or conversion. The rest is as at intake."""
    trade_date = load_calendar().trade_date(at)
    inputs = read_inputs(trade_date)
    day, scope = inputs.day, Scope(only=[account])
    latest = Nav.objects.filter(day__lte=trade_date).exclude(published_at=None).order_by("-day")
    quoted_navs = {code: latest.filter(share_class=code).first() for code in {share_class, to_class} - {""}}
    for code, dealing in day.classes.items():
        nav = quoted_navs.get(code)
        # The run's inputs may hold a NAV of the day that is verified and not yet published.
        dealing.known_nav = nav.nav if nav else PAR

    orders = load_orders(inputs, scope)
    # The outflows of earlier days that are still to be cleared will have gone by then.
    inputs.order_dates = list(days_from(first_uncleared_day(), min(inputs.order_dates)))
    if inputs.order_dates:
        earlier = load_orders(inputs, scope)[account]
        orders[account] += [
            each for each in earlier if not each.checked_on and each.type in ("redeem", "convert", "cancel")
        ]
    if discount is None:
        discount = agreed_discounts().get((distributor, to_class or share_class), ONE)
    moment = at.astimezone(UTC).replace(tzinfo=None)
    order = Order(QUOTED, account, distributor, LAST_SERIAL, moment, type, share_class, quantity, to_class, discount)
    orders[account].append(order._replace(method=method, ref=ref))

    clearer = Clearer(day)
    clearer.clear(load_holders(inputs, scope, orders)[account], orders[account])
    outcome = next(each for each in clearer.results.outcomes if each.order.id == QUOTED)
    opened = [move.lot for move in clearer.results.moves if move.application == QUOTED and move.shares > 0]
    is_priced = all(
        nav or (code in day.classes and day.classes[code].fund.is_money_market) for code, nav in quoted_navs.items()
    )
    source_nav = quoted_navs.get(share_class)
    return Quote(
        trade_date=trade_date,
        confirmed_on=day.confirmed_on,
        reason=outcome.reason,
        price=outcome.price if is_priced else None,
        nav_on=source_nav.day if source_nav else None,
        matures_on=maturity(opened[0].holding_ends_on, inputs.calendar, []) if opened else None,
    )
