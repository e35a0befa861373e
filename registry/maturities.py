"""What it costs to sell each lot today, and the days on which lots unlock or become cheaper to sell."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from core.money import ZERO
from funds.calendar import Calendar
from funds.operations import load_calendar, terms_on
from funds.terms import ExitFee
from registry.holdings import HeldLot, HeldPosition
from registry.rules.pricing import charge_lots, exit_tier
from registry.rules.register import Lot


@dataclass(frozen=True, slots=True)
class LotCost:
    """For an order placed now. Days count up to its confirmation, and there is no `fee` without a NAV."""

    lot: HeldLot
    days_held: int
    rate: Decimal
    fee: Decimal | None
    cheaper_on: date | None
    cheaper_rate: Decimal | None


@dataclass(frozen=True, slots=True)
class Milestone:
    """Shares of a position that unlock on a trade date or, with `rate`, whose redemption fee then falls to it."""

    day: date
    position: HeldPosition
    shares: Decimal
    rate: Decimal | None
    is_provisional: bool


def lot_costs(position: HeldPosition, trade_date: date) -> list[LotCost]:
    calendar, tiers = load_calendar(), _exit_fees(trade_date).get(position.share_class.code, ())
    taken = [
        (Lot(None, lot.shares, lot.started_on, lot.started_on, lot.matures_on), lot.shares) for lot in position.lots
    ]
    charges = charge_lots(taken, tiers, position.nav or ZERO, calendar.after(trade_date))
    costs = []
    for lot, charge in zip(position.lots, charges, strict=True):
        cheaper = next(_fee_falls(lot, tiers, trade_date, calendar), (None, None))
        fee = None if position.nav is None else charge.fee
        costs.append(LotCost(lot, charge.days_held, charge.tier.rate, fee, *cheaper))
    return costs


def milestones(positions: Sequence[HeldPosition], trade_date: date) -> list[Milestone]:
    """From the trade date on, soonest first. Lots of one position with the same day are added up."""
    calendar, fees = load_calendar(), _exit_fees(trade_date)
    found = []
    for position in (each for each in positions if not each.has_stopped):
        shares: dict[tuple[date, Decimal | None], Decimal] = defaultdict(lambda: ZERO)
        for lot in position.lots:
            if lot.free_on >= trade_date:
                shares[lot.free_on, None] += lot.shares
            for fall in _fee_falls(lot, fees.get(position.share_class.code, ()), trade_date, calendar):
                shares[fall] += lot.shares
        found += [
            Milestone(day, position, total, rate, not calendar.covers(day)) for (day, rate), total in shares.items()
        ]
    return sorted(found, key=lambda each: each.day)


def _exit_fees(trade_date: date) -> dict[str, tuple[ExitFee, ...]]:
    return {each.code: each.redemption_fee for fund in terms_on(trade_date).values() for each in fund.classes}


def _fee_falls(
    lot: HeldLot, tiers: Sequence[ExitFee], trade_date: date, calendar: Calendar
) -> Iterator[tuple[date, Decimal]]:
    """The later trade dates on which the lot can be sold at a lower rate than the day before."""

    def rate_on(day: date) -> Decimal:
        return exit_tier(tiers, (calendar.after(day) - lot.started_on).days).rate

    since = max(trade_date, lot.free_on)
    for tier in tiers:
        # Days are counted to the confirmation, so an order reaches a tier one working day early.
        day = calendar.before(calendar.on_or_after(lot.started_on + timedelta(tier.from_days)))
        if day > since and rate_on(day) < rate_on(since):
            yield day, rate_on(day)
            since = day
