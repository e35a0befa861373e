"""A large-redemption day: who is leaving, and what each decision would come to.

A fund may have 80,000 outflows, so what is worked out from them is kept in the process for as long as it holds.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from heapq import nsmallest
from typing import NamedTuple

from django.db import transaction
from django.db.models import Max
from django.utils.translation import gettext as _

from core.db import bulk_work, fetch
from core.money import ZERO, r2
from core.problems import Refused
from funds.calendar import Calendar
from funds.operations import terms_on
from funds.terms import FundTerms
from registry.clearing import whole_outflows
from registry.clearing.inputs import read_inputs
from registry.ledger import bounds
from registry.models import LargeDay, Posting, Run
from registry.models.postings import row_ids
from registry.rules.fund_wide import accept_outflows

LISTED = 10
PAID_WITHIN = 7  # Working days after T.
DAYS_BEFORE_DELAY = 2  # Large days in a row, from which payment may be delayed or redemptions suspended.


@dataclass(frozen=True)
class LargeRedemption:
    """All that the outflows depend on. The run's start tells it from one of the same id in a restored register."""

    run_id: int
    started_at: datetime
    trade_date: date
    fund: FundTerms
    base: Decimal
    net_redemption: Decimal
    requested: Decimal
    accepted: Decimal | None = field(compare=False)

    @classmethod
    def of(cls, day: LargeDay) -> "LargeRedemption":
        run = day.run
        fund = terms_on(run.trade_date)[day.fund_id]
        figures = (day.base, day.net_redemption, day.requested, day.accepted)
        return cls(run.pk, run.started_at, run.trade_date, fund, *figures)

    @property
    def shares_in(self) -> Decimal:
        return self.requested - self.net_redemption

    @property
    def part_of_base(self) -> Decimal | None:
        return part(self.net_redemption, self.base)


class Outflow(NamedTuple):
    application: int
    account: str
    share_class: str
    type: str
    shares: Decimal
    deferred_since: date | None
    lapses: bool  # What is not accepted of it is not deferred.
    weight: int

    @property
    def counted(self) -> Decimal:
        """In the fund's totals."""
        return self.shares * self.weight


class Choice(NamedTuple):
    accept: Decimal | None
    defer_holder_excess: bool


class Cut(NamedTuple):
    outflow: Outflow
    accepted: Decimal

    @property
    def rest(self) -> Decimal:
        return self.outflow.shares - self.accepted


class Effect(NamedTuple):
    accepted: Decimal
    ratio: Decimal | None
    deferred: Decimal
    lapsed: Decimal
    accounts_cut: int
    most_cut: list[tuple[str, Decimal]]
    accepted_by_class: dict[str, Decimal]


class Wait(NamedTuple):
    """The redemptions of one trade date that earlier runs deferred."""

    applied_on: date
    working_days: int
    applications: int
    shares: Decimal


def part(shares: Decimal, whole: Decimal) -> Decimal | None:
    return round(shares / whole, 4) if whole else None


def days_in_a_row(large: LargeRedemption, calendar: Calendar) -> int:
    """The working days up to and including this one on which the fund has had a large redemption."""
    posted = LargeDay.objects.filter(fund=large.fund.code, run__state=Run.State.POSTED)
    earlier = set(posted.values_list("run__trade_date", flat=True))
    count, day = 1, large.trade_date
    while (day := calendar.before(day)) in earlier:
        count += 1
    return count


def payment_due(trade_date: date, delay: int, calendar: Calendar) -> date:
    return calendar.after(trade_date, PAID_WITHIN + delay)


def working_days_between(first: date, last: date, calendar: Calendar) -> int:
    return len(calendar.working_days(first, last)) - 1


@lru_cache(maxsize=2)
def outflows_of(large: LargeRedemption) -> list[Outflow]:
    """In processing order, and as asked for even if the run has cut them since."""
    with transaction.atomic(), bulk_work():
        orders = whole_outflows(large.run_id, large.fund)
        marked = fetch(
            """SELECT a.id, a.if_large = 'cancel', CASE WHEN c.reason = 'large_redemption'
                            THEN coalesce(c.shares + c.deferred, ruling.quantity, a.shares) END
               FROM registry_confirmation c JOIN registry_application a ON a.id = c.application_id
               LEFT JOIN registry_holderruling ruling ON ruling.application_id = a.id
               WHERE c.id >= %(first)s AND c.id < %(stop)s AND c.share_class = ANY (%(classes)s)
               AND c.type IN ('redeem', 'convert') AND (c.reason = 'large_redemption' OR a.if_large = 'cancel')""",
            {**bounds(row_ids(large.run_id)), "classes": [each.code for each in large.fund.classes]},
        )
        cancelling = {application for application, cancels, _shares in marked if cancels}
        asked = {application: shares for application, _cancels, shares in marked if shares}
        weights = large.fund.weights
        outflows = [
            Outflow(
                order.id,
                order.account,
                order.share_class,
                order.type,
                asked.get(order.id, order.quantity),
                order.checked_on,
                order.type == "convert" or order.id in cancelling,
                weights[order.share_class],
            )
            for order in orders
        ]
    if sum(each.counted for each in outflows) != large.requested:
        raise Refused(_("This trial has been replaced, and its rows are no longer kept."))
    return outflows


