"""Gather a day's facts, in a fixed number of queries, and judge each limit."""

from datetime import date
from decimal import Decimal

from custody.limits.facts import Facts, Held, counts_with
from custody.limits.judging import judge
from custody.limits.readings import Reading
from custody.models.portfolios import Portfolio
from funds.models import Fund
from funds.operations import load_calendar, terms_on
from registry.models import FundClose


def evaluate(fund: Fund | str, day: date) -> list[Reading]:
    """One reading for each limit in that day's terms, in their order.

    It can change without a new file for this fund: when another of the manager's funds gets its holdings, or when the
    register records the day's close.
    """
    every = terms_on(day)
    terms, calendar = every[fund if isinstance(fund, str) else fund.code], load_calendar()
    if not terms.limits:
        return []
    in_effect = Fund.objects.filter(launch=Fund.Launch.GOES_AHEAD)
    last_days = dict(in_effect.values_list("code", "last_dealing_on"))
    launched = {code for code, last_day in last_days.items() if day <= (last_day or day)}
    if terms.code in last_days.keys() - launched:
        return []
    others = [
        other
        for code, other in every.items()
        if code in launched and other.effective <= day and any(counts_with(each, terms, other) for each in terms.limits)
    ]
    portfolios = Portfolio.objects.filter(day=day, fund__in=[each.code for each in (terms, *others)])
    held = {each.fund_id: Held(each, list(each.holdings.all())) for each in portfolios.prefetch_related("holdings")}
    days = [day]
    for _turn in range(max(limit.days_running for limit in terms.limits) - 1):
        days.append(calendar.before(days[-1]))
    facts = Facts(
        terms,
        day,
        calendar,
        held.get(terms.code),
        others=[(other, held.get(other.code)) for other in others],
        # A day off, such as a half-year's end, has the register of the working day before.
        top_ten=_top_ten(terms.code, day if calendar.is_working_day(day) else calendar.before(day)),
        earlier={each.day: each for each in Portfolio.objects.filter(fund=terms.code, day__in=days[1:])},
    )
    return [judge(limit, facts) for limit in terms.limits]


def _top_ten(fund: str, day: date) -> Decimal | None:
    close = FundClose.objects.filter(fund=fund, day=day, shares__gt=0).first()
    return close.top_ten_shares / close.shares if close and close.top_ten_shares is not None else None
