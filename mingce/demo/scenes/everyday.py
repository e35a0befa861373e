"""The crowd's small dealing, on every day. Those who redeem too early are rejected, as in life."""

from datetime import date
from decimal import Decimal

from core.money import down2
from mingce.demo import people
from mingce.demo.day import Day
from mingce.demo.scenes import offering
from registry.models import Position

MIXED_FUND_OPENS = date(2025, 4, 1)
AMOUNTS = (500, 1_000, 2_000, 5_000, 10_000, 10_000, 20_000, 30_000, 50_000, 100_000, 200_000)
DISCOUNTS = {people.PLATFORM: Decimal("0.1"), people.BROKER: Decimal("0.4")}
# Each to another fund of the same manager.
CONVERSIONS = {"015008": "006519", "015009": "006520", "006519": "015008", "006520": "015009", "020985": "006519"}
REINVESTING_FUNDS = ("006519", "013799", "020985")


def play(day: Day) -> None:
    closed = () if day.date >= MIXED_FUND_OPENS else offering.CLASSES
    classes = [code for code in people.RETAIL_CLASSES + offering.CLASSES if code not in closed]
    for account in day.random.sample(people.CROWD, day.random.randint(7, 14)):
        _buy(day, account, day.random.choice(classes))

    holders = day.random.sample(people.CROWD, day.random.randint(5, 10))
    held = Position.objects.filter(account__in=holders, shares__gt=0).exclude(share_class__in=closed)
    positions = list(held.select_related("share_class").order_by("account_id", "distributor_id", "share_class_id"))
    for position in day.random.sample(positions, min(len(holders), len(positions))):
        _deal_in(day, position)


def _buy(day: Day, account: str, share_class: str) -> None:
    channel = people.channel_of(account)
    amount = Decimal(day.random.choice(AMOUNTS))
    order = day.apply(account, channel, "purchase", share_class, amount=amount, discount=DISCOUNTS.get(channel))
    if day.random.randrange(40) == 0:
        day.cancel(order)


def _deal_in(day: Day, position: Position) -> None:
    holder, share_class = (position.account_id, position.distributor_id), position.share_class_id
    shares = down2(position.shares / day.random.choice((1, 2, 3, 4, 5))) or position.shares
    dice = day.random.randrange(6)
    if dice == 0 and position.share_class.fund_id in REINVESTING_FUNDS:
        day.apply(*holder, "dividend_method", share_class, method="reinvest")
    elif dice == 1 and share_class in CONVERSIONS:
        day.apply(*holder, "convert", share_class, shares=shares, to_class=CONVERSIONS[share_class])
    else:
        day.apply(*holder, "redeem", share_class, shares=shares)
