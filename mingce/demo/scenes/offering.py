"""The mixed fund is offered, and takes effect a week after the register opens."""

from datetime import date
from decimal import Decimal

from core.money import r2
from mingce.demo import FIRST_DAY, people
from mingce.demo.day import Day
from registry.models import DIRECT_CHANNEL

CLASSES = ("020985", "020986")
LAST_DAY, EFFECTIVE = date(2025, 2, 27), date(2025, 3, 3)
DEPOSIT_RATE = Decimal("0.0035")


def play(day: Day) -> None:
    if not FIRST_DAY <= day.date <= LAST_DAY:
        return
    for account in day.random.sample(people.CROWD, 25):
        subscribe(
            day, account, people.channel_of(account), day.random.choice(CLASSES), day.random.randint(1, 100) * 1000
        )
    for account in day.random.sample(people.INSTITUTIONS + people.PRODUCTS, 5):
        subscribe(day, account, DIRECT_CHANNEL, day.random.choice(CLASSES), day.random.randint(8, 15) * 1_000_000)


def subscribe(day: Day, account: str, distributor: str, share_class: str, yuan: int) -> None:
    interest = r2(yuan * DEPOSIT_RATE * (EFFECTIVE - day.date).days / 360)
    day.apply(account, distributor, "subscribe", share_class, amount=Decimal(yuan), interest=interest)
