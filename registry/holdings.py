"""What an account holds, for people to read."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce

from core.db import fetch
from core.money import ZERO, r2
from funds.calendar import ONE_DAY, Calendar
from funds.models import Fund, Nav, Restriction, ShareClass
from funds.operations import load_calendar
from registry.freezes import FreezeFigures, figures_of, frozen_shares, not_over_on
from registry.models import Deferral, Distributor, Freeze, Position, Run
from registry.registrar import last_posted_run
from registry.rules import register

OF_ACCOUNT = "position_id = ANY (ARRAY(SELECT id FROM registry_position WHERE account_id = %(account)s))"
UNRELEASED = "posting_id IN (SELECT posting_id FROM registry_run WHERE state = 'posted' AND released_at IS NULL)"
LOT_DATES = "started_on, registered_on, holding_ends_on"
# Each is one statement, so a run that posts meanwhile is in both of its halves or in neither.
RELEASED_LOTS = f"""
    SELECT position_id, id, sum(shares), {LOT_DATES} FROM (
        SELECT position_id, id, shares, {LOT_DATES} FROM registry_lot WHERE {OF_ACCOUNT} UNION ALL
        SELECT position_id, lot_id, -shares, {LOT_DATES} FROM registry_entry WHERE {OF_ACCOUNT} AND {UNRELEASED}) lots
    GROUP BY position_id, id, {LOT_DATES} HAVING sum(shares) > 0 ORDER BY started_on, id"""
RELEASED_INCOME = f"""
    SELECT id, sum(accrued) FROM (
        SELECT id, accrued FROM registry_position WHERE account_id = %(account)s UNION ALL
        SELECT position_id, -change FROM registry_accrual WHERE {OF_ACCOUNT} AND {UNRELEASED}) income
    GROUP BY id"""


@dataclass(frozen=True, slots=True)
class HeldLot:
    """It can be sold from `free_on`: its maturity, or the working day after its registration if that is later."""

    id: int
    shares: Decimal
    started_on: date
    matures_on: date
    free_on: date
    is_provisional: bool
    is_redeemable: bool


@dataclass(frozen=True, slots=True)
class HeldPosition:
    id: int
    share_class: ShareClass
    distributor: Distributor
    shares: Decimal
    frozen: Decimal
    accrued: Decimal
    nav: Decimal | None
    nav_on: date | None
    lots: list[HeldLot]
    has_stopped: bool = False  # Its fund is in liquidation.

    @property
    def value(self) -> Decimal | None:
        return None if self.nav is None else r2(self.shares * self.nav) + self.accrued

    @property
    def redeemable(self) -> Decimal:
        if self.has_stopped:
            return ZERO
        return min(sum((lot.shares for lot in self.lots if lot.is_redeemable), ZERO), self.shares - self.frozen)


def unreleased_runs() -> QuerySet[Run]:
    """Posted runs that holders have not been shown, and that can still be undone."""
    runs = Run.objects.filter(state=Run.State.POSTED, released_at=None)
    return runs.only("trade_date").order_by("trade_date")


def deferrals_of(account: str) -> QuerySet[Deferral]:
    """What the last posted run handed to the next."""
    last = last_posted_run()
    return Deferral.with_drafts.filter(posting=last.pk, account=account) if last else Deferral.objects.none()


def holdings_of(account: str, trade_date: date) -> list[HeldPosition]:
    """What the holder sees: the stored balances, less what unreleased runs did to them.

    `trade_date` is the one that an order would get now.
    """
    freezes = Freeze.objects.filter(not_over_on(trade_date), account=account)
    return describe(
        fetch(RELEASED_LOTS, {"account": account}),
        dict(fetch(RELEASED_INCOME, {"account": account})),
        figures_of(list(freezes), released_only=True),
        trade_date,
    )


def describe(
    lot_rows: Iterable[Any], accrued: Mapping[int, Decimal], freezes: Sequence[FreezeFigures], day: date
) -> list[HeldPosition]:
    """Positions at the last NAV published up to a day. Each of `lot_rows` is a position's id and a lot's fields."""
    lots = defaultdict(list)
    for position_id, *lot in lot_rows:
        lots[position_id].append(register.Lot(*lot))
    navs = Nav.objects.filter(share_class=OuterRef("share_class"), day__lte=day)
    latest = navs.exclude(published_at=None).order_by("-day")
    positions = (
        Position.objects.filter(pk__in=[*lots, *(key for key, income in accrued.items() if income)])
        .select_related("share_class__fund", "distributor")
        .annotate(
            nav=Subquery(latest.values(right=Coalesce("corrected", "nav"))[:1]),
            nav_on=Subquery(latest.values("day")[:1]),
        )
        .order_by("share_class_id", "distributor_id")
    )
    calendar = load_calendar()
    suspensions = list(Restriction.objects.filter(kind=Restriction.Kind.NO_REDEMPTION).order_by("starts_on"))
    held = []
    for position in positions:
        fund, shares = position.share_class.fund, sum((lot.shares for lot in lots[position.pk]), ZERO)
        suspended = [(each.starts_on, each.ends_on) for each in suspensions if each.fund_id == fund.code]
        # Side-pocket shares never mature.
        sellable = [] if position.share_class.is_side_pocket else lots[position.pk]
        held.append(
            HeldPosition(
                id=position.pk,
                share_class=position.share_class,
                distributor=position.distributor,
                shares=shares,
                frozen=frozen_shares(freezes, position.pk, shares),
                accrued=accrued.get(position.pk, ZERO),
                nav=position.share_class.par if fund.kind == Fund.Kind.MONEY_MARKET else position.nav,
                nav_on=position.nav_on,
                lots=[_held_lot(lot, day, calendar, suspended) for lot in sellable],
                has_stopped=fund.has_stopped_by(day),
            )
        )
    return held


def maturity(holding_ends_on: date, calendar: Calendar, suspended: list[tuple[date, date]]) -> date:
    """The first working day on which the holding period is over and redemptions are not suspended."""
    day = calendar.on_or_after(holding_ends_on)
    for first, last in sorted(suspended):
        if first <= day <= last:
            day = calendar.on_or_after(last + ONE_DAY)
    return day


def _held_lot(lot: register.Lot, trade_date: date, calendar: Calendar, suspended: list[tuple[date, date]]) -> HeldLot:
    matures_on = maturity(lot.holding_ends_on, calendar, suspended)
    is_provisional = matures_on >= trade_date and not calendar.covers(matures_on)
    free_on = max(matures_on, calendar.after(lot.registered_on))
    assert lot.id is not None  # It was read from the register.
    return HeldLot(
        lot.id, lot.shares, lot.started_on, matures_on, free_on, is_provisional, lot.is_redeemable(trade_date)
    )
