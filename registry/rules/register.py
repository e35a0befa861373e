"""One account's piece of the register, as a run works on it."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from core.money import ZERO


@dataclass(slots=True)
class Lot:
    id: int | None  # None until it is stored.
    shares: Decimal
    started_on: date
    registered_on: date
    holding_ends_on: date

    def is_redeemable(self, trade_date: date) -> bool:
        # A trade date is a working day, so moving the end of the holding period to one would change nothing.
        return self.holding_ends_on <= trade_date and self.registered_on < trade_date


class Hold(NamedTuple):
    """A freeze or pledge in force, with the shares and the accrued income that it has gained so far."""

    freeze: int
    account: str
    position: int | None
    whole_account: bool
    shares: Decimal
    income: Decimal


@dataclass(slots=True)
class Holding:
    """A position. `shares` stays as it was before the run; `accrued` and `lots` follow the run's steps."""

    id: int | None
    account: str
    distributor: str
    share_class: str
    shares: Decimal = ZERO
    accrued: Decimal = ZERO
    # First in first. A position that only buys needs none of its lots, so they may be left out.
    lots: list[Lot] = field(default_factory=list)
    asked: Decimal = ZERO
    taken: Decimal = ZERO
    has_inflow: bool = False
    has_deferral: bool = False
    holds: tuple[Hold, ...] = ()
    frozen: Decimal = ZERO

    def redeemable(self, trade_date: date) -> Decimal:
        total = ZERO
        for lot in self.lots:
            if lot.is_redeemable(trade_date):
                total += lot.shares
        return total


@dataclass(slots=True)
class Holder:
    account: str
    investor_type: str | None  # None if there is no such account.
    holdings: dict[tuple[str, str], Holding] = field(default_factory=dict)
    dividend_methods: dict[str, str] = field(default_factory=dict)
    barred: str = ""  # Why it can't deal at all: closed_account or frozen_account.

    def place_holds(self, holds: list[Hold]) -> None:
        """A frozen account holds each of its positions, after the freezes on their shares."""
        on_account = next((hold for hold in holds if hold.whole_account), None)
        if on_account:
            self.barred = "frozen_account"
        for holding in self.holdings.values():
            own = [hold for hold in holds if hold.position == holding.id]
            holding.holds = tuple(hold for hold in own if not hold.whole_account)
            holding.frozen = sum((hold.shares for hold in holding.holds), ZERO)
            if on_account:
                so_far = next((hold for hold in own if hold.freeze == on_account.freeze), None)
                holding.holds += (so_far or on_account._replace(position=holding.id, shares=ZERO, income=ZERO),)
                holding.frozen = holding.shares

    def holding(self, distributor: str, share_class: str) -> Holding:
        found = self.holdings.get((distributor, share_class))
        if found is None:
            found = self.holdings[distributor, share_class] = Holding(None, self.account, distributor, share_class)
        return found


@dataclass(slots=True)
class Move:
    """Shares into or out of a lot: a journal entry to be."""

    holding: Holding
    lot: Lot
    kind: str
    shares: Decimal
    application: int | None


def first_in_first_out(lots: list[Lot], shares: Decimal, trade_date: date | None) -> list[tuple[Lot, Decimal]]:
    """Which lots give how many of the shares: those redeemable on the date, or any if there is none."""
    taken = []
    for lot in lots:
        if not shares:
            break
        if lot.shares and (trade_date is None or lot.is_redeemable(trade_date)):
            part = lot.shares if lot.shares < shares else shares
            taken.append((lot, part))
            shares -= part
    return taken
