"""The days on which a fund-wide step might have ruled otherwise. Its rulings stand in a replay, so these are listed."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from core.money import ZERO
from registry import ledger
from registry.choices import Reason
from registry.clearing.inputs import Inputs
from registry.models import CorrectionCase, Movement, Run
from registry.rare.corrections.record import Confirmed
from registry.rules.day import Day
from registry.rules.fund_wide import Flows, is_large_redemption, over_holder_limit, tally
from registry.rules.orders import Order, Outcome
from registry.rules.register import Holder, Move

Case = CorrectionCase.Reason


class FundWide:
    def __init__(self, classes: dict[str, str]) -> None:
        self.classes = classes
        self.flows: dict[str, Flows] = defaultdict(Flows)
        # By date and class, the shares that the replay moved less those that the journal did.
        self.gaps: dict[tuple[date, str], Decimal] = defaultdict(Decimal)
        self.cases: list[tuple[str, date, str]] = []

    def tally(self, day: Day, holder: Holder, outcomes: list[Outcome]) -> None:
        if outcomes:
            tally(self.flows, day, holder, outcomes)

    def leave_out(self, posting_id: int) -> None:
        for each in Movement.objects.filter(posting=posting_id, share_class__in=self.classes):
            self.gaps[each.dated_on, each.share_class_id] -= each.shares

    def judge(
        self,
        run: Run,
        inputs: Inputs,
        orders: list[Order],
        confirmed: dict[tuple[int, bool], Confirmed],
        moves: Iterable[Move],
    ) -> None:
        day, close = inputs.day, inputs.calendar.before(run.trade_date)
        flows, self.flows = self.flows, defaultdict(Flows)
        self.leave_out(run.pk)
        for move in moves:
            if move.holding.share_class in self.classes:
                self.gaps[run.confirmed_on, move.holding.share_class] += move.shares
        ruled = {
            (self.classes[code], was.reason)
            for order in orders
            if (was := confirmed.get((order.id, False)))
            for code in (order.share_class, order.to_class)
            if code in self.classes
        }
        bought = {
            self.classes.get(order.to_class or order.share_class)
            for order in orders
            if order.type in ("purchase", "subscribe", "convert")
            and (was := confirmed.get((order.id, False)))
            and (was.status != "rejected" or was.reason == Reason.OVER_CAP)
        }
        large = set(run.large_days.values_list("fund", flat=True))
        bases, before = ledger.fund_shares(close), ledger.fund_shares(run.trade_date)
        for fund in sorted(set(self.classes.values()) & set(day.funds)):
            if not any(gap for (_on, code), gap in self.gaps.items() if self.classes[code] == fund):
                continue
            base = bases.get(fund, ZERO) + self._gap(day, fund, close)
            total = before.get(fund, ZERO) + self._gap(day, fund, run.trade_date)
            is_large = is_large_redemption(flows[fund].net_redemption, base, day.funds[fund].large_redemption)
            is_over = over_holder_limit(day.funds, {fund: total}, {fund: flows[fund]}) is not None
            doubts = {
                Case.LARGE_REDEMPTION: (fund, Reason.LARGE_REDEMPTION) in ruled or (is_large and fund not in large),
                Case.HOLDER_LIMIT: (fund, Reason.HOLDER_LIMIT) in ruled or is_over,
                Case.CAP: fund in day.caps and fund in bought,
            }
            self.cases += [(fund, run.trade_date, reason) for reason, applies in doubts.items() if applies]

    def _gap(self, day: Day, fund: str, close: date) -> Decimal:
        gaps = ((code, gap) for (on, code), gap in self.gaps.items() if on <= close and self.classes[code] == fund)
        return sum((gap * day.classes[code].terms.weight for code, gap in gaps if gap), ZERO)
