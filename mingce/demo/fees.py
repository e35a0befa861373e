"""The demo's fees: simulated net assets, a closed month, and a day on which the manager's figure is a fen off."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from django.db.models import Sum

from core.money import HUNDREDTH, ZERO, r2
from custody.fees.accrual import month_fees
from custody.fees.billing import close_month, why_not_close
from custody.fees.importing import store_net_assets
from custody.models import FeeKind, NetAssets, RegisterDelivery
from custody.registers import ask_for
from funds.calendar import ONE_DAY, Calendar
from funds.deadlines import months_after
from funds.models import Fund, Nav, ShareClass
from funds.operations import load_calendar
from registry.models import Movement


def play(code: str, today: date) -> None:
    """Close every fund's last month but one, and the last month of the fund `code`, whose register is asked for."""
    calendar, this_month = load_calendar(), today.replace(day=1)
    earlier, last = months_after(this_month, -2), months_after(this_month, -1)
    supply_net_assets(calendar.working_days(calendar.before(earlier), today - ONE_DAY))
    for fund in Fund.objects.filter(launch=Fund.Launch.GOES_AHEAD):
        for month in (earlier, last) if fund.code == code else (earlier,):
            fees = month_fees(fund, month, calendar, today)
            if fees.total(FeeKind.MANAGEMENT) and not why_not_close(fees, calendar, today):
                close_month(fund, month, None, today)
    shown = Fund.objects.get(code=code)
    _misstate(shown, last, calendar, today)
    ask_for(shown, calendar.before(today), RegisterDelivery.Occasion.REQUEST, None, today)


def supply_net_assets(days: list[date]) -> None:
    """Each class's shares at its NAV. Figures that are there already stay."""
    known = set(NetAssets.objects.filter(day__in=days).values_list("share_class", "day"))
    navs = {
        (code, day): nav for code, day, nav in Nav.objects.filter(day__in=days).values_list("share_class", "day", "nav")
    }
    moves = defaultdict(list)
    for code, dated_on, shares in Movement.objects.values_list("share_class", "dated_on").annotate(Sum("shares")):
        moves[code].append((dated_on, shares))

    pars = dict(ShareClass.objects.values_list("code", "par"))

    def worth(code: str, day: date) -> Decimal:
        held = sum((shares for dated_on, shares in moves[code] if dated_on <= day), ZERO)
        return r2(held * navs.get((code, day), pars[code]))

    codes = ShareClass.objects.filter(fund__launch=Fund.Launch.GOES_AHEAD).values_list("code", flat=True)
    wanted = [(code, day) for code in codes for day in days if (code, day) not in known]
    store_net_assets([NetAssets(share_class_id=code, day=day, amount=worth(code, day)) for code, day in wanted])


def _misstate(fund: Fund, month: date, calendar: Calendar, today: date) -> None:
    days = month_fees(fund, month, calendar, today).days
    day = next(day for day in days if calendar.is_working_day(day.day) and day.base_on == day.day - ONE_DAY)
    ours = next(charge.amount for fee, charge in day.charges.items() if fee.kind == FeeKind.MANAGEMENT)
    NetAssets.objects.filter(share_class=fund.code, day=day.day).update(management_fee=(ours or ZERO) + HUNDREDTH)
