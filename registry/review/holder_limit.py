"""The inflows that a run rejected under the single-holder limit, or that staff have ruled on."""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import cached_property, lru_cache

from django.db import transaction

from core.money import ZERO, from_hundredths, to_hundredths
from registry.choices import Business, EntryKind, Reason, Status
from registry.clearing import totals_of
from registry.clearing.inputs import read_inputs
from registry.ledger import use_indexes
from registry.models import Application, Confirmation, Entry, HolderRuling, Position, Run
from registry.review.large import part
from registry.review.past import class_shares_before, lots_before, shares_in
from registry.review.totals import movements_of
from registry.rules.day import Day, Dealing
from registry.rules.fund_wide import Buyer, Flows, over_holder_limit
from registry.rules.pricing import charge_lots, price_outflow, price_purchase
from registry.rules.register import Lot, first_in_first_out

COUNTED = (EntryKind.PURCHASE, EntryKind.CONVERT_IN, EntryKind.REDEEM, EntryKind.CONVERT_OUT)


@dataclass
class Case:
    """`held` and `total` are the account's and the fund's shares after the day's other business."""

    confirmation: Confirmation
    ruling: HolderRuling | None
    day: Day
    lots: list[Lot]  # What a conversion would take from.
    held: Decimal = ZERO
    total: Decimal = ZERO

    @property
    def application(self) -> Application:
        application: Application = self.confirmation.application
        return application

    @property
    def target(self) -> Dealing:
        return self.day.classes[self.application.to_class or self.application.share_class]

    @property
    def asked(self) -> Decimal:
        return self.application.amount or self.application.shares or ZERO

    @property
    def would_hold(self) -> Decimal:
        return self.held + self.shares_for(self.asked)

    @property
    def would_own(self) -> Decimal | None:
        return self.part_of_fund(self.asked)

    def part_of_fund(self, quantity: Decimal) -> Decimal | None:
        shares = self.shares_for(quantity)
        return part(self.held + shares, self.total + shares)

    def shares_for(self, quantity: Decimal) -> Decimal:
        """What so many yuan of the purchase, or shares of the conversion, would add to the fund's shares."""
        target, discount = self.target, self.application.discount
        if self.application.type == Business.PURCHASE:
            price = price_purchase(quantity, target.terms.purchase_fee, discount, target.nav(), target.round_shares)
            return price.shares * target.terms.weight
        source = self.day.classes[self.application.share_class]
        taken = first_in_first_out(self.lots, quantity, self.day.trade_date)
        charges = charge_lots(taken, source.terms.redemption_fee, source.nav(), self.day.confirmed_on)
        price = price_outflow(charges, source.nav(), ZERO, (source, target, discount))
        return (price.to_shares or ZERO) * target.terms.weight

    def is_over(self, quantity: Decimal) -> bool:
        shares, fund = self.shares_for(quantity), self.target.fund.code
        flows = Flows(ZERO, shares, Buyer(self.confirmation.account, self.held + shares, self.application.pk))
        return over_holder_limit(self.day.funds, {fund: self.total}, {fund: flows}) is not None

    @cached_property
    def most(self) -> Decimal:
        """The most yuan or shares of it that leave the account under the limit."""
        counts = range(1, to_hundredths(self.asked) + 1)
        return from_hundredths(bisect_left(counts, True, key=lambda count: self.is_over(from_hundredths(count))))


@transaction.atomic
def cases_of(run: Run) -> list[Case]:
    """By account, in processing order. A case is left out if a NAV that it needs has been withdrawn since."""
    inputs = read_inputs(run.trade_date)
    rulings = {each.pk: each for each in HolderRuling.objects.filter(trade_date__in=inputs.order_dates)}
    any_rejected = any(each.reason == Reason.HOLDER_LIMIT for each in totals_of(run))
    concerned = {*rulings, *(_limited(run.pk, run.started_at) if any_rejected else ())}
    if not concerned:
        return []
    use_indexes()
    rows = Confirmation.with_drafts.filter(posting=run.pk, application__in=concerned)
    rows = rows.exclude(type=Business.FORCED_REDEEM).select_related("application").order_by("account", "id")
    cases = [Case(row, rulings.get(row.application_id), inputs.day, []) for row in rows]
    priced = {"", *(code for code, each in inputs.day.classes.items() if each.known_nav)}
    cases = [each for each in cases if {each.application.share_class, each.application.to_class} <= priced]
    _place(run, inputs.day, cases)
    return cases


