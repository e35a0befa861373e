"""Read each released run once, and add its cash to the settlements of the days on which it is due."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import Count, Q, Sum

from custody.models import CashItem, CashKind, SettledRun, Settlement
from custody.settlement.booking import book, follow_calendar, lock_settlements
from custody.settlement.flows import FLOWS, Flow, Source
from custody.settlement.releases import release_frozen
from funds.models import DividendPlan, ShareClass
from funds.operations import terms_on
from funds.terms import FundTerms
from registry.models import Decision, Run

WITH_PURCHASES = {CashKind.PURCHASE, CashKind.PURCHASE_FEE, CashKind.REFUND, CashKind.SUBSCRIBE}
WITH_REDEMPTIONS = {CashKind.REDEEM, CashKind.FORCED_REDEEM, CashKind.REDEMPTION_FEE}
WITH_CONVERSIONS = {CashKind.CONVERT_IN, CashKind.CONVERT_OUT, CashKind.CONVERSION_FEE, CashKind.TOP_UP}
WITH_DIVIDENDS = {CashKind.DIVIDEND, CashKind.HELD_BACK}


def settle_runs() -> None:
    """Bring the settlements up to date with the calendar and the released runs. It may be called at any time."""
    follow_calendar()
    unread = Run.objects.filter(released_at__isnull=False).exclude(pk__in=SettledRun.objects.values("run"))
    for run in unread.order_by("trade_date").only("trade_date", "confirmed_on"):
        _settle_run(run)
    release_frozen()


def lag_of(kind: str, terms: FundTerms, payment_delay: int = 0) -> int:
    """The end of an offering, and a dividend with no later payment date, settle on the day that they are confirmed."""
    if kind in WITH_PURCHASES:
        return terms.purchase_lag
    if kind in WITH_REDEMPTIONS:
        return terms.redemption_lag + payment_delay
    return terms.conversion_lag if kind in WITH_CONVERSIONS else 1


@transaction.atomic
def _settle_run(run: Run) -> None:
    lock_settlements()
    if SettledRun.objects.filter(run=run).exists():
        return
    book(list(_items_of(run)))
    SettledRun.objects.create(run=run)
    Settlement.objects.filter(done_at=None, is_final=False, day__lte=run.confirmed_on).update(is_final=True)


@dataclass
class Total:
    count: int = 0
    amount: Decimal = Decimal()


def _items_of(run: Run) -> Iterator[CashItem]:
    terms, funds = terms_on(run.trade_date), dict(ShareClass.objects.values_list("code", "fund"))
    decisions = Decision.objects.filter(trade_date=run.trade_date, fund__large_days__run=run)
    delays = dict(decisions.values_list("fund", "payment_delay"))
    plans = DividendPlan.objects.filter(record_on=run.trade_date)
    paid_on: dict[str, date | None] = dict(plans.values_list("share_class", "paid_on"))
    for source in dict.fromkeys(flow.source for flow in FLOWS.values()):
        for (side, kind, code, distributor), total in _totals(run, source).items():
            # An order for a class that doesn't exist has no fund to settle with: its distributor gives the money back.
            if fund := funds.get(code):
                yield CashItem(
                    run=run,
                    trade_date=run.trade_date,
                    side=side,
                    kind=kind,
                    fund_id=fund,
                    share_class_id=code,
                    distributor_id=distributor,
                    count=total.count,
                    amount=total.amount,
                    lag=lag_of(kind, terms[fund], delays.get(fund, 0)),
                    not_before=paid_on.get(code) if kind in WITH_DIVIDENDS else None,
                )


def _totals(run: Run, source: Source) -> dict[tuple[str, str, str, str], Total]:
    """By side, kind, class and distributor, in one pass over the run's rows."""
    flows: dict[str, Flow] = {f"{flow.side}_{flow.kind}": flow for flow in FLOWS.values() if flow.source is source}
    rows = source.rows(run).alias(**{name: flow.figure for name, flow in flows.items()})
    sums: dict[str, Sum | Count] = {}
    for name, flow in flows.items():
        sums[f"{name}_sum"] = Sum(flow.figure, filter=flow.condition)
        sums[f"{name}_count"] = Count("id", filter=flow.condition & (Q(**{f"{name}__gt": 0}) | Q(**{f"{name}__lt": 0})))
    totals: dict[tuple[str, str, str, str], Total] = defaultdict(Total)
    for group in rows.values(source.distributor, *{flow.share_class for flow in flows.values()}).annotate(**sums):
        for name, flow in flows.items():
            if count := group[f"{name}_count"]:
                total = totals[flow.side, flow.kind, group[flow.share_class], group[source.distributor]]
                total.count += count
                total.amount += flow.sign * group[f"{name}_sum"]
    return totals
