"""The register's side of what doesn't match: money that should be on a statement, and isn't."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Max, Min
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from custody.bank.matching import not_credited, not_debited
from custody.bank.transfers import unmatched_transfers
from custody.models import BankStatement
from registry.models import Payment


class Missing(NamedTuple):
    day: date
    kind: str
    reference: str
    party: str
    amount: Decimal  # Above zero for money in.


def missing_from_statements(limit: int | None = None) -> list[Missing]:
    """Oldest first, from the first statement's first day to the last one's last."""
    days = tuple(BankStatement.objects.aggregate(Min("first_day"), Max("last_day")).values())
    if days[0] is None:
        return []
    payouts = not_debited().annotate(day=Coalesce("paid_on", "file__made_on")).filter(day__range=days)
    payments = Payment.objects.filter(trade_date__range=days, bank_line=None).exclude(received_at=None)
    missing = [
        Missing(each.day, each.get_kind_display(), each.reference, each.payee, -each.amount)
        for each in payouts.order_by("day", "id")[:limit]
    ]
    missing += [
        Missing(
            each.returned_on or days[1],
            _("Marked as returned, but it has not come back"),
            each.reference,
            each.payee,
            each.amount,
        )
        for each in not_credited().order_by("returned_on", "id")[:limit]
    ]
    for payment in payments.select_related("application").order_by("trade_date", "pk")[:limit]:
        order = payment.application
        if order.amount:
            missing.append(
                Missing(order.trade_date, order.get_type_display(), order.serial, order.account, order.amount)
            )
    missing += [
        Missing(each.day, each.get_side_display(), each.reference, str(each.party), each.amount)
        for each in unmatched_transfers().filter(day__range=days)[:limit]
    ]
    return sorted(missing, key=lambda each: each.day)[:limit]
