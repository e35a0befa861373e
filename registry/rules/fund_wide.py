"""The two steps that look at a whole fund: the single-holder limit, and large redemption."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from core.money import ZERO, apportion, up2
from funds.terms import FundTerms
from registry.rules.day import Day
from registry.rules.orders import Outcome
from registry.rules.register import Holder


class Buyer(NamedTuple):
    """An account with an inflow to a fund, and what it would then hold of that fund."""

    account: str
    shares: Decimal
    last_inflow: int


@dataclass(slots=True)
class Flows:
    """A fund's valid redemptions, conversions and purchases, in shares, as if confirmed whole. Each has its weight."""

    shares_out: Decimal = ZERO
    shares_in: Decimal = ZERO
    largest_buyer: Buyer | None = None

    @property
    def net_redemption(self) -> Decimal:
        return self.shares_out - self.shares_in

    def add(self, shares_out: Decimal, shares_in: Decimal, buyer: Buyer | None) -> None:
        self.shares_out += shares_out
        self.shares_in += shares_in
        largest = self.largest_buyer
        if buyer and (not largest or (buyer.shares, largest.account) > (largest.shares, buyer.account)):
            self.largest_buyer = buyer


def tally(flows: Mapping[str, Flows], day: Day, holder: Holder, outcomes: Iterable[Outcome]) -> None:
    """Add one account's outcomes, in processing order, to the flows of each fund."""
    classes = day.classes
    change: dict[str, Decimal] = {}
    last_inflow: dict[str, int] = {}
    for outcome in outcomes:
        order, kind, price = outcome.order, outcome.type, outcome.price
        if price is None or kind in ("subscribe", "forced_redeem"):
            continue
        dealing = classes[order.share_class]
        fund, shares = dealing.fund.code, price.shares * dealing.weight
        if kind != "purchase":
            flows[fund].shares_out += shares
            change[fund] = change.get(fund, ZERO) - shares
            if price.to_shares is None:
                continue
            dealing = classes[order.to_class]
            fund, shares = dealing.fund.code, price.to_shares * dealing.weight
        flows[fund].shares_in += shares
        change[fund] = change[fund] + shares if fund in change else shares
        last_inflow[fund] = order.id
    for fund, application in last_inflow.items():
        if application in day.holder_rulings:
            continue
        shares = change[fund]
        for holding in holder.holdings.values():
            # A side pocket's class is not dealt in, and counts in no total.
            if (held := classes.get(holding.share_class)) and held.fund.code == fund:
                shares += holding.shares * held.weight
        largest = flows[fund].largest_buyer
        if not largest or shares >= largest.shares:
            flows[fund].add(ZERO, ZERO, Buyer(holder.account, shares, application))


def over_holder_limit(
    funds: Mapping[str, FundTerms], shares_before: Mapping[str, Decimal], flows: Mapping[str, Flows]
) -> Buyer | None:
    """Whose last inflow is the next to be rejected. Ask again once it has been, until there is nobody."""
    for code in sorted(flows):
        limit, buyer = funds[code].max_holder, flows[code].largest_buyer
        if limit and buyer and buyer.shares >= limit * (shares_before.get(code, ZERO) - flows[code].net_redemption):
            return buyer
    return None


def room_under_caps(caps: Mapping[str, Decimal], *, size: Decimal, other_net_inflow: Decimal) -> Decimal:
    """The yuan of purchases that a fund can take, given its conversions in less its outflows. It may be negative."""
    rooms = (limit - other_net_inflow - (size if kind == "size_cap" else ZERO) for kind, limit in caps.items())
    return min(rooms)


def is_large_redemption(net_redemption: Decimal, base: Decimal, threshold: Decimal) -> bool:
    return net_redemption > threshold * base


def accept_outflows(
    outflows: Sequence[tuple[str, Decimal]],
    *,
    base: Decimal,
    threshold: Decimal,
    accept: Decimal | None,
    defer_holder_excess: bool,
    weights: Sequence[int] = (),
) -> list[Decimal]:
    """The shares accepted of each (account, shares) outflow, given in processing order. No `accept` means all.

    `weights` say what a share of each counts as. What is accepted of a heavier one is rounded up, to reach the total.
    """
    if any(weight != 1 for weight in weights):
        counted = [(account, shares * weight) for (account, shares), weight in zip(outflows, weights, strict=True)]
        parts = accept_outflows(
            counted, base=base, threshold=threshold, accept=accept, defer_holder_excess=defer_holder_excess
        )
        return [up2(part / weight) for part, weight in zip(parts, weights, strict=True)]
    accepted = [shares for _account, shares in outflows]
    if defer_holder_excess:
        cap = up2(threshold * base)
        by_account = defaultdict(list)
        for index, (account, _shares) in enumerate(outflows):
            by_account[account].append(index)
        for indexes in by_account.values():
            asked = [accepted[index] for index in indexes]
            if sum(asked) > cap:
                for index, shares in zip(indexes, apportion(cap, asked), strict=True):
                    accepted[index] = shares
    if accept is not None and sum(accepted) > (cap := up2(accept * base)):
        return apportion(cap, accepted)
    return accepted
