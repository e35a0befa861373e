"""Each Tuesday brings an application that the rules reject, and one that leaves a balance too small to keep."""

from decimal import Decimal

from mingce.demo import people
from mingce.demo.day import Day
from registry.models import DIRECT_CHANNEL, Position

TUESDAY = 1


def play(day: Day) -> None:
    if day.date.weekday() == TUESDAY:
        _be_rejected(day)
        _leave_small_balance(day)


def _be_rejected(day: Day) -> None:
    account = day.random.choice(people.CROWD)
    holder = (account, people.channel_of(account))
    match day.date.isocalendar().week % 6:
        case 0:
            day.apply(people.INSTITUTIONS[0], DIRECT_CHANNEL, "purchase", "015008", amount=Decimal(2_000_000))
        case 1:
            day.apply(*holder, "purchase", "006521", amount=Decimal(50_000))
        case 2:
            day.apply(*holder, "redeem", "040039", shares=Decimal(10_000))
        case 3:
            day.apply(*holder, "dividend_method", "015008", method="reinvest")
        case 4:
            day.apply(*holder, "convert", "013799", shares=Decimal(1_000), to_class="015008")
        case _:
            day.apply("990000009999", people.BANK, "purchase", "015009", amount=Decimal(5_000))


def _leave_small_balance(day: Day) -> None:
    held = Position.objects.filter(share_class="006520", shares__gte=100, account__in=people.CROWD)
    if positions := list(held.order_by("account_id", "distributor_id")):
        position = day.random.choice(positions)
        day.apply(position.account_id, position.distributor_id, "redeem", "006520", shares=position.shares - 5)
