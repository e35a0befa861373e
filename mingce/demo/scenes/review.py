"""An institution twice tries to buy most of the newest fund. It is rejected, and next day confirmed in part."""

from datetime import date, datetime, time
from decimal import Decimal

from core.clock import BEIJING
from mingce.demo import people
from mingce.demo.day import Day
from registry.clearing import rule_on_holder_limit
from registry.intake import take_in
from registry.ledger import fund_shares
from registry.models import DIRECT_CHANNEL, Application
from registry.submissions import Submission

FUND = "020985"
REJECTED_ON, RULED_ON = date(2025, 6, 4), date(2025, 6, 5)
PART = Decimal(1_000_000)


def play(day: Day) -> None:
    if day.date not in (REJECTED_ON, RULED_ON):
        return
    serial, made_at = f"SIM{day.date:%Y%m%d}H", datetime.combine(day.date, time(9, 30), BEIJING)
    amount = round(2 * fund_shares()[FUND], -6) + 2 * PART
    # A ruling names a stored application, so this one can't wait for the day's batch.
    take_in([Submission(DIRECT_CHANNEL, serial, made_at, people.INSTITUTIONS[1], "purchase", FUND, amount=amount)])
    if day.date == RULED_ON:
        application = Application.objects.get(distributor=DIRECT_CHANNEL, serial=serial)
        rule_on_holder_limit(application.pk, PART, "模拟：管理人同意确认其中 100 万元")
