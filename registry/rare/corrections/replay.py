"""Clear the days of a span again in memory, with the right figures, and note what comes out otherwise."""

from bisect import insort
from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from core.money import ZERO
from funds.calendar import days_from
from registry.adjustments import PositionKey
from registry.clearing.inputs import Inputs, read_inputs
from registry.clearing.load import Scope, load_orders
from registry.models import Accrual, Adjustment, AdjustmentLine, CorrectionCase, Entry, Posting, Run, Transfer
from registry.rare.corrections import record
from registry.rare.corrections.following import Follower
from registry.rare.corrections.fund_wide import FundWide
from registry.rare.corrections.record import Confirmed
from registry.rare.corrections.span import Span
from registry.rules.account import STARTED_ON
from registry.rules.day import Dealing, IncomeSplit
from registry.rules.income import ClassIncome, earning_base, plan_income
from registry.rules.orders import Order, Results
from registry.rules.register import Holder, Holding, Lot, first_in_first_out

Case = CorrectionCase.Reason
OWNER = ("position__account", "position__distributor", "position__share_class")
BY_SHARES_HELD = (
    Adjustment.Cause.SIDE_POCKET_OPENED,
    Adjustment.Cause.LIQUIDATION_PAID,
    Adjustment.Cause.LIQUIDATION_CLOSED,
)
CASH_STEPS = ("redeem", "forced_redeem", "dividend", "corrected_cash")


class Step(NamedTuple):
    """One figure of a position's that would have been another."""

    day: date
    kind: str
    was: Decimal
    right: Decimal


class Doubt(NamedTuple):
    day: date
    reason: str
    serial: str = ""


class ReachesFurther(Exception):
    """A conversion carried the error into funds that the span does not have yet."""

    def __init__(self, funds: set[str]) -> None:
        self.funds = funds