@lru_cache(maxsize=32)
def _limited(run_id: int, _started_at: datetime) -> list[int]:
    """No index finds them, and they are settled by the time that the run has a summary."""
    rows = Confirmation.with_drafts.of(run_id).filter(reason=Reason.HOLDER_LIMIT)
    return list(rows.values_list("application", flat=True))


def _place(run: Run, day: Day, cases: list[Case]) -> None:
    """Give each case its lots, and the shares that the account and the fund have without it."""
    fund_of = {code: each.fund.code for code, each in day.classes.items()}
    weights = {code: each.terms.weight for code, each in day.classes.items()}
    totals = _fund_shares_after(run, fund_of, weights)
    positions = {each.pk: each for each in Position.objects.filter(account__in={c.confirmation.account for c in cases})}
    lots = lots_before(run.pk, positions)
    entries = list(Entry.with_drafts.filter(posting=run.pk, position__in=list(positions), kind__in=COUNTED))
    held: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for position in positions.values():
        code = position.share_class_id
        held[position.account_id, fund_of[code]] += shares_in(lots[position.pk]) * weights[code]
    for entry in entries:
        code = entry.share_class
        held[positions[entry.position_id].account_id, fund_of[code]] += entry.shares * weights[code]
    # The limit supposes that every outflow is confirmed whole.
    for cut in Confirmation.with_drafts.filter(
        posting=run.pk, application__account__in={account for account, _fund in held}, reason=Reason.LARGE_REDEMPTION
    ).select_related("application"):
        rest = cut.deferred or (cut.application.shares or ZERO) - (cut.shares or ZERO)
        held[cut.account, fund_of[cut.share_class]] -= rest * weights[cut.share_class]

    by_key = {(each.account_id, each.distributor_id, each.share_class_id): each.pk for each in positions.values()}
    spared: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for case in cases:
        row, application, fund = case.confirmation, case.application, case.target.fund.code
        if application.type == Business.CONVERT:
            source = by_key.get((row.account, application.distributor_id, row.share_class), 0)
            case.lots = _left_of(lots[source], [each for each in entries if each.application_id != application.pk])
        own = (row.to_shares if application.type == Business.CONVERT else row.shares) or ZERO
        # A ruling also lets the account's earlier inflows through.
        others = spared[row.account, fund] - own * case.target.terms.weight
        case.held, case.total = held[row.account, fund] + others, totals[fund] + others
        if (row.status, row.reason) == (Status.REJECTED, Reason.HOLDER_LIMIT):
            spared[row.account, fund] += case.shares_for(case.asked)


def _fund_shares_after(run: Run, fund_of: dict[str, str], weights: dict[str, int]) -> dict[str, Decimal]:
    totals: dict[str, Decimal] = defaultdict(Decimal)
    for code, shares in class_shares_before(run.pk).items():
        totals[fund_of[code]] += shares * weights[code]
    large = dict(run.large_days.values_list("fund", "net_redemption"))
    for fund, net_redemption in large.items():
        totals[fund] -= net_redemption
    for (code, kind), shares in movements_of(run).items():
        if kind in COUNTED and fund_of[code] not in large:
            totals[fund_of[code]] += shares * weights[code]
    return totals


def _left_of(lots: list[Lot], entries: list[Entry]) -> list[Lot]:
    return [
        Lot(
            lot.id,
            lot.shares + sum(each.shares for each in entries if each.lot_id == lot.id),
            lot.started_on,
            lot.registered_on,
            lot.holding_ends_on,
        )
        for lot in lots
    ]
