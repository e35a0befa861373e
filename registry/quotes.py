"""What would come of an order: the real rules, run on one account at the latest published NAVs, storing nothing."""

from copy import deepcopy
from dataclasses import dataclass
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import NamedTuple

from core.db import fetch
from core.money import ONE, ZERO
from funds.calendar import ONE_DAY, Calendar, days_from
from funds.models import Nav, Restriction
from funds.operations import load_calendar
from funds.terms import EntryFee
from registry.clearing.inputs import Inputs, read_inputs
from registry.clearing.load import Scope, load_holders, load_orders
from registry.holdings import RELEASED_LOTS, holdings_of, maturity, unreleased_runs
from registry.intake import agreed_discounts
from registry.models import DIRECT_CHANNEL, Run
from registry.registrar import first_uncleared_day
from registry.review.large import payment_due
from registry.rules.account import Clearer
from registry.rules.day import Day, Dealing
from registry.rules.orders import Order, Price
from registry.rules.pricing import LotCharge, charge_lots, entry_tier
from registry.rules.register import Holder, Lot

# It sorts after every real id, as the quoted order comes after all that were placed.
LAST_SERIAL = "\U0010ffff"
QUOTED = -1
OUTFLOWS = ("redeem", "convert")
# How many working days ahead a lower redemption fee is looked for.
WORTH_WAITING = 7


class Sellable(NamedTuple):
    """A position's shares on the trade date. `asked` are those that its earlier orders will take."""

    held: Decimal = ZERO
    matured: Decimal = ZERO
    frozen: Decimal = ZERO
    asked: Decimal = ZERO
    next_matures_on: date | None = None

    @property
    def shares(self) -> Decimal:
        return max(min(self.matured, self.held - self.frozen) - self.asked, ZERO)


class Saving(NamedTuple):
    """The redemption fee of the same lots at the same NAV on a later trade date."""

    trade_date: date
    fee: Decimal
    saved: Decimal


@dataclass(frozen=True, slots=True)
class Quote:
    type: str
    trade_date: date
    confirmed_on: date
    reason: str  # Why it would be rejected; empty if it would not. The fund-wide steps can't be foreseen.
    price: Price | None  # An estimate. None if it would be rejected, or the class has no NAV yet.
    nav_on: date | None
    matures_on: date | None  # Of the lot that it would open.
    is_maturity_provisional: bool
    paid_by: date | None
    source: Dealing | None  # The class that shares leave.
    target: Dealing | None  # The class that money enters, or that a dividend choice is for.
    discount: Decimal
    sellable: Sellable
    lots: list[LotCharge]
    small_balance: Price | None  # What would be redeemed with it, for being under the minimum balance.
    saving: Saving | None

    @property
    def entry_fee(self) -> EntryFee | None:
        if not (self.price and self.target) or self.source:
            return None
        terms = self.target.terms
        return entry_tier(terms.subscription_fee if self.type == "subscribe" else terms.purchase_fee, self.price.amount)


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
    is_instalment: bool = False,
    released_only: bool = False,
) -> Quote:
    """`quantity` is yuan for a purchase, and shares for a redemption or conversion. The rest is as at intake.

    `released_only` is for the holder: a run that is not released counts as still to be cleared.
    """
    trade_date = load_calendar().trade_date(at)
    inputs = read_inputs(trade_date)
    day, calendar = inputs.day, inputs.calendar
    latest = Nav.objects.filter(day__lte=trade_date).exclude(published_at=None).order_by("-day")
    quoted_navs = {code: latest.filter(share_class=code).first() for code in {share_class, to_class} - {""}}
    for code, dealing in day.classes.items():
        nav = quoted_navs.get(code)
        # The run's inputs may hold a NAV of the day that is verified and not yet published.
        dealing.known_nav = (nav.corrected or nav.nav) if nav else dealing.terms.par
        # A subscription is priced only in the run that its fund takes effect in.
        dealing.takes_effect |= type == "subscribe" and code == share_class

    if discount is None:
        discount = agreed_discounts().get((distributor, to_class or share_class), ONE)
    moment = at.astimezone(UTC).replace(tzinfo=None)
    order = Order(QUOTED, account, distributor, LAST_SERIAL, moment, type, share_class, quantity, to_class, discount)
    hidden = unreleased_runs().first() if released_only else None
    if hidden:
        earlier = Run.objects.filter(state=Run.State.POSTED, trade_date__lt=hidden.trade_date)
        inputs.previous_run = earlier.order_by("-trade_date").values_list("pk", flat=True).first()
    since = calendar.before(hidden.trade_date) + ONE_DAY if hidden else first_uncleared_day()
    placed = _orders_placed(inputs, account, since)
    orders = [*placed, order._replace(method=method, ref=ref, is_instalment=is_instalment)]
    holder = load_holders(inputs, Scope(only=[account]), {account: orders})[account]
    if hidden:
        _wind_back(holder, trade_date)
    source = day.classes.get(share_class) if type in OUTFLOWS else None
    target = day.classes.get(to_class if type in OUTFLOWS else share_class)
    sellable = _sellable(deepcopy(holder), placed, inputs, distributor, source) if source else Sellable()

    clearer = Clearer(day)
    clearer.clear(holder, orders)
    outcome, *swept = (each for each in clearer.results.outcomes if each.order.id == QUOTED)
    moves = [move for move in clearer.results.moves if move.application == QUOTED]
    opened = next((move.lot for move in moves if move.shares > 0), None)
    matures_on = maturity(opened.holding_ends_on, calendar, _suspensions(target)) if opened and target else None
    is_priced = type == "subscribe" or all(
        nav or (code in day.classes and day.classes[code].fund.is_money_market) for code, nav in quoted_navs.items()
    )
    price = outcome.price if is_priced else None
    taken = [(move.lot, -move.shares) for move in moves if move.kind in ("redeem", "convert_out")]
    lots = charge_lots(taken, source.terms.redemption_fee, price.nav, day.confirmed_on) if source and price else []
    source_nav = quoted_navs.get(share_class)
    return Quote(
        type=type,
        trade_date=trade_date,
        confirmed_on=day.confirmed_on,
        reason=outcome.reason,
        price=price,
        nav_on=source_nav.day if source_nav and type != "subscribe" else None,
        matures_on=matures_on,
        is_maturity_provisional=matures_on is not None and not calendar.covers(matures_on),
        paid_by=payment_due(trade_date, 0, calendar) if type == "redeem" else None,
        source=source,
        target=target,
        discount=discount,
        sellable=sellable,
        lots=lots,
        small_balance=swept[0].price if swept and price else None,
        saving=_saving(lots, source, day, calendar) if source else None,
    )


