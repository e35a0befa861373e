"""What is under way for an account, as its holder sees it: money in transit, and shares promised to an order."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import F, Sum

from core.money import ZERO
from funds.models import DividendPlan, ShareClass
from funds.operations import load_calendar
from registry.dealings import Event, Kind
from registry.holdings import HeldPosition
from registry.models import Decision, FreezeGain, Run
from registry.orders.following import Progress, Stage, orders_of, progress_of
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


def open_orders(account: str) -> list[Progress]:
    return progress_of(list(orders_of(account, Stage.OPEN).order_by("trade_date", "submitted_at", "id")))


def money_in_transit(
    account: str, events: Sequence[Event], today: date, under_way: Sequence[Progress] | None = None
) -> list[Transit]:
    """A payout among the account's `events` counts until the day it is due. Leave out those whose fate is known.

    `under_way` is the account's `open_orders`, if the caller has them.
    """
    classes = {each.code: each for each in ShareClass.with_side_pockets.select_related("fund")}
    under_way = open_orders(account) if under_way is None else under_way
    orders = [each.application for each in under_way]
    states = payment_states(orders)
    # A capped offering accepts a part, and refunds the rest.
    refunds = {each.application.pk: each.refunded for each in under_way}
    paid = [
        Transit(each.type, classes[each.share_class], each.trade_date, each.amount - refunds[each.pk])
        for each in orders
        if each.amount and each.share_class in classes
        if states.get(each.pk, PaymentState.RECEIVED) == PaymentState.RECEIVED
    ]
    return paid + [each for each in _payouts(account, events, classes, today) if each.due_on and each.due_on >= today]


def splits_of(
    account: str, positions: Iterable[HeldPosition], under_way: Sequence[Progress] | None = None
) -> dict[int, ShareSplit]:
    """By position id. An order for more than can be sold will be rejected, so it holds nothing back."""
    orders = open_orders(account) if under_way is None else under_way
    splits = {}
    for position in positions:
        key, pending = (position.share_class.code, position.distributor.code), ZERO
        for each in orders:
            order = each.application
            if (order.share_class, order.distributor_id) != key:
                continue
            if each.still_deferred:
                pending = min(pending + each.still_deferred, position.redeemable)
            elif order.shares and pending + order.shares <= position.redeemable:
                pending += order.shares
        not_matured = ZERO if position.has_stopped else position.shares - position.frozen - position.redeemable
        splits[position.id] = ShareSplit(position.redeemable - pending, not_matured, pending, position.frozen)
    return splits


def _payouts(account: str, events: Sequence[Event], classes: dict[str, ShareClass], today: date) -> Iterator[Transit]:
    events = [each for each in events if each.money_out or each.line]
    if not events:
        return
    calendar = load_calendar()
    delayed = Decision.objects.filter(
        payment_delay__gt=0,
        fund__large_days__run__trade_date=F("trade_date"),
        fund__large_days__run__state=Run.State.POSTED,
    )
    delays = {(each.fund_id, each.trade_date): each.payment_delay for each in delayed}
    plans = DividendPlan.objects.filter(paid_on__gte=today)
    paid_on = {(each.share_class_id, each.record_on): each.paid_on for each in plans}
    held_back = _dividends_held_back(account)
    for event in events:
        share_class, due_on, amount = classes[event.share_class], None, event.money_out
        if event.kind == Kind.CASH_DIVIDEND:
            due_on = paid_on.get((event.share_class, event.trade_date))
            amount -= held_back.get((*event.position, event.trade_date), ZERO)
        elif event.kind in (Kind.REDEEM, Kind.FORCED_REDEEM):
            due_on = payment_due(event.trade_date, delays.get((share_class.fund_id, event.trade_date), 0), calendar)
        elif event.line:
            due_on, amount = event.due_on, amount - event.held_back
        if due_on and amount > 0:
            yield Transit(event.kind, share_class, event.trade_date, amount, due_on)


def _dividends_held_back(account: str) -> dict[tuple[str, str, date], Decimal]:
    """By class, distributor and record date: the cash that a freeze keeps from the holder."""
    gains = FreezeGain.objects.filter(freeze__account=account, cash__gt=0)
    sums = gains.values_list("position__share_class", "position__distributor", "posting__run__trade_date")
    return {(code, distributor, day): cash for code, distributor, day, cash in sums.annotate(total=Sum("cash"))}
