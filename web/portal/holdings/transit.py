"""Money in transit: the register's orders, joined with what is recorded of the direct channel's payouts."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Q
from django.utils.translation import gettext as _

from core.money import ZERO
from custody.models import Payout
from custody.payouts.standing import OF_ADJUSTMENTS, listed_through, payouts_of
from registry.dealings import Event, Kind
from registry.models import DIRECT_CHANNEL
from registry.orders.following import Progress
from registry.review.steps import Working
from registry.transit import money_in_transit
from web.outcomes import class_names
from web.portal.payouts import hindrance
from web.templatetags.figures import money

PAID_SHOWN_FOR = timedelta(days=14)


class UnderWay(NamedTuple):
    amount: Decimal
    working: Working


def under_way(account: str, events: Sequence[Event], orders: Sequence[Progress], today: date) -> UnderWay:
    working = Working([_("Money that is on its way into a fund or back to you. It is not part of the total value.")])
    through = listed_through() or date.min
    unlisted = [
        each for each in events if each.distributor != DIRECT_CHANNEL or (each.trade_date > through and not each.line)
    ]
    for each in money_in_transit(account, unlisted, today, orders):
        if each.due_on:
            remark = _due(each.due_on)
        else:
            remark = _("Paid for %(day)s, and not yet in shares") % {"day": each.trade_date}
        working.add(f"{Kind(each.kind).label} · {each.share_class}", "", result=each.amount, remark=remark)
    if through != date.min or any(each.line for each in events):
        _add_payouts(working, account, through, today)
    return UnderWay(sum((step.result for step in working.steps), ZERO), working)


def _add_payouts(working: Working, account: str, through: date, today: date) -> None:
    """What is paid or held is told in a note, and not counted."""
    recent = Q(paid_on=None) | Q(paid_on__gte=today - PAID_SHOWN_FOR)
    payouts = list(payouts_of(account).filter(recent, Q(trade_date__lte=through) | Q(kind__in=OF_ADJUSTMENTS)))
    names = class_names() if payouts else {}
    for each in payouts:
        label = f"{each.get_kind_display()} · {names.get(each.share_class, each.share_class)}"
        if each.state == Payout.State.PAID:
            paid = _("¥%(amount)s was paid on %(day)s.") % {"amount": money(each.amount), "day": each.paid_on}
            working.notes.append(f"{label} · {paid}")
        elif each.is_held:
            working.notes.append(f"{label} · ¥{money(each.amount)} · {hindrance(each, today)}")
        else:
            working.add(label, "", result=each.amount, remark=hindrance(each, today) or _due(each.due_on))


def _due(day: date) -> str:
    return _("Due to you by %(day)s") % {"day": day}
