"""What a replay comes to: each position's difference, and the cases that staff must decide."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import zip_longest

from django.db.models import Max, Q
from django.utils.translation import gettext as _

from core.db import bulk_work
from core.problems import Refused
from funds.models import Nav
from registry.adjustments import Line, LotChange, adjustment_day
from registry.models import Account, Adjustment, Correction, CorrectionCase
from registry.rare.corrections import record
from registry.rare.corrections.replay import Doubt, Replay, cash_of, dates_of, replay
from registry.rare.corrections.span import span_of
from registry.rules.day import MissingNav
from registry.rules.register import Holding, Lot

Case = CorrectionCase.Reason


@dataclass
class Findings:
    lines: list[Line]
    cases: list[CorrectionCase]


def work_out(correction: Correction) -> Findings:
    """Call it under the register's lock."""
    with bulk_work():
        try:
            played = replay(span_of(correction))
        except MissingNav as missing:
            cause = _("With the right figures, class %(code)s would have been priced on a day that has no NAV.")
            raise Refused(cause % {"code": missing}) from None
        lines = list(_lines(played))
    return Findings(lines, _cases(correction, played, lines))


def _lines(played: Replay) -> Iterator[Line]:
    now = record.holdings_now(played.scope, list(played.classes))
    for account, holder in sorted(played.holders.items()):
        for (distributor, code), right in sorted(holder.holdings.items()):
            if code not in played.classes:
                continue
            key = (account, distributor, code)
            held, steps = now.get(key) or Holding(None, *key), played.steps.get(key, [])
            lots = list(_lot_changes(held.lots, right.lots))
            accrued, cash = right.accrued - held.accrued, cash_of(steps)
            if lots or accrued or cash:
                yield Line(*key, right.shares - held.shares, accrued, cash, lots, {"steps": steps})


def _lot_changes(held: list[Lot], right: list[Lot]) -> Iterator[LotChange]:
    """Lot for lot, so that holding periods and exit fees come out right from here on too."""
    by_dates: dict[tuple[object, ...], tuple[list[Lot], list[Lot]]] = defaultdict(lambda: ([], []))
    for side, lots in enumerate((held, right)):
        for lot in lots:
            by_dates[dates_of(lot)][side].append(lot)
    for has, should_have in by_dates.values():
        for lot, other in zip_longest(has, should_have):
            if lot is None:
                yield LotChange(other.shares, None, *dates_of(other))
            elif change := (other.shares if other else 0) - lot.shares:
                yield LotChange(change, lot.id)


def _cases(correction: Correction, played: Replay, lines: list[Line]) -> list[CorrectionCase]:
    today, doubts = adjustment_day(), dict(played.doubts)
    earlier = CorrectionCase.objects.filter(correction__in=played.span.overlapping)
    known = set(earlier.values_list("account", "fund", "day", "reason"))
    unsettled = earlier.exclude(Q(account="") | Q(decision=CorrectionCase.Decision.SETTLED))
    barred = dict.fromkeys(unsettled.values_list("account", flat=True), Case.EARLIER)
    barred |= dict.fromkeys(Account.objects.exclude(closed_on=None).values_list("number", flat=True), Case.CLOSED)
    holds = record.holds_on(today)
    for line in lines:
        position = played.holders[line.account].holdings[line.distributor, line.share_class].id
        if adjusted_on := played.adjusted_funds.get(played.classes[line.share_class]):
            doubts.setdefault(line.account, Doubt(adjusted_on, Case.ADJUSTED))
        if any(hold.whole_account or hold.position == position for hold in holds.get(line.account, ())):
            doubts.setdefault(line.account, Doubt(today, Case.FROZEN))
        if line.account in barred:
            doubts.setdefault(line.account, Doubt(today, barred[line.account]))
    differing = {line.account for line in lines}
    cases = [
        CorrectionCase(correction=correction, account=account, **doubt._asdict())
        for account, doubt in sorted(doubts.items())
        if account in differing or (account, "", doubt.day, doubt.reason) not in known
    ]
    shared_out = [(correction.fund_id, day, Case.ADJUSTED) for day in _shared_out_by_its_navs(correction)]
    return cases + [
        CorrectionCase(correction=correction, fund=fund, day=day, reason=reason)
        for fund, day, reason in played.fund_wide.cases + shared_out
        if ("", fund, day, reason) not in known
    ]


def _shared_out_by_its_navs(correction: Correction) -> list[date]:
    """Side pockets and liquidations weigh the classes by their last NAVs, so every holder's part rests on those."""
    fund, days = correction.fund, set()
    weighing = fund.adjustments.filter(
        cause__in=(Adjustment.Cause.SIDE_POCKET_OPENED, Adjustment.Cause.LIQUIDATION_PAID)
    )
    for dated_on in weighing.values_list("dated_on", flat=True):
        before = Nav.objects.filter(share_class__fund=fund, day__lt=dated_on).exclude(verified_at=None)
        last = set(before.values_list("share_class").annotate(Max("day")))
        if len(last) > 1 and not last.isdisjoint(correction.figures.values_list("share_class", "day")):
            days.add(dated_on)
    return sorted(days)
