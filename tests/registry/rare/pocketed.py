"""A bond fund: accounts 1 and 2 hold 2,000 and 1,000 of class A at 1.2000, and 3 holds 1,000 of C at 1.1000."""

from dataclasses import replace
from datetime import date, datetime, time
from decimal import Decimal
from itertools import count

from core import clock
from funds.operations import load_terms, record_navs
from registry.accounts import NewAccount, open_accounts
from registry.changes.side_pockets import OpenSidePocket
from registry.clearing import clear_day, release_run
from registry.opening import OpeningLot, load_opening_lots
from registry.registrar import open_register
from tests.office import FIRST_DAY, FUNDS, LONG_AGO, Office

A, C, SIDE_A, SIDE_C = "006519", "006520", "906519", "906520"
OPENING = OpenSidePocket(
    A, FIRST_DAY, {A: SIDE_A, C: SIDE_C}, "A defaulted bond", "Agreed with the custodian", Decimal(940), Decimal(4700)
)


def opening(**changes):
    return replace(OPENING, **changes)


class SmallOffice(Office):
    def __init__(self, *more_funds):
        open_register("Test registrar", FIRST_DAY)
        for code in (A, *more_funds):
            load_terms((FUNDS / f"{code}.toml").read_bytes())
        open_accounts(NewAccount(number, f"Test {number}", "individual") for number in "12345")
        lots = [("1", A, 2000), ("2", A, 1000), ("3", C, 1000)]
        load_opening_lots(OpeningLot(number, "000", code, Decimal(shares), LONG_AGO) for number, code, shares in lots)
        friday = date(2025, 6, 6)
        record_navs([(A, friday, Decimal("1.2")), (C, friday, Decimal("1.1"))], verified=True)
        self.serials = count(1)
        self._set_clock()

    def _set_clock(self):
        clock.set_demo_time(datetime.combine(self.day, time(10), clock.BEIJING))

    def price(self, navs=("0.96", "0.88")):
        record_navs([(code, self.day, Decimal(nav)) for code, nav in zip((A, C), navs, strict=False)], verified=True)

    def clear(self, **prices):
        self.price(**prices)
        run = clear_day(self.day)
        release_run(run.pk)
        self._set_clock()
        return run
