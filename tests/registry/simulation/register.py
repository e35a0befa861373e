"""What the reference holds: orders, lots and positions."""

from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from tests.registry.simulation.book import DAY, working_day_from

KINDS_IN_ORDER = ["deferred", "redeem", "convert", "purchase", "subscribe", "dividend_method", "cancel"]


class Order:
    def __init__(self, row):
        self.row, self.type, self.account, self.code = row, row["type"], row["account"], row["class"]
        moment = row["submitted_at"]
        self.day = working_day_from(moment.date() + DAY * (moment.hour >= 15))
        self.shares, self.amount = row.get("shares"), row.get("amount")
        self.discount = 1 if row.get("discount") is None else row["discount"]
        self.is_outflow = self.type in ("redeem", "convert")
        self.is_inflow = self.type in ("convert", "purchase", "subscribe")
        self.is_deferred = False
        self.to_code = row["to_class"] if self.type == "convert" else self.code
        self.source = (self.account, row["distributor"], self.code)
        self.target = (self.account, row["distributor"], self.to_code)

    def place(self):
        kind = KINDS_IN_ORDER.index("deferred" if self.is_deferred else self.type)
        return kind, self.row["submitted_at"], self.row["distributor"], self.row["id"]


@dataclass
class Lot:
    shares: Decimal
    start: date
    registered: date


@dataclass
class Position:
    lots: list = field(default_factory=list)
    accrued: Decimal = Decimal(0)
    frozen: Decimal = Decimal(0)

    @property
    def shares(self):
        return sum(lot.shares for lot in self.lots)

    def copy(self):
        return Position([replace(lot) for lot in self.lots], self.accrued)

    def add(self, lot):
        if lot.shares:
            self.lots = sorted([*self.lots, lot], key=lambda each: each.start)

    def take(self, shares, lots):
        """Take shares from the lots given, in their order, as far as they go. Gives (lot, shares) pairs."""
        taken = []
        for lot in lots:
            part = min(lot.shares, shares)
            lot.shares -= part
            shares -= part
            taken.append((lot, part))
        self.lots = [lot for lot in self.lots if lot.shares]
        return taken

    def redeemable_lots(self, book, code, day):
        return [lot for lot in self.lots if lot.registered < day and book.maturity(code, lot.start) <= day]

    def redeemable(self, book, code, day):
        return sum(lot.shares for lot in self.redeemable_lots(book, code, day))
