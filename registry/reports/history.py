"""A fund's flows and size, day by day. They come from the movements, so the cost does not grow with the holders."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django.db.models.functions import Coalesce

from core.money import ZERO, r2
from funds.calendar import Calendar
from funds.models import Fund, Nav
from funds.terms import PAR
from registry.choices import EntryKind
from registry.ledger import weighted_sum
from registry.models import Movement
from registry.registrar import last_posted_run, the_registrar

SPAN = timedelta(days=366)
INFLOWS = (EntryKind.SUBSCRIBE, EntryKind.PURCHASE, EntryKind.CONVERT_IN)
OUTFLOWS = (EntryKind.REDEEM, EntryKind.CONVERT_OUT, EntryKind.FORCED_REDEEM)


@dataclass
class FundDay:
    """Shares, on the day of their confirmation. `other` is reinvested dividends and carried income."""

    day: date
    inflow: Decimal = ZERO
    outflow: Decimal = ZERO
    other: Decimal = ZERO
    shares: Decimal = ZERO
    # The closing shares at each class's latest verified NAV; none if a class has had no NAV yet.
    value: Decimal | None = None


def history_of(fund: Fund, calendar: Calendar) -> list[FundDay]:
    """The last year, up to the latest confirmation."""
    opened_on, run = calendar.before(the_registrar().first_day), last_posted_run()
    last = run.confirmed_on if run else opened_on
    first = max(opened_on, last - SPAN)
    movements = Movement.objects.filter(share_class__fund=fund, share_class__main_class=None, dated_on__lte=last)
    held = defaultdict(
        Decimal, movements.filter(dated_on__lte=first).values_list("share_class").annotate(counted=weighted_sum())
    )
    moves = defaultdict(list)
    later = movements.filter(dated_on__gt=first).values_list("dated_on", "share_class", "kind")
    for day, *move in later.annotate(counted=weighted_sum()):
        moves[day].append(move)
    navs = Nav.objects.filter(share_class__fund=fund, verified_at__isnull=False, day__lte=last)
    earlier = navs.filter(day__lte=first).order_by("share_class_id", "-day").distinct("share_class_id")
    right = Coalesce("corrected", "nav")
    prices, new_prices = dict(earlier.values_list("share_class", right)), defaultdict(list)
    for day, code, nav in navs.filter(day__gt=first).values_list("day", "share_class", right):
        new_prices[day].append((code, nav))

    days = []
    for day in sorted({first, *calendar.working_days(first, last), *moves, *new_prices}):
        today = FundDay(day)
        for code, kind, shares in moves[day]:
            held[code] += shares
            if kind in INFLOWS:
                today.inflow += shares
            elif kind in OUTFLOWS:
                today.outflow -= shares
            else:
                today.other += shares
        # Shares are counted by their weights, so a money-market fund's are all worth 1.00.
        prices.update(dict.fromkeys(held, PAR) if fund.kind == Fund.Kind.MONEY_MARKET else new_prices[day])
        today.shares = sum(held.values(), ZERO)
        if all(code in prices for code, shares in held.items() if shares):
            today.value = sum((r2(shares * prices[code]) for code, shares in held.items() if shares), ZERO)
        days.append(today)
    return days
