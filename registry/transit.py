"""What is under way for an account, as its holder sees it: money in transit, and shares promised to an order."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Exists, OuterRef

from core.money import ZERO
from funds.models import DividendPlan, ShareClass
from funds.operations import load_calendar
from registry.choices import Business, Status
from registry.dealings import Event, Kind, last_released_day
from registry.holdings import HeldPosition
from registry.models import Application, Confirmation, Decision, Deferral
from registry.payments import PaymentState, payment_states
from registry.review.large import payment_due


class Transit(NamedTuple):
    """Money paid for shares that are not confirmed yet or, with `due_on`, money on its way to the holder."""

    kind: str
    share_class: ShareClass
    trade_date: date
    amount: Decimal
    due_on: date | None = None


class ShareSplit(NamedTuple):
    """The parts add up to the position's shares."""

    redeemable: Decimal
    not_matured: Decimal
    pending: Decimal
    frozen: Decimal


def money_in_transit(account: str, events: Sequence[Event], today: date) -> list[Transit]:
    """`events` are the account's. The register is not told of a payout, so it counts until the day it is due."""
    classes = {each.code: each for each in ShareClass.objects.select_related("fund")}
    orders = [*_accepted_subscriptions(account), *_open_orders(account, last_released_day())]
    states = payment_states(orders)
    paid = [
        Transit(each.type, classes[each.share_class], each.trade_date, each.amount)
        for each in orders
        if each.amount and each.share_class in classes
        if states.get(each.pk, PaymentState.RECEIVED) == PaymentState.RECEIVED
    ]
    return paid + [each for each in _payouts(events, classes, today) if each.due_on and each.due_on >= today]


def splits_of(account: str, positions: Iterable[HeldPosition]) -> dict[int, ShareSplit]:
    """By position id. An order for more than can be sold will be rejected, so it holds nothing back."""
    released = last_released_day()
    deferrals = Deferral.objects.filter(posting__run__trade_date=released, account=account)
    deferred = list(deferrals.values_list("application__share_class", "application__distributor", "shares"))
    orders = _open_orders(account, released)
    splits = {}
    for position in positions:
        key = (position.share_class.code, position.distributor.code)
        pending = min(sum((row[2] for row in deferred if row[:2] == key), ZERO), position.redeemable)
        for order in orders:
            asked = order.shares if (order.share_class, order.distributor_id) == key else None
            if asked and pending + asked <= position.redeemable:
                pending += asked
        not_matured = position.shares - position.frozen - position.redeemable
        splits[position.id] = ShareSplit(position.redeemable - pending, not_matured, pending, position.frozen)
    return splits


def _open_orders(account: str, released: date) -> list[Application]:
    """Those whose run is not released yet, less any that the holder has asked to cancel."""
    later = Application.objects.filter(account=account, trade_date__gt=released)
    orders = list(later.order_by("trade_date", "submitted_at", "id"))
    cancelled = {(each.distributor_id, each.ref, each.trade_date) for each in orders if each.type == Business.CANCEL}
    return [each for each in orders if (each.distributor_id, each.serial, each.trade_date) not in cancelled]


def _accepted_subscriptions(account: str) -> list[Application]:
    shown = Confirmation.objects.filter(application=OuterRef("pk"), posting__run__released_at__isnull=False)
    subscriptions = Application.objects.filter(account=account, type=Business.SUBSCRIBE)
    return list(subscriptions.filter(Exists(shown), ~Exists(shown.exclude(status=Status.ACCEPTED))).order_by("id"))


def _payouts(events: Sequence[Event], classes: dict[str, ShareClass], today: date) -> Iterator[Transit]:
    calendar = load_calendar()
    delayed = Decision.objects.filter(payment_delay__gt=0)
    delays = {(each.fund_id, each.trade_date): each.payment_delay for each in delayed}
    plans = DividendPlan.objects.filter(paid_on__gte=today)
    paid_on = {(each.share_class_id, each.record_on): each.paid_on for each in plans}
    for event in events:
        share_class, due_on = classes[event.share_class], None
        if event.kind == Kind.CASH_DIVIDEND:
            due_on = paid_on.get((event.share_class, event.trade_date))
        elif event.kind in (Kind.REDEEM, Kind.FORCED_REDEEM):
            due_on = payment_due(event.trade_date, delays.get((share_class.fund_id, event.trade_date), 0), calendar)
        if due_on and event.money_out:
            yield Transit(event.kind, share_class, event.trade_date, event.money_out, due_on)
