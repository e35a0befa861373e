"""One account's piece of the register, as a run works on it."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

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
