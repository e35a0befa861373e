"""The dealing rules, held to what a run accepted. Where they would now say otherwise, that is noted."""

from decimal import Decimal

from core.money import ZERO
from registry.choices import Reason
from registry.models import CorrectionCase
from registry.rare.corrections.record import Confirmed
from registry.rules.account import Clearer
from registry.rules.checks import check
from registry.rules.day import Day
from registry.rules.orders import Order
from registry.rules.register import Holder

Case = CorrectionCase.Reason
# The reasons that turn on shares held or on a NAV. Any other would be the same with the right figures.
BY_FIGURES = {
    Reason.INSUFFICIENT_SHARES,
    Reason.FROZEN_SHARES,
    Reason.NOT_MATURED,
    Reason.BELOW_MINIMUM,
    Reason.BELOW_DISTRIBUTOR_MINIMUM,
    Reason.UNCOVERED_LOSS,
    Reason.OVER_LIMIT,
    Reason.CLASS_CHANGED,
}
FUND_WIDE = {Reason.HOLDER_LIMIT, Reason.OVER_CAP}


class Follower(Clearer):
    """What the run rejected stays rejected. What it accepted is accepted, as far as the shares go."""

    def __init__(self, day: Day, confirmed: dict[tuple[int, bool], Confirmed]) -> None:
        super().__init__(day)
        self.confirmed = confirmed
        self.doubts: list[tuple[Order, str]] = []

    def _valid(self, holder: Holder, orders: list[Order]) -> list[Order]:
        valid = []
        inflows_today: dict[str, Decimal] = {}
        given_up: dict[tuple[str, str], Decimal] = {}
        for order in orders:
            was = self.confirmed.get((order.id, False))
            if order.checked_on and order.type == "subscribe":
                valid += super()._valid(holder, [order])
            if was is None or (order.checked_on and order.type == "subscribe"):
                continue
            if was.status == "rejected" and was.reason not in FUND_WIDE:
                if was.reason in BY_FIGURES and self._would_accept(holder, order, inflows_today):
                    self.doubts.append((order, Case.NOT_REJECTED))
                continue
            if not self._is_accepted_alike(holder, order, was, inflows_today):
                self.doubts.append((order, Case.NOT_ACCEPTED))
            if was.status == "rejected":
                continue
            if order.type in ("redeem", "convert"):
                order = self._as_confirmed(holder, order, was, given_up)
            elif was.refund:
                self.rulings.accepted_amounts[order.id] = order.quantity - was.refund
            valid.append(order)
        return valid

    def _would_accept(self, holder: Holder, order: Order, inflows_today: dict[str, Decimal]) -> bool:
        if order.checked_on:
            return self._take_up_deferred(holder, order) is not None
        return check(order, holder, self.day, inflows_today) is None

    def _is_accepted_alike(self, holder: Holder, order: Order, was: Confirmed, inflows: dict[str, Decimal]) -> bool:
        if not order.checked_on:
            return check(order, holder, self.day, inflows) not in BY_FIGURES
        taken_up = self._take_up_deferred(holder, order)
        return taken_up is not None and taken_up.quantity == (was.shares or ZERO) + (was.deferred or ZERO)

    def _as_confirmed(
        self, holder: Holder, order: Order, was: Confirmed, given_up: dict[tuple[str, str], Decimal]
    ) -> Order:
        key = (order.distributor, order.share_class)
        left = holder.holding(*key).redeemable(self.day.trade_date) - given_up.get(key, ZERO)
        shares = min(was.shares or ZERO, left)
        given_up[key] = given_up.get(key, ZERO) + shares
        if shares != was.shares:
            self.doubts.append((order, Case.NOT_ACCEPTED))
        if was.status == "partial":
            self.rulings.accepted_shares[order.id] = shares
            return order
        return order._replace(quantity=shares)
