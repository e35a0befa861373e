"""The order of a run, for one account. All that is fund-wide comes in through the day and the rulings."""

from bisect import insort
from decimal import Decimal
from operator import attrgetter

from core.money import ZERO, apportion
from registry.rules.checks import check, match_cancellations
from registry.rules.class_changes import due_changes
from registry.rules.day import Day
from registry.rules.dividends import pay_dividend
from registry.rules.freezes import frozen_gains
from registry.rules.income import earn, income_to_settle, shares_to_carry
from registry.rules.orders import (
    ClassChange,
    Earning,
    Order,
    Outcome,
    Payout,
    Price,
    Results,
    Rulings,
    processing_order,
)
from registry.rules.pricing import charge_lots, price_outflow, price_purchase, price_subscription
from registry.rules.register import Holder, Holding, Lot, Move, first_in_first_out

STARTED_ON = attrgetter("started_on")


class Clearer:
    """Clears accounts one after another, and gathers what comes of them in `results`."""

    def __init__(self, day: Day, rulings: Rulings | None = None) -> None:
        self.day = day
        self.rulings = rulings or Rulings()
        self.results = Results()
        self._for_every_position = {code: each for code, each in day.classes.items() if each.concerns_every_position}
        self._carrying = {code for code, each in day.classes.items() if each.carries_income}

    def clear(self, holder: Holder, orders: list[Order]) -> None:
        new_lots: list[Move] = []
        first_earning = len(self.results.earnings)
        held = []
        for holding in holder.holdings.values():
            if holding.share_class in self._for_every_position:
                earning, payout = self._earn(holding), self._pay_dividend(holder, holding, new_lots)
                if holding.holds:
                    held.append((holding, earning, payout))

        last_outflows: dict[tuple[str, str], Order] = {}
        if len(orders) > 1:
            orders = sorted(orders, key=processing_order)
        for order in self._valid(holder, self._not_cancelled(orders)) if orders else ():
            if order.id in self.rulings.over_holder_limit:
                self._reject(order, "holder_limit")
            elif order.type in ("redeem", "convert"):
                if self._confirm_outflow(holder, order, new_lots):
                    last_outflows[order.distributor, order.share_class] = order
            elif order.type == "purchase":
                self._confirm_purchase(holder, order, new_lots)
            elif order.type == "subscribe":
                self._confirm_subscription(holder, order, new_lots)
            else:
                self.results.outcomes.append(Outcome(order, order.type, "confirmed"))

        # A new lot is not redeemable yet, so registering it first is what spares its position as a small balance.
        for new_lot in new_lots:
            self._register(new_lot)
        for position, order in last_outflows.items():
            self._redeem_small_balance(holder.holdings[position], order)
        if self._carrying:
            for holding in holder.holdings.values():
                if holding.accrued and holding.share_class in self._carrying:
                    self._carry(holding)
        for holding, earning, payout in held:
            terms, carried = self.day.classes[holding.share_class].terms, holding.share_class in self._carrying
            self.results.gains += frozen_gains(holding, terms, earning, payout, carried=carried)
        for holding in holder.holdings.values():
            if holding.lots and holding.share_class in self.day.class_pairs:
                self._change_classes(holder, first_earning)
                break

    def _earn(self, holding: Holding) -> Earning | None:
        dealing = self.day.classes[holding.share_class]
        if not dealing.fund.carry or not (holding.shares or holding.accrued):
            return None
        earning = Earning(holding, holding.accrued, earn(holding, dealing.income, dealing.terms.par))
        self.results.earnings.append(earning)
        return earning

    def _pay_dividend(self, holder: Holder, holding: Holding, new_lots: list[Move]) -> Payout | None:
        dealing = self.day.classes[holding.share_class]
        if dealing.dividend_per_10 is None:
            return None
        payout = pay_dividend(holding, dealing, dealing.dividend_per_10, holder.dividend_methods.get(dealing.code))
        if payout is None:
            return None
        self.results.payouts.append(payout)
        if payout.reinvested and dealing.fund.reinvested_keep_holding:
            parts = apportion(payout.reinvested, [lot.shares for lot in holding.lots])
            for parent, shares in zip(holding.lots, parts, strict=True):
                lot = Lot(None, shares, parent.started_on, self.day.confirmed_on, parent.holding_ends_on)
                new_lots.append(Move(holding, lot, "reinvest", shares, None))
        elif payout.reinvested:
            new_lots.append(self._new_lot(holding, "reinvest", payout.reinvested))
        return payout

    def _not_cancelled(self, orders: list[Order]) -> list[Order]:
        if orders[0].type != "cancel":
            return orders
        withdrawn = match_cancellations(orders)
        cancelled = set(withdrawn.values())
        standing = []
        for order in orders:
            if order.id in withdrawn:
                self.results.outcomes.append(Outcome(order, order.type, "confirmed"))
            elif order.type == "cancel":
                self._reject(order, "cannot_cancel")
            elif order.id in cancelled:
                self.results.outcomes.append(Outcome(order, order.type, "cancelled"))
            else:
                standing.append(order)
        return standing

    def _valid(self, holder: Holder, orders: list[Order]) -> list[Order]:
        valid = []
        inflows_today: dict[str, Decimal] = {}
        for order in orders:
            if not order.checked_on:
                if reason := check(order, holder, self.day, inflows_today):
                    self._reject(order, reason)
                else:
                    valid.append(order)
            elif order.type == "subscribe":
                holder.holding(order.distributor, order.share_class).has_inflow = True
                valid.append(order)
            elif taken_up := self._take_up_deferred(holder, order):
                valid.append(taken_up)
        return valid

    def _take_up_deferred(self, holder: Holder, order: Order) -> Order | None:
        if self.day.classes[order.share_class].has_stopped:
            self._reject(order, "wound_up")
            return None
        holding = holder.holding(order.distributor, order.share_class)
        if "no_redemption" in self.day.classes[order.share_class].suspensions:
            holding.has_deferral = True
            self.results.deferrals.append((order, order.quantity))
            return None
        redeemable = holding.redeemable(self.day.trade_date) - holding.asked
        shares = min(order.quantity, redeemable, holding.shares - holding.frozen - holding.asked)
        if shares <= 0:
            self._reject(order, "insufficient_shares" if redeemable <= 0 else holder.barred or "frozen_shares")
            return None
        holding.asked += shares
        return order._replace(quantity=shares)

    def _reject(self, order: Order, reason: str) -> None:
        self.results.outcomes.append(Outcome(order, order.type, "rejected", reason))

    def _accepted(self, order: Order, cuts: dict[int, Decimal], reason: str) -> tuple[Decimal, str]:
        """The yuan or shares to confirm, and the reason if that is not all."""
        if order.id in cuts:
            return cuts[order.id], reason
        ruled = self.day.holder_rulings.get(order.id)
        return (ruled, "holder_limit") if ruled and ruled < order.quantity else (order.quantity, "")

    def _confirm_outflow(self, holder: Holder, order: Order, new_lots: list[Move]) -> Decimal:
        """Gives the shares confirmed."""
        shares, reason = self._accepted(order, self.rulings.accepted_shares, "large_redemption")
        holding = holder.holdings[order.distributor, order.share_class]
        price = self._take(holding, shares, order, "redeem" if order.type == "redeem" else "convert_out")
        if price.to_shares:
            target = holder.holdings[order.distributor, order.to_class]
            new_lots.append(self._new_lot(target, "convert_in", price.to_shares, order.id))
        if not reason:
            self.results.outcomes.append(Outcome(order, order.type, "confirmed", "", price))
            return shares
        deferred = None
        if order.type == "redeem" and order.if_large != "cancel":
            deferred = order.quantity - shares
            holding.has_deferral = True
            self.results.deferrals.append((order, deferred))
        self.results.outcomes.append(Outcome(order, order.type, "partial", reason, price, deferred))
        return shares

    def _take(self, holding: Holding, shares: Decimal, order: Order, kind: str) -> Price:
        day = self.day
        source = day.classes[holding.share_class]
        nav = source.nav()
        taken = first_in_first_out(holding.lots, shares, day.trade_date)
        for lot, part in taken:
            lot.shares -= part
            self.results.moves.append(Move(holding, lot, kind, -part, order.id))
        held = holding.shares - holding.taken
        settled = income_to_settle(holding.accrued, shares, held, source.terms) if holding.accrued else ZERO
        holding.taken += shares
        conversion = (source, day.classes[order.to_class], order.discount) if kind == "convert_out" else None
        charges = charge_lots(taken, source.terms.redemption_fee, nav, day.confirmed_on)
        price = price_outflow(charges, nav, settled, conversion)
        if price.income:
            holding.accrued -= price.income
        return price

    def _confirm_purchase(self, holder: Holder, order: Order, new_lots: list[Move]) -> None:
        amount, reason = self._accepted(order, self.rulings.accepted_amounts, "over_cap")
        if not amount:
            return self._reject(order, reason)
        dealing = self.day.classes[order.share_class]
        price = price_purchase(amount, dealing.terms.purchase_fee, order.discount, dealing.nav(), dealing.round_shares)
        holding = holder.holdings[order.distributor, order.share_class]
        new_lots.append(self._new_lot(holding, "purchase", price.shares, order.id))
        status, refund = ("partial", order.quantity - amount) if reason else ("confirmed", None)
        self.results.outcomes.append(Outcome(order, order.type, status, reason, price, None, refund))

    def _confirm_subscription(self, holder: Holder, order: Order, new_lots: list[Move]) -> None:
        amount, reason = self._accepted(order, self.rulings.accepted_amounts, "over_cap")
        if not amount:
            return self._reject(order, reason)
        dealing, outcomes = self.day.classes[order.share_class], self.results.outcomes
        interest, refund = order.interest or ZERO, order.quantity - amount if reason else None
        if not dealing.takes_effect:
            if not order.checked_on:
                outcomes.append(Outcome(order, order.type, "accepted", reason, refund=refund))
        elif dealing.offering_failed:
            outcomes.append(Outcome(order, order.type, "rejected", "offering_failed", refund=amount + interest))
        else:
            terms = dealing.terms
            price = price_subscription(amount, terms.subscription_fee, order.discount, interest, terms.par)
            holding, start = holder.holdings[order.distributor, order.share_class], dealing.fund.effective
            lot = Lot(None, price.shares, start, self.day.confirmed_on, start + dealing.holding_period)
            new_lots.append(Move(holding, lot, "subscribe", price.shares, order.id))
            outcomes.append(
                Outcome(order, order.type, "partial" if reason else "confirmed", reason, price, None, refund)
            )

    def _new_lot(self, holding: Holding, kind: str, shares: Decimal, application: int | None = None) -> Move:
        start = self.day.confirmed_on
        lot = Lot(None, shares, start, start, self.day.classes[holding.share_class].new_holding_ends_on)
        return Move(holding, lot, kind, shares, application)

    def _register(self, opening: Move) -> None:
        if opening.shares:
            insort(opening.holding.lots, opening.lot, key=STARTED_ON)
            self.results.moves.append(opening)
        else:
            self.results.bought_for_nothing.append(opening.holding)

    def _redeem_small_balance(self, holding: Holding, last_outflow: Order) -> None:
        left = holding.shares - holding.taken
        if not 0 < left < self.day.classes[holding.share_class].terms.min_balance or holding.has_deferral:
            return
        if not holding.frozen and all(lot.is_redeemable(self.day.trade_date) for lot in holding.lots):
            price = self._take(holding, left, last_outflow, "forced_redeem")
            self.results.outcomes.append(Outcome(last_outflow, "forced_redeem", "confirmed", "", price))

    def _carry(self, holding: Holding) -> None:
        """Income goes to the oldest lot. A loss comes out of the lots, oldest first, as far as they go."""
        terms = self.day.classes[holding.share_class].terms
        carried = shares_to_carry(holding.accrued, terms)
        if carried <= 0:
            changes = [(lot, -part) for lot, part in first_in_first_out(holding.lots, -carried, None)]
        elif oldest := next((lot for lot in holding.lots if lot.shares), None):
            changes = [(oldest, carried)]
        else:
            self._register(self._new_lot(holding, "carry", carried))
            holding.accrued -= carried * terms.weight
            return
        for lot, shares in changes:
            lot.shares += shares
            holding.accrued -= shares * terms.weight
            self.results.moves.append(Move(holding, lot, "carry", shares, None))

    def _change_classes(self, holder: Holder, first_earning: int) -> None:
        for change in due_changes(holder, self.day.class_pairs):
            self._change_class(change, self.results.earnings[first_earning:])

    def _change_class(self, change: ClassChange, earnings: list[Earning]) -> None:
        """Each lot keeps its dates. `earnings` are the account's own, through which accrued income is stored."""
        source, target = change.source, change.target
        for lot in source.lots:
            if shares := lot.shares:
                lot.shares = ZERO
                self.results.moves.append(Move(source, lot, "class_out", -shares, None))
                moved = Lot(None, shares, lot.started_on, lot.registered_on, lot.holding_ends_on)
                self._register(Move(target, moved, "class_in", shares, None))
        if change.accrued and not any(each.holding is target for each in earnings):
            days = (self.day.confirmed_on - self.day.covers_from).days
            self.results.earnings.append(Earning(target, target.accrued, [ZERO] * days))
        source.accrued = ZERO
        target.accrued += change.accrued
        self.results.class_changes.append(change)