def _wind_back(holder: Holder, trade_date: date) -> None:
    """To what the holdings page shows."""
    shown = {each.id: each for each in holdings_of(holder.account, trade_date)}
    lots = fetch(RELEASED_LOTS, {"account": holder.account})
    for holding in holder.holdings.values():
        held = shown.get(holding.id or 0)
        holding.shares, holding.accrued, holding.frozen = (
            (held.shares, held.accrued, held.frozen) if held else (ZERO,) * 3
        )
        holding.lots = [Lot(*lot) for position, *lot in lots if position == holding.id]


def _orders_placed(inputs: Inputs, account: str, uncleared_from: date) -> list[Order]:
    scope = Scope(only=[account])
    # Orders that await their money may yet be paid, so they count against the quoted one.
    orders = [each._replace(is_unpaid=False) for each in load_orders(inputs, scope)[account]]
    # The outflows of earlier days that are still to be cleared will have gone by then.
    inputs.order_dates = list(days_from(uncleared_from, min(inputs.order_dates)))
    if inputs.order_dates:
        earlier = load_orders(inputs, scope)[account]
        orders += [each for each in earlier if not each.checked_on and each.type in (*OUTFLOWS, "cancel")]
    return orders


def _sellable(holder: Holder, placed: list[Order], inputs: Inputs, distributor: str, source: Dealing) -> Sellable:
    holding, trade_date, calendar = holder.holding(distributor, source.code), inputs.day.trade_date, inputs.calendar
    matured = holding.redeemable(trade_date)
    coming = [
        max(lot.holding_ends_on, calendar.after(lot.registered_on))
        for lot in holding.lots
        if not lot.is_redeemable(trade_date)
    ]
    next_matures_on = maturity(min(coming), calendar, _suspensions(source)) if coming else None
    Clearer(inputs.day).clear(holder, placed)
    return Sellable(holding.shares, matured, holding.frozen, holding.asked, next_matures_on)


def _suspensions(dealing: Dealing) -> list[tuple[date, date]]:
    rows = Restriction.objects.filter(fund=dealing.fund.code, kind=Restriction.Kind.NO_REDEMPTION)
    return list(rows.values_list("starts_on", "ends_on"))


def _saving(lots: list[LotCharge], source: Dealing, day: Day, calendar: Calendar) -> Saving | None:
    """The first of the coming days that has the lowest fee, if that is lower than today's."""
    fee_now = sum((each.fee for each in lots), ZERO)
    if not fee_now:
        return None
    taken, suspended = [(each.lot, each.shares) for each in lots], _suspensions(source)
    fees = [(fee_now, day.trade_date)]
    for later in (calendar.after(day.trade_date, days + 1) for days in range(WORTH_WAITING)):
        if not any(first <= later <= last for first, last in suspended):
            charges = charge_lots(taken, source.terms.redemption_fee, source.nav(), calendar.after(later))
            fees.append((sum((each.fee for each in charges), ZERO), later))
    fee, trade_date = min(fees)
    return Saving(trade_date, fee, fee_now - fee) if fee < fee_now else None
