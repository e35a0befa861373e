"""An institution's money-market holding moves from class A to B and back, and a product buys and sells class H."""

from datetime import date
from decimal import Decimal

from mingce.demo import people
from mingce.demo.day import Day

INSTITUTION, PRODUCT = people.INSTITUTIONS[1], people.PRODUCTS[1]
ORDERS = {
    date(2025, 5, 12): (PRODUCT, "purchase", "511600", {"amount": Decimal(2_000_000)}),
    date(2025, 6, 3): (INSTITUTION, "purchase", "040038", {"amount": Decimal(4_000_000)}),
    date(2025, 6, 6): (INSTITUTION, "purchase", "040038", {"amount": Decimal(1_000_000)}),
    date(2025, 6, 11): (PRODUCT, "redeem", "511600", {"shares": Decimal(5_000)}),
    date(2025, 6, 13): (INSTITUTION, "redeem", "040039", {"shares": Decimal(500_000)}),
}


def play(day: Day) -> None:
    if day.date in ORDERS:
        account, business, share_class, details = ORDERS[day.date]
        day.apply(account, people.BROKER, business, share_class, **details)