class Replay:
    def __init__(self, span: Span) -> None:
        self.span = span
        self.classes = span.classes()
        self.scope = Scope(only=span.accounts(list(self.classes)))
        self.holders = record.holders_before(span.first_run.pk, self.scope)
        self.steps: dict[PositionKey, list[Step]] = defaultdict(list)
        self.earned: dict[PositionKey, Step] = {}  # Summed from the first run in which it differs.
        self.doubts: dict[str, Doubt] = {}  # Each account's first.
        self.adjusted_funds: dict[str, date] = {}
        self.fund_wide = FundWide(self.classes)

    def play(self) -> None:
        earlier = Run.objects.filter(state=Run.State.POSTED, trade_date__lt=self.span.first_run.trade_date)
        previous_run = earlier.order_by("trade_date").values_list("pk", flat=True).last()
        for posting in self.span.postings():
            if posting.kind == Posting.Kind.RUN:
                self._clear(posting.run, previous_run)
                previous_run = posting.pk
            elif posting.kind == Posting.Kind.TRANSFER:
                self._transfer(posting.transfer)
            elif posting.kind == Posting.Kind.ADJUSTMENT and posting.adjustment.cause == Adjustment.Cause.NAV_ERROR:
                self._leave_out(posting.adjustment)
            else:
                self._repeat(posting)
        for key, step in self.earned.items():
            self._note(key, *step)

    def _note(self, key: PositionKey, day: date, kind: str, was: Decimal | None, right: Decimal | None) -> bool:
        differs = (was or ZERO) != (right or ZERO)
        if differs:
            self.steps[key].append(Step(day, kind, was or ZERO, right or ZERO))
        return differs

    def _clear(self, run: Run, previous_run: int | None) -> None:
        inputs = self._right_inputs(run)
        inputs.previous_run = previous_run
        day, holds = inputs.day, record.holds_on(run.trade_date)
        confirmed = record.confirmations_of(run.pk, self.scope)
        orders = {
            account: [each for each in own if not each.checked_on or each.checked_on < run.trade_date]
            for account, own in load_orders(inputs, self.scope).items()
        }
        follower = Follower(day, confirmed)
        outcomes = follower.results.outcomes
        whole = {code for code, each in day.classes.items() if each.concerns_every_position}
        for account, holder in self.holders.items():
            own = orders.get(account, [])
            if not own and not any(code in whole for _distributor, code in holder.holdings):
                continue
            holder.place_holds(holds.get(account, []))
            first_outcome = len(outcomes)
            follower.clear(holder, own)
            self.fund_wide.tally(day, holder, outcomes[first_outcome:])
            _close_day(holder)
        every_order = [order for own in orders.values() for order in own]
        self._compare_orders(inputs, every_order, confirmed, follower.results)
        self._compare_dividends(run, follower.results)
        self._compare_incomes(run, follower.results)
        if day.class_pairs:
            self._compare_class_moves(run, follower.results)
        for order, reason in follower.doubts:
            if order.share_class in self.classes or order.to_class in self.classes:
                self.doubts.setdefault(order.account, Doubt(run.trade_date, reason, order.serial))
        for outcome in outcomes:
            if (outcome.type, outcome.status) == ("dividend_method", "confirmed"):
                self.holders[outcome.order.account].dividend_methods[outcome.order.share_class] = outcome.order.method
        self.fund_wide.judge(run, inputs, every_order, confirmed, follower.results.moves)

    def _right_inputs(self, run: Run) -> Inputs:
        inputs = read_inputs(run.trade_date).with_income_splits(run)
        for code, dealing in inputs.day.classes.items():
            if not dealing.fund.is_money_market:
                dealing.known_nav = self.span.figures.get((code, run.trade_date), dealing.known_nav)
            elif code in self.classes and not dealing.has_stopped:
                dealing.income = self._split_income(dealing, run, inputs)
        return inputs

    def _split_income(self, dealing: Dealing, run: Run, inputs: Inputs) -> tuple[IncomeSplit | None, ...]:
        code = dealing.code
        earning = sorted(
            (each.account, each.distributor, earning_base(each.shares, each.accrued, dealing.terms.par))
            for holder in self.holders.values()
            for each in holder.holdings.values()
            if each.share_class == code
        )
        incomes = [
            ClassIncome(self.span.figures[code, day])
            if (code, day) in self.span.figures
            else inputs.incomes.get((code, day), ClassIncome(ZERO))
            for day in days_from(inputs.day.covers_from, run.confirmed_on)
        ]
        splits = plan_income([base for _account, _distributor, base in earning], incomes)
        return tuple(split and IncomeSplit(split, earning[split.last_winner][:2]) for split in splits)

    def _compare_orders(
        self, inputs: Inputs, orders: list[Order], confirmed: dict[tuple[int, bool], Confirmed], results: Results
    ) -> None:
        day, reached = inputs.day.trade_date, set()
        prices = {(each.order.id, each.type == "forced_redeem"): each.price for each in results.outcomes}
        for order in orders:
            key = (order.account, order.distributor, order.share_class)
            was, right = confirmed.get((order.id, False)), prices.get((order.id, False))
            if order.type == "purchase":
                self._note(key, day, "purchase", was.shares if was else None, right.shares if right else None)
            elif order.type == "redeem":
                self._note(key, day, "redeem", was.net if was else None, right.net if right else None)
            elif order.type == "convert":
                figures = (was.to_shares if was else None, right.to_shares if right else None)
                if self._note((*key[:2], order.to_class), day, "convert_in", *figures):
                    reached.add(inputs.day.classes[order.to_class].fund.code)
            was, right = confirmed.get((order.id, True)), prices.get((order.id, True))
            self._note(key, day, "forced_redeem", was.net if was else None, right.net if right else None)
        if reached - self.span.funds:
            raise ReachesFurther(reached)

    def _compare_dividends(self, run: Run, results: Results) -> None:
        was = record.dividends_of(run.pk, self.scope)
        right = {
            _key(each.holding): (ZERO if each.reinvested else each.cash, each.reinvested) for each in results.payouts
        }
        for key in was.keys() | right.keys():
            for place, kind in enumerate(("dividend", "reinvest")):
                figures = (paid.get(key, (ZERO, ZERO))[place] for paid in (was, right))
                self._note(key, run.trade_date, kind, *figures)

    def _compare_incomes(self, run: Run, results: Results) -> None:
        earned, right = record.earned_in(run.pk, list(self.classes)), defaultdict[PositionKey, Decimal](Decimal)
        for earning in results.earnings:
            if earning.holding.share_class in self.classes:
                right[_key(earning.holding)] += sum(earning.by_day)
        for key in earned.keys() | right.keys():
            was = earned.get(key, ZERO)
            if so_far := self.earned.get(key):
                self.earned[key] = so_far._replace(was=so_far.was + was, right=so_far.right + right[key])
            elif was != right[key]:
                self.earned[key] = Step(run.trade_date, "income", was, right[key])

    def _compare_class_moves(self, run: Run, results: Results) -> None:
        was, right = record.class_moves_of(run.pk, self.scope), defaultdict[tuple[str, str, str, str], Decimal](Decimal)
        for move in results.moves:
            if move.kind in ("class_out", "class_in"):
                right[*_key(move.holding), move.kind] += abs(move.shares)
        for key in sorted(was.keys() | right.keys()):
            self._note(key[:3], run.trade_date, key[3], was.get(key), right.get(key))

    def _transfer(self, transfer: Transfer) -> None:
        """The same shares move, out of the lots that would have been there."""
        source, target = transfer.source, transfer.target
        if source.share_class_id not in self.classes:
            return self._repeat(transfer.posting)
        giving, getting = (
            self.holders[each.account_id].holding(each.distributor_id, each.share_class_id) for each in (source, target)
        )
        is_short, was_all = transfer.shares > giving.shares, _emptied(transfer)
        is_doubted = is_short or source.account_id in self.doubts
        # Whoever gave all that they held, as an estate does, meant the rest to go too.
        if is_doubted or (transfer.shares < giving.shares and was_all):
            for each in (source, target):
                self.doubts.setdefault(each.account_id, Doubt(transfer.dated_on, Case.TRANSFER))
        shares = giving.shares if was_all else min(transfer.shares, giving.shares)
        if shares == giving.shares:
            getting.accrued, giving.accrued = getting.accrued + giving.accrued, ZERO
        for lot, part in first_in_first_out(giving.lots, shares, None):
            lot.shares -= part
            insort(getting.lots, Lot(None, part, *dates_of(lot)), key=STARTED_ON)
        for each in (source, target):
            _close_day(self.holders[each.account_id])
        self._note(_key(giving), transfer.dated_on, "transfer_out", transfer.shares, shares)
        self._note(_key(getting), transfer.dated_on, "transfer_in", transfer.shares, shares)

    def _leave_out(self, earlier: Adjustment) -> None:
        self.fund_wide.leave_out(earlier.pk)
        lines = AdjustmentLine.with_drafts.of(earlier.pk).values_list(*OWNER, "shares", "cash")
        for account, distributor, code, shares, cash in lines:
            self._note((account, distributor, code), earlier.dated_on, "corrected_shares", shares, ZERO)
            self._note((account, distributor, code), earlier.dated_on, "corrected_cash", cash, ZERO)

    def _repeat(self, posting: Posting) -> None:
        """Make a posting's entries as they were, as far as the lots go."""
        if posting.kind == Posting.Kind.ADJUSTMENT and posting.adjustment.cause in BY_SHARES_HELD:
            self.adjusted_funds.setdefault(posting.adjustment.fund_id, posting.adjustment.dated_on)
        columns = ("id", "lot_id", "shares", "started_on", "registered_on", "holding_ends_on")
        entries = Entry.with_drafts.of(posting.pk).order_by("id").values_list(*OWNER, *columns)
        for account, distributor, code, entry_id, lot_id, shares, *dates in entries:
            if holder := self.holders.get(account):
                _enter(holder.holding(distributor, code).lots, Lot(lot_id, shares, *dates), opens=entry_id == lot_id)
                _close_day(holder)
        for account, distributor, code, change in Accrual.with_drafts.of(posting.pk).values_list(*OWNER, "change"):
            if holder := self.holders.get(account):
                holder.holding(distributor, code).accrued += change


