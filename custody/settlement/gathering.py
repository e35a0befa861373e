"""Read each released run once, and add its cash to the settlements of the days on which it is due."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.db import transaction
from django.db.models import Count, Exists, OuterRef, Sum, Value
from django.db.models.functions import NullIf

from custody.models import CashItem, CashKind, SettledRun
from custody.settlement.adjustments import settle_adjustments
from custody.settlement.booking import book, follow_calendar, lock_settlements, make_final
from custody.settlement.flows import FLOWS, Flow, Source
from custody.settlement.releases import release_frozen
from funds.models import DividendPlan, ShareClass
from funds.operations import terms_on
from funds.terms import FundTerms
from registry.models import Decision, LargeDay, Run

WITH_PURCHASES = {CashKind.PURCHASE, CashKind.PURCHASE_FEE, CashKind.REFUND, CashKind.SUBSCRIBE}
WITH_REDEMPTIONS = {CashKind.REDEEM, CashKind.FORCED_REDEEM, CashKind.REDEMPTION_FEE}
WITH_CONVERSIONS = {CashKind.CONVERT_IN, CashKind.CONVERT_OUT, CashKind.CONVERSION_FEE, CashKind.TOP_UP}
WITH_DIVIDENDS = {CashKind.DIVIDEND, CashKind.HELD_BACK}
RUNS_AT_ONCE = 100


def settle_runs() -> None:
    """Bring the settlements up to date with the calendar, adjustments and released runs. Call it at any time."""
    follow_calendar()
    # First, as reading a run makes days final that an adjustment's cash may be due on.
    settle_adjustments()
    while _settle_next_runs():
        pass
    release_frozen()


def lag_of(kind: str, terms: FundTerms, payment_delay: int = 0) -> int:
    """The end of an offering, and a dividend with no later payment date, settle on the day that they are confirmed."""
    if kind in WITH_PURCHASES:
        return terms.purchase_lag
    if kind in WITH_REDEMPTIONS:
        return terms.redemption_lag + payment_delay
    return terms.conversion_lag if kind in WITH_CONVERSIONS else 1


@transaction.atomic
def _settle_next_runs() -> bool:
    lock_settlements()
    unread = Run.objects.filter(released_at__isnull=False).exclude(pk__in=SettledRun.objects.values("run"))
    runs = list(unread.order_by("trade_date").only("trade_date", "confirmed_on")[:RUNS_AT_ONCE])
    if not runs:
        return False
    book(list(_items_of(runs)))
    SettledRun.objects.bulk_create(SettledRun(run=run) for run in runs)
    make_final(runs[-1].confirmed_on)
    return True


@dataclass
class Total:
    count: int = 0
    amount: Decimal = Decimal()


def _items_of(runs: Sequence[Run]) -> Iterator[CashItem]:
    days = {run.pk: run.trade_date for run in runs}
    funds = dict(ShareClass.with_side_pockets.values_list("code", "fund"))
    terms = {day: terms_on(day) for day in days.values()}
    was_large = LargeDay.objects.filter(fund=OuterRef("fund"), run__in=runs, run__trade_date=OuterRef("trade_date"))
    decisions = Decision.objects.filter(Exists(was_large), trade_date__in=terms)
    delays = {(each.trade_date, each.fund_id): each.payment_delay for each in decisions}
    plans = DividendPlan.objects.filter(record_on__in=terms)
    paid_on = {(each.record_on, each.share_class_id): each.paid_on for each in plans}
    for source in dict.fromkeys(flow.source for flow in FLOWS.values()):
        for (run, side, kind, code, distributor), total in _totals(list(days), source).items():
            # An order for a class that doesn't exist has no fund to settle with: its distributor gives the money back.
            if fund := funds.get(code):
                day = days[run]
                yield CashItem(
                    run_id=run,
                    trade_date=day,
                    side=side,
                    kind=kind,
                    fund_id=fund,
                    share_class_id=code,
                    distributor_id=distributor,
                    count=total.count,
                    amount=total.amount,
                    lag=lag_of(kind, terms[day][fund], delays.get((day, fund), 0)),
                    not_before=paid_on.get((day, code)) if kind in WITH_DIVIDENDS else None,
                )


def _totals(runs: Sequence[int], source: Source) -> dict[tuple[int, str, str, str, str], Total]:
    """By run, side, kind, class and distributor, in one pass over the runs' rows."""
    flows: dict[str, Flow] = {f"{flow.side}_{flow.kind}": flow for flow in FLOWS.values() if flow.source is source}
    sums: dict[str, Sum | Count] = {}
    for name, flow in flows.items():
        sums[f"{name}_sum"] = Sum(flow.figure, filter=flow.condition)
        sums[f"{name}_count"] = Count(NullIf(flow.figure, Value(Decimal())), filter=flow.condition)
    keys = ["posting", source.distributor, *{flow.share_class for flow in flows.values()}]
    totals: dict[tuple[int, str, str, str, str], Total] = defaultdict(Total)
    for group in source.rows(*runs).values(*keys).annotate(**sums):
        for name, flow in flows.items():
            if count := group[f"{name}_count"]:
                total = totals[
                    group["posting"], flow.side, flow.kind, group[flow.share_class], group[source.distributor]
                ]
                total.count += count
                total.amount += flow.sign * group[f"{name}_sum"]
    return totals