@lru_cache(maxsize=2)
def cuts_under(large: LargeRedemption, choice: Choice) -> list[Cut]:
    """The outflows that would not be accepted whole, in processing order."""
    outflows = outflows_of(large)
    with bulk_work():
        accepted = accept_outflows(
            [(each.account, each.shares) for each in outflows],
            base=large.base,
            threshold=large.fund.large_redemption,
            accept=choice.accept,
            defer_holder_excess=choice.defer_holder_excess,
            weights=[each.weight for each in outflows],
        )
        return [Cut(each, shares) for each, shares in zip(outflows, accepted, strict=True) if shares != each.shares]


@lru_cache(maxsize=64)
def effect_of(large: LargeRedemption, choice: Choice) -> Effect:
    by_class = _sums((each.share_class, each.shares) for each in outflows_of(large))
    by_account: dict[str, Decimal] = defaultdict(Decimal)
    deferred = lapsed = ZERO
    for outflow, accepted in cuts_under(large, choice):
        by_class[outflow.share_class] -= outflow.shares - accepted
        rest = (outflow.shares - accepted) * outflow.weight
        by_account[outflow.account] += rest
        if outflow.lapses:
            lapsed += rest
        else:
            deferred += rest
    total = large.requested - deferred - lapsed
    return Effect(
        total, part(total, large.requested), deferred, lapsed, len(by_account), _largest(by_account), by_class
    )


def cash_needed(large: LargeRedemption, effects: Iterable[Effect]) -> list[Decimal | None]:
    """The value of each effect's accepted shares at the day's NAVs, before fees. None if a NAV has been withdrawn."""
    navs = {code: each.known_nav for code, each in read_inputs(large.trade_date).day.classes.items() if each.known_nav}
    return [
        sum((r2(shares * navs[code]) for code, shares in effect.accepted_by_class.items()), ZERO)
        if effect.accepted_by_class.keys() <= navs.keys()
        else None
        for effect in effects
    ]


@lru_cache(maxsize=16)
def largest_redeemers(large: LargeRedemption) -> list[tuple[str, Decimal]]:
    return _largest(_sums((each.account, each.counted) for each in outflows_of(large)))


@lru_cache(maxsize=16)
def waits_of(large: LargeRedemption, calendar: Calendar) -> list[Wait]:
    """The longest first."""
    by_day = defaultdict(list)
    for each in outflows_of(large):
        if each.deferred_since:
            by_day[each.deferred_since].append(each.counted)
    return [
        Wait(day, working_days_between(day, large.trade_date, calendar), len(shares), sum(shares, ZERO))
        for day, shares in sorted(by_day.items())
    ]


def largest_holders(fund: str) -> list[tuple[str, Decimal]]:
    """As the register stands now, over all classes and distributors."""
    return _largest_holders(fund, Posting.objects.aggregate(last=Max("posted_at"))["last"])


@lru_cache(maxsize=16)
def _largest_holders(fund: str, _last_posted_at: datetime | None) -> list[tuple[str, Decimal]]:
    return fetch(
        """SELECT account_id, sum(shares * par::int)
           FROM registry_position JOIN funds_shareclass ON code = share_class_id
           WHERE shares > 0
           AND share_class_id = ANY (ARRAY(
               SELECT code FROM funds_shareclass WHERE fund_id = %s AND main_class_id IS NULL))
           GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT %s""",
        [fund, LISTED],
    )


def _sums(pairs: Iterable[tuple[str, Decimal]]) -> dict[str, Decimal]:
    sums: dict[str, Decimal] = defaultdict(Decimal)
    for key, shares in pairs:
        sums[key] += shares
    return sums


def _largest(by_account: dict[str, Decimal]) -> list[tuple[str, Decimal]]:
    return nsmallest(LISTED, by_account.items(), key=lambda each: (-each[1], each[0]))
