"""Seeded, simulated accounts, lots and applications."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from pathlib import Path
from random import Random

from core.clock import BEIJING
from core.money import from_hundredths
from registry.accounts import NewAccount
from registry.opening import OpeningLot
from registry.submissions import Submission

DAY = date(2025, 6, 10)  # A Tuesday: its run covers one day of income.
NEXT_MORNING = datetime.combine(DAY + timedelta(days=1), time(10), BEIJING)
NAV = Decimal("1.0560")
MONEY_MARKET = "040038"
LARGE_FUND = "006519"
FIVE_FUNDS = ("006519", "013799", "015008", "020985", MONEY_MARKET)
SECOND_CLASS = {"006519": "006520", "013799": "013800", "015008": "015009", "020985": "020986"}
CONVERTS_TO = {"006519": "015008", "015008": "020985", "020985": "015008"}
DISTRIBUTORS = ("000", "002", "304")
# All past the 30-day holding period. At these ages only 020985 still charges a redemption fee.
LOT_AGES = (95, 63, 35)
SEED = 20250610


def number(index: int) -> str:
    return f"{index + 1:012}"


def accounts(size: int) -> Iterator[NewAccount]:
    """A third of them deal through the direct channel, which pays them into a bank account."""
    for index in range(size):
        bank_name, bank_account = ("", "") if index % len(DISTRIBUTORS) else ("模拟银行", f"0000{number(index)}")
        name = f"模拟投资者{index + 1}"
        yield NewAccount(number(index), name, "individual", bank_name=bank_name, bank_account=bank_account)


def lot_hundredths(index: int) -> list[int]:
    """From 1,000 to 20,000 shares, worked out from the index so that no million-row list is kept."""
    return [100_000 + (index * 2_654_435_761 + age * 40_503_001) % 1_900_000 for age in LOT_AGES]


def opening_lots(
    size: int, classes: Sequence[str], first_day: date, distributors: Sequence[str]
) -> Iterator[OpeningLot]:
    """One position of three lots for each account."""
    starts = [first_day - timedelta(days=age) for age in LOT_AGES]
    for index in range(size):
        position = (number(index), distributors[index % len(distributors)], classes[index % len(classes)])
        for start, hundredths in zip(starts, lot_hundredths(index), strict=True):
            yield OpeningLot(*position, from_hundredths(hundredths), start)


def applications(
    count: int, size: int, classes: Sequence[str], day: date = DAY, *, large_fund: str = "", scale: int = 1
) -> Iterator[Submission]:
    """55% purchases, 35% redemptions, 5% conversions and 5% to be rejected, each from another account.

    Outflows take 20% to 90% of the opening position, over `scale`. Purchases about make up for them, except in
    `large_fund`.
    """
    random = Random(SEED + day.toordinal())
    opens_at = datetime.combine(day, time(9))
    convertible = sum(code in CONVERTS_TO for code in classes) / len(classes)
    for place, index in enumerate(random.sample(range(size), count)):
        code, roll = classes[index % len(classes)], random.random()
        moment = opens_at + timedelta(seconds=place * 21_600 // count)
        head = (DISTRIBUTORS[index % 3], f"{day:%Y%m%d}{place:08}", moment, number(index))
        held = sum(lot_hundredths(index))
        if roll < 0.55:
            amount = from_hundredths(random.randrange(100_000, 400_000 if code == large_fund else 2_500_000) // scale)
            bought = SECOND_CLASS.get(code, code) if roll < 0.11 else code
            yield Submission(*head, "purchase", bought, amount, discount=Decimal("0.1") if index % 3 else None)
        elif roll < 0.95:
            shares = from_hundredths(held * random.randrange(20, 91) // 100 // scale)
            if code in CONVERTS_TO and roll < 0.55 + 0.05 / convertible:
                yield Submission(*head, "convert", code, shares=shares, to_class=CONVERTS_TO[code])
            else:
                yield Submission(*head, "redeem", code, shares=shares, if_large="defer")
        elif roll < 0.98:
            yield Submission(*head, "redeem", code, shares=from_hundredths(held * 1000))
        else:
            yield Submission(*head, "purchase", "006521", Decimal("100.00"))  # Under its first-purchase minimum.


def write_csv(path: Path, submissions: Iterable[Submission]) -> None:
    header = "distributor id submitted_at account type class amount shares to_class discount if_large"
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(header.split())
        writer.writerows(each[: len(header.split())] for each in submissions)