def replay(span: Span) -> Replay:
    while True:
        attempt = Replay(span)
        try:
            attempt.play()
        except ReachesFurther as further:
            span.funds |= further.funds
        else:
            return attempt


def dates_of(lot: Lot) -> tuple[date, date, date]:
    return lot.started_on, lot.registered_on, lot.holding_ends_on


def cash_of(steps: Iterable[Step]) -> Decimal:
    return sum((step.right - step.was for step in steps if step.kind in CASH_STEPS), ZERO)


def _key(holding: Holding) -> PositionKey:
    return holding.account, holding.distributor, holding.share_class


def _close_day(holder: Holder) -> None:
    holder.barred = ""
    for key, each in holder.holdings.items():
        lots = [lot for lot in each.lots if lot.shares]
        holder.holdings[key] = Holding(
            each.id, *_key(each), sum((lot.shares for lot in lots), ZERO), each.accrued, lots
        )


def _enter(lots: list[Lot], change: Lot, *, opens: bool) -> None:
    alike = [lot for lot in lots if dates_of(lot) == dates_of(change)]
    alike.sort(key=lambda lot: lot.id != change.id)
    if change.shares < 0:
        others = [lot for lot in lots if dates_of(lot) != dates_of(change)]
        for lot, part in first_in_first_out(alike + others, -change.shares, None):
            lot.shares -= part
    elif alike and not opens:
        alike[0].shares += change.shares
    else:
        insort(lots, change, key=STARTED_ON)


def _emptied(transfer: Transfer) -> bool:
    entries = Entry.objects.filter(position=transfer.source_id, posting__lte=transfer.pk)
    return not sum(entries.values_list("shares", flat=True))
