"""The register on 27 January 2020, when the Spring Festival closure was extended to cover Friday the 31st."""

from datetime import date, datetime, time
from decimal import Decimal
from itertools import count

from core import clock
from custody.payouts.collecting import collect_payouts
from custody.settlement.gathering import settle_runs
from funds.calendar import days_from
from funds.models import CalendarYear
from funds.operations import load_calendar, load_terms, record_incomes, record_navs
from registry.accounts import NewAccount, open_accounts
from registry.closures import closures_of
from registry.models import Account
from registry.opening import OpeningLot, load_opening_lots
from registry.plans import set_up_plan
from registry.registrar import days_covered, open_register
from tests.office import FUNDS, Office

BOND, MONEY = "006519", "040038"
EVE, CLOSED, MONDAY = date(2020, 1, 23), date(2020, 1, 31), date(2020, 2, 3)


def at(day, hour=10):
    return datetime.combine(day, time(hour), clock.BEIJING)


class SpringFestival(Office):
    """The runs of the 21st and 22nd are released. The 23rd is next. Set `settings.DEMO`, so that the clock stands."""

    def __init__(self):
        clock.set_demo_time(at(date(2020, 1, 21)))
        open_register("Test registrar", date(2020, 1, 21))
        self.closures = closures_of(2020)
        CalendarYear.objects.filter(year=2020).update(closures=[day for day in self.closures if day != CLOSED])
        bond = (FUNDS / f"{BOND}.toml").read_text().replace("investors =", "min_holding_days = 30\ninvestors =", 1)
        load_terms(bond.encode())
        load_terms((FUNDS / f"{MONEY}.toml").read_bytes())
        open_accounts(NewAccount(number, f"Test {number}", "individual") for number in "123456789")
        Account.objects.update(email="holder@example.com")
        long_ago = date(2019, 1, 2)
        lots = [("1", BOND, 10_000, long_ago), ("2", BOND, 5_000, date(2020, 1, 1)), ("3", MONEY, 100_000, long_ago)]
        lots += [(account, code, 1_000_000, long_ago) for account in "789" for code in (BOND, MONEY)]
        load_opening_lots(OpeningLot(who, "000", code, Decimal(shares), start) for who, code, shares, start in lots)
        self.serials = count(1)
        self.apply("1", "redeem", BOND, 1000)
        self.clear()
        self.clear()
        set_up_plan(None, "plan", "5", BOND, Decimal(500), "weekly", 5, at(EVE))
        self.waiting = self.apply("6", "purchase", BOND, 2000)
        self.order = self.apply("4", "purchase", BOND, 3000, submitted_at=at(EVE, 16))
        self.settle()
        clock.set_demo_time(at(date(2020, 1, 27)))

    def price(self, nav="1.0000"):
        day = self.day
        days = list(days_from(*days_covered(day, load_calendar())))
        record_navs([(BOND, day, Decimal(nav))], verified=True)
        record_incomes([(MONEY, each, Decimal("0.5000")) for each in days], verified=True)

    def settle(self):
        settle_runs()
        collect_payouts()
