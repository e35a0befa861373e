"""The investor's regular plans: one that runs, and one that is paused. It also stands in for beat, for every plan."""

from datetime import date, datetime
from decimal import Decimal

from core import clock
from mingce.demo.day import OPENING, Day
from mingce.demo.people import INVESTOR
from registry.choices import Cycle
from registry.models import Plan
from registry.payments import record_payment, unpaid
from registry.plans import pause_plan, place_instalments, set_up_plan

SET_UP_ON, PAUSED_ON = date(2025, 4, 21), date(2025, 5, 26)
THURSDAY = 4


def play(day: Day) -> None:
    now = datetime.combine(day.date, OPENING, clock.BEIJING)
    if day.date == SET_UP_ON:
        set_up_plan(None, "SIMPLAN1", INVESTOR, "006520", Decimal(1000), Cycle.MONTHLY, 1, now)
        set_up_plan(None, "SIMPLAN2", INVESTOR, "006520", Decimal(500), Cycle.TWO_WEEKLY, THURSDAY, now)
    elif day.date == PAUSED_ON:
        pause_plan(None, Plan.objects.get(serial="SIMPLAN1").pk, now)
    if place_instalments(now):
        # The history is paid for even where it is loaded outside the running demo.
        record_payment(None, *unpaid().filter(trade_date=day.date, is_instalment=True).values_list("pk", flat=True))
