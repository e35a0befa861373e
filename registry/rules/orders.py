"""What goes into the rules, and what comes out."""

from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from core.money import ONE, ZERO
from registry.rules.register import Holding, Move

RANK = {"cancel": 0, "redeem": 2, "convert": 3, "purchase": 4, "subscribe": 5, "dividend_method": 6}
DEFERRED_RANK = 1


class Order(NamedTuple):
    """An application, or what an earlier run left of one."""

    id: int
    account: str
    distributor: str
    serial: str
    submitted_at: datetime
    type: str
    share_class: str
    quantity: Decimal = ZERO  # Yuan to buy with, or shares to give up.
    to_class: str = ""
    discount: Decimal = ONE
    if_large: str = ""
    method: str = ""
    interest: Decimal | None = None
    ref: str = ""
    # The trade date of the run that checked it, for a deferred redemption or a subscription awaiting its fund.
    checked_on: date | None = None
    is_unpaid: bool = False
    is_instalment: bool = False


def processing_order(order: Order) -> tuple[int, datetime, str, str]:
    rank = DEFERRED_RANK if order.checked_on and order.type == "redeem" else RANK[order.type]
    return rank, order.submitted_at, order.distributor, order.serial


@dataclass(slots=True)
class Price:
    """The figures of a confirmation. `fee` includes a conversion's `top_up`."""

    nav: Decimal
    shares: Decimal
    amount: Decimal
    fee: Decimal
    net: Decimal
    income: Decimal | None = None
    fee_to_fund: Decimal | None = None
    top_up: Decimal | None = None
    to_shares: Decimal | None = None


@dataclass(slots=True)
class Outcome:
    order: Order
    type: str
    status: str
    reason: str = ""
    price: Price | None = None
    deferred: Decimal | None = None
    refund: Decimal | None = None


@dataclass(slots=True)
class Payout:
    """A position's dividend."""

    holding: Holding
    method: str
    cash: Decimal
    reinvested: Decimal


@dataclass(slots=True)
class Earning:
    """A position's money-market income for each day of the run, and what it had accrued before."""

    holding: Holding
    accrued_before: Decimal
    by_day: list[Decimal]


class ClassChange(NamedTuple):
    """A whole position's move to the other class of its pair."""

    source: Holding
    target: Holding
    shares: Decimal
    accrued: Decimal
    threshold: Decimal
    is_upgrade: bool


class Gain(NamedTuple):
    """A freeze's part of what its position earned."""

    holding: Holding
    freeze: int
    shares: Decimal
    income: Decimal
    cash: Decimal


@dataclass(slots=True)
class Rulings:
    """What the fund-wide steps ruled, by application."""

    over_holder_limit: set[int] = field(default_factory=set)
    accepted_shares: dict[int, Decimal] = field(default_factory=dict)
    accepted_amounts: dict[int, Decimal] = field(default_factory=dict)


@dataclass(slots=True)
class Results:
    outcomes: list[Outcome] = field(default_factory=list)
    moves: list[Move] = field(default_factory=list)
    deferrals: list[tuple[Order, Decimal]] = field(default_factory=list)
    payouts: list[Payout] = field(default_factory=list)
    earnings: list[Earning] = field(default_factory=list)
    gains: list[Gain] = field(default_factory=list)
    class_changes: list[ClassChange] = field(default_factory=list)
    # Paid into for less than half a hundredth of a share. No lot opens, but the money belongs to a position.
    bought_for_nothing: list[Holding] = field(default_factory=list)
