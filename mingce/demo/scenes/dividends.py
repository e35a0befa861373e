"""Two bond funds each pay a dividend, planned three working days before its record date."""

from datetime import date
from decimal import Decimal

from core.money import r2
from funds.models import Nav
from funds.terms import PAR
from mingce.demo.day import Day
from registry.dividend_plans import plan_dividend
from registry.models import ClassTotal

# By the day on which it is planned: the fund, and the yuan per 10 shares.
PLANS = {date(2025, 4, 17): ("006519", Decimal("0.15")), date(2025, 5, 22): ("013799", Decimal("0.08"))}
REALISED_PART = Decimal("0.9")


def play(day: Day) -> None:
    if day.date not in PLANS:
        return
    fund, per_10_shares = PLANS[day.date]
    base_on, record_on = day.calendar.before(day.date), day.calendar.after(day.date, 3)
    for total in ClassTotal.objects.filter(share_class__fund=fund).order_by("share_class_id"):
        profit = total.shares * (Nav.objects.get(share_class=total.share_class_id, day=base_on).nav - PAR)
        plan_dividend(
            total.share_class_id,
            per_10_shares,
            base_on=base_on,
            record_on=record_on,
            paid_on=day.calendar.after(record_on, 2),
            undistributed=r2(profit),
            realised=r2(profit * REALISED_PART),
        )
