"""A register, and its seeded days: distributor B1 sends a file to its folder, and B2 calls the API."""

import random
from datetime import date, datetime, time
from decimal import Decimal
from typing import NamedTuple

from core.clock import BEIJING
from funds.operations import load_calendar
from registry.accounts import NewAccount, open_accounts
from registry.models import Distributor, Registrar
from registry.opening import OpeningLot, load_opening_lots
from tests.distributor_files import REGISTRAR, data_file, index_file, record
from tests.office import LONG_AGO, Office

BY_FILE, BY_API = "B1", "B2"
ACCOUNTS = [f"{number:012}" for number in range(1, 301)]
ACCOUNTS_PER_PART = 150
CLASSES = ["006520", "013800", "015009", "040038"]
IN_A_FILE, BATCHES, IN_A_BATCH = 600, 6, 50


def open_office():
    office = Office()
    # Staff close intake here. By the real clock, each of these days would be overdue before it began.
    Registrar.objects.update(code=REGISTRAR, closes_intake_at=None)
    Distributor.objects.bulk_create([Distributor(BY_FILE, "By file"), Distributor(BY_API, "By API")])
    open_accounts(NewAccount(number, f"Test {number}", "individual") for number in ACCOUNTS)
    load_opening_lots(
        OpeningLot(account, distributor, code, Decimal(5000), LONG_AGO)
        for place, account in enumerate(ACCOUNTS)
        for distributor in (BY_FILE, BY_API)
        for code in (CLASSES[place % 3], CLASSES[3])
    )
    return office


class Day(NamedTuple):
    date: date
    confirmed_on: date
    nav: str
    files: list[tuple[str, bytes]]  # The index comes last.
    batches: list[list[dict]]
    ids: dict[str, set[str]]  # By distributor.


def business_of(seed, day):
    """Purchases and redemptions. Half of the redemptions name a class that is not held, and are rejected."""
    chance = random.Random(f"{seed} {day}")

    def orders(count):
        for number in range(count):
            figure = str(Decimal(chance.randrange(100_00, 400_00)).scaleb(-2))
            yield f"{day:%Y%m%d}{number:016}", chance.choice(ACCOUNTS), chance.choice(CLASSES), chance.random(), figure

    records = [
        record("022" if lot < 0.6 else "024", day, BY_FILE, AppSheetSerialNo=id, TAAccountID=account, FundCode=code)
        | {"ApplicationAmount" if lot < 0.6 else "ApplicationVol": figure}
        for id, account, code, lot, figure in orders(IN_A_FILE)
    ]
    accepted_at = datetime.combine(day, time(10), BEIJING).isoformat()
    items = [
        {"id": id, "accepted_at": accepted_at, "account": account, "share_class": code}
        | ({"type": "purchase", "amount": figure} if lot < 0.6 else {"type": "redeem", "shares": figure})
        for id, account, code, lot, figure in orders(BATCHES * IN_A_BATCH)
    ]
    trades = data_file("03", day, records, BY_FILE)
    return Day(
        day,
        load_calendar().after(day),
        f"1.{chance.randrange(1000):04}",
        [trades, index_file(day, [trades[0]], BY_FILE)],
        [items[start : start + IN_A_BATCH] for start in range(0, len(items), IN_A_BATCH)],
        {BY_FILE: {each["AppSheetSerialNo"] for each in records}, BY_API: {each["id"] for each in items}},
    )
