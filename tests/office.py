"""A small register to work on, driven through the real operations."""

from datetime import date, datetime, time
from decimal import Decimal
from itertools import count
from pathlib import Path

from funds.operations import load_calendar, load_terms, record_incomes, record_navs
from registry.accounts import NewAccount, open_accounts
from registry.clearing import clear_day
from registry.dealings import dealings_by_account, last_released_day
from registry.intake import take_in
from registry.models import Application, Confirmation, Lot
from registry.opening import OpeningLot, load_opening_lots
from registry.registrar import next_trade_date, open_register
from registry.submissions import Submission

FUNDS = Path(__file__).parent / "books/five-funds/funds"
FIRST_DAY = date(2025, 6, 9)  # A Monday.
LONG_AGO = date(2025, 3, 3)
PRICED = ["006519", "006520", "006521", "013799", "013800", "013801", "015008", "015009", "020985", "020986"]
MONEY_MARKET = ["040038", "040039"]


class Office:
    """The five funds. Accounts "1" to "9" are individuals; "W1" to "W3" hold 1,000,000 of each fund's class A."""

    def __init__(self, *lots):
        """Each of `lots` is (account, class, shares) or (account, class, shares, start), at the direct channel."""
        open_register("Test registrar", FIRST_DAY)
        funds = [load_terms(path.read_bytes()).code for path in sorted(FUNDS.glob("*.toml"))]
        large_holders = ["W1", "W2", "W3"]
        open_accounts(NewAccount(number, f"Test {number}", "individual") for number in [*"123456789", *large_holders])
        lots = [*lots, *((account, fund, "1000000") for account in large_holders for fund in funds)]
        load_opening_lots(
            OpeningLot(account, "000", code, Decimal(shares), start[0] if start else LONG_AGO)
            for account, code, shares, *start in lots
        )
        self.serials = count(1)

    @property
    def day(self):
        return next_trade_date(load_calendar())

    def submission(self, account, type, share_class, quantity=None, **more):
        if quantity is not None:
            more["amount" if type in ("purchase", "subscribe") else "shares"] = Decimal(quantity)
        more = {"distributor": "000", "submitted_at": datetime.combine(self.day, time(10)), **more}
        serial = more.pop("serial", None) or f"{next(self.serials):06}"
        return Submission(serial=serial, account=account, type=type, share_class=share_class, **more)

    def apply(self, *args, **more):
        submission = self.submission(*args, **more)
        take_in([submission], add_distributors=True)
        return Application.objects.get(distributor=submission.distributor, serial=submission.serial)

    def price(self, nav="1.0000", per_10k="0.5000", verified=True):
        day = self.day
        days = map(date.fromordinal, range(day.toordinal(), load_calendar().after(day).toordinal()))
        record_navs([(code, day, Decimal(nav)) for code in PRICED], verified=verified)
        record_incomes([(code, each, Decimal(per_10k)) for each in days for code in MONEY_MARKET], verified=verified)

    def clear(self, **prices):
        self.price(**prices)
        return clear_day(self.day)


def lots_of(account):
    lots = Lot.objects.filter(position__account=account).order_by("position__share_class", "started_on", "id")
    return [(lot.position.share_class_id, str(lot.shares)) for lot in lots]


def outcomes_of(application):
    rows = Confirmation.objects.filter(application=application).order_by("id")
    return [(row.status, row.reason, None if row.shares is None else str(row.shares)) for row in rows]


def dealings_of(account, through=date.max):
    return [each for each in dealings_by_account([account], last_released_day())[account] if each.dated_on <= through]
