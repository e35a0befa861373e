"""What an account holds, for people to read."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import OuterRef, Prefetch, Q, Subquery

from core.money import ZERO, r2
from funds.calendar import ONE_DAY, Calendar
from funds.models import Nav, Restriction, ShareClass
from funds.operations import load_calendar, terms_on
from funds.terms import PAR
from registry.models import Distributor, Lot, Position
from registry.rules import register


@dataclass(frozen=True, slots=True)
class HeldLot:
    shares: Decimal
    started_on: date
    matures_on: date
    is_provisional: bool
    is_redeemable: bool


@dataclass(frozen=True, slots=True)
class HeldPosition:
    share_class: ShareClass
    distributor: Distributor
    shares: Decimal
    accrued: Decimal
    nav: Decimal | None
    nav_on: date | None
    lots: list[HeldLot]

    @property
    def value(self) -> Decimal | None:
        return None if self.nav is None else r2(self.shares * self.nav) + self.accrued

    @property
    def redeemable(self) -> Decimal:
        return sum((lot.shares for lot in self.lots if lot.is_redeemable), ZERO)


def holdings_of(account: str, trade_date: date) -> list[HeldPosition]:
    """The account's positions at the latest verified NAV. `trade_date` is the one that an order would get now."""
    latest = Nav.objects.filter(share_class=OuterRef("share_class")).exclude(verified_at=None).order_by("-day")
    positions = (
        Position.objects.filter(Q(shares__gt=0) | ~Q(accrued=0), account=account)
        .select_related("share_class__fund", "distributor")
        .prefetch_related(Prefetch("lots", Lot.objects.order_by("started_on", "id")))
        .annotate(nav=Subquery(latest.values("nav")[:1]), nav_on=Subquery(latest.values("day")[:1]))
        .order_by("share_class_id", "distributor_id")
    )
    calendar, funds = load_calendar(), terms_on(trade_date)
    suspensions = list(Restriction.objects.filter(kind=Restriction.Kind.NO_REDEMPTION).order_by("starts_on"))
    held = []
    for position in positions:
        fund = funds[position.share_class.fund_id]
        suspended = [(each.starts_on, each.ends_on) for each in suspensions if each.fund_id == fund.code]
        held.append(
            HeldPosition(
                share_class=position.share_class,
                distributor=position.distributor,
                shares=position.shares,
                accrued=position.accrued,
                nav=PAR if fund.is_money_market else position.nav,
                nav_on=position.nav_on,
                lots=[_held_lot(lot, trade_date, calendar, suspended) for lot in position.lots.all()],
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


def _held_lot(lot: Lot, trade_date: date, calendar: Calendar, suspended: list[tuple[date, date]]) -> HeldLot:
    matures_on = maturity(lot.holding_ends_on, calendar, suspended)
    plain = register.Lot(lot.id, lot.shares, lot.started_on, lot.registered_on, lot.holding_ends_on)
    is_provisional = matures_on >= trade_date and not calendar.covers(matures_on)
    return HeldLot(lot.shares, lot.started_on, matures_on, is_provisional, plain.is_redeemable(trade_date))
