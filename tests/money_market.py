"""A register whose money-market fund moves positions at 5,000 shares, and has an exchange class."""

from datetime import date
from decimal import Decimal

from funds.calendar import days_from
from funds.operations import load_calendar, load_terms, record_incomes
from registry.opening import OpeningLot, load_opening_lots
from tests.office import FUNDS, LONG_AGO, Office

A, B, H = "040038", "040039", "511600"
TERMS = (
    (FUNDS / "040038.toml").read_text().replace('name = "A"', 'name = "A"\nupgrade_to = "040039"\nupgrade_at = "5000"')
)
TERMS += """
[[class]]
code = "511600"
name = "H"
par = "100"
min_purchase = "100"
min_redemption = "1"
min_balance = "0"
"""


class MoneyMarketOffice(Office):
    def __init__(self, *lots, carry="monthly"):
        super().__init__(*(lot for lot in lots if lot[1] != H))
        load_terms(TERMS.replace('"monthly"', f'"{carry}"').encode(), applies_from=date.min)
        if of_h := [
            OpeningLot(account, "000", H, Decimal(shares), LONG_AGO) for account, code, shares in lots if code == H
        ]:
            load_opening_lots(of_h)

    def price(self, per_10k="0.5000", **more):
        super().price(per_10k=per_10k, **more)
        days = days_from(self.day, load_calendar().after(self.day))
        record_incomes([(H, day, Decimal(per_10k)) for day in days], verified=True)
