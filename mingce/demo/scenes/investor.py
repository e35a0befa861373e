"""The history of the investor who can be signed in as."""

from datetime import date
from decimal import Decimal
from typing import Any

from mingce.demo import FIRST_DAY
from mingce.demo.day import Day
from mingce.demo.people import BANK, INVESTOR
from mingce.demo.scenes import large_redemptions, offering
from registry.models import DIRECT_CHANNEL

ORDERS: dict[date, tuple[str, str, str, dict[str, Any]]] = {
    date(2025, 3, 11): (BANK, "dividend_method", "006519", {"method": "reinvest"}),
    date(2025, 3, 20): (DIRECT_CHANNEL, "purchase", "040038", {"amount": Decimal(15_000)}),
    date(2025, 4, 8): (DIRECT_CHANNEL, "purchase", "015008", {"amount": Decimal(20_000)}),
    date(2025, 4, 15): (DIRECT_CHANNEL, "redeem", "015008", {"shares": Decimal(12_000)}),
    date(2025, 4, 28): (DIRECT_CHANNEL, "convert", "015008", {"shares": Decimal(10_000), "to_class": "006519"}),
    large_redemptions.DEFERRAL_DAY: (BANK, "redeem", "006519", {"shares": Decimal(20_000)}),
    # These two lots have not matured on the business date, so the redemption after them is rejected.
    date(2025, 5, 21): (DIRECT_CHANNEL, "purchase", "015008", {"amount": Decimal(30_000)}),
    date(2025, 6, 5): (DIRECT_CHANNEL, "purchase", "013800", {"amount": Decimal(8_000)}),
    date(2025, 6, 12): (DIRECT_CHANNEL, "redeem", "013800", {"shares": Decimal(3_000)}),
    # On the business date this lot still has a redemption fee, and the money for these shares is in transit.
    date(2025, 6, 13): (DIRECT_CHANNEL, "purchase", "006519", {"amount": Decimal(5_000)}),
    date(2025, 6, 16): (DIRECT_CHANNEL, "redeem", "040038", {"shares": Decimal(2_000)}),
}


def play(day: Day) -> None:
    if day.date == FIRST_DAY:
        offering.subscribe(day, INVESTOR, DIRECT_CHANNEL, "020985", 20_000)
    elif day.date in ORDERS:
        distributor, type, share_class, details = ORDERS[day.date]
        day.apply(INVESTOR, distributor, type, share_class, **details)
