"""Large holders and small funds, as of the latest recorded close."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from funds import deadlines
from funds.calendar import Calendar
from registry.disclosure.closes import last_recorded_day
from registry.models import Account, FundClose


class LargeHolder(NamedTuple):
    close: FundClose
    account: Account
    shares: Decimal

    @property
    def percent(self) -> Decimal:
        return self.shares * 100 / self.close.shares


class SmallFund(NamedTuple):
    """The two deadlines are there from the 60th day."""

    close: FundClose
    plan_due_on: date | None
    meeting_due_on: date | None

    @property
    def must_disclose(self) -> bool:
        return self.close.small_days >= deadlines.SMALL_DAYS_TO_DISCLOSE


def latest_closes() -> list[FundClose]:
    day = last_recorded_day()
    return list(FundClose.objects.filter(day=day).select_related("fund").order_by("fund")) if day else []


def large_holders(closes: list[FundClose]) -> list[LargeHolder]:
    accounts = Account.objects.in_bulk([number for close in closes for number in close.large_holders])
    return [
        LargeHolder(close, accounts[number], Decimal(shares))
        for close in closes
        for number, shares in sorted(close.large_holders.items())
    ]


def small_funds(closes: list[FundClose], calendar: Calendar) -> list[SmallFund]:
    return [_small_fund(close, calendar) for close in closes if close.small_days]


def _small_fund(close: FundClose, calendar: Calendar) -> SmallFund:
    if close.small_days < deadlines.SMALL_DAYS_TO_ACT:
        return SmallFund(close, None, None)
    day = close.fund.closes.filter(small_days=deadlines.SMALL_DAYS_TO_ACT, day__lte=close.day).latest("day").day
    return SmallFund(close, deadlines.small_fund_plan_due(day, calendar), deadlines.small_fund_meeting_due(day))
