"""Closing a month. Its bills are what payment instructions pay."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import Sum
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit, clock
from core.db import execute
from core.models import User
from core.money import ZERO
from core.problems import Refused
from custody.fees.accrual import MonthFees, month_fees
from custody.fees.split import split_service_fees
from custody.instructions.payables import payables
from custody.models import FeeBill, FeeKind, PaymentInstruction, ServiceFeePart
from custody.registers import first_unreleased_day
from funds.calendar import Calendar
from funds.models import Fund
from funds.operations import load_calendar


@dataclass(frozen=True)
class StandingBill:
    bill: FeeBill
    # The one that pays it, unless that was refused or withdrawn.
    instruction: PaymentInstruction | None
    # A bill that is negative, or that an earlier excess covers, needs no payment.
    is_owed: bool
    is_overdue: bool


def lock_fees() -> None:
    """Imports and closings take turns. Readers don't wait."""
    execute("LOCK TABLE custody_netassets IN SHARE ROW EXCLUSIVE MODE")


def unbilled(fees: MonthFees) -> dict[FeeKind, Decimal]:
    """What has accrued beyond the month's bills, for each fee where that is known and is not zero."""
    bills = FeeBill.objects.filter(fund=fees.fund, month=fees.month)
    billed = dict(bills.values_list("kind").annotate(Sum("amount")))
    left = {kind: total - billed.get(kind, ZERO) for kind in FeeKind if (total := fees.total(kind)) is not None}
    return {kind: amount for kind, amount in left.items() if amount}


def standing_bills(fees: MonthFees, today: date) -> list[StandingBill]:
    bills = FeeBill.objects.filter(fund=fees.fund, month=fees.month).order_by("id").in_bulk()
    if not bills:
        return []
    source = PaymentInstruction.Source.FEE
    live = PaymentInstruction.objects.filter(source=source, source_id__in=bills, state__in=PaymentInstruction.LIVE)
    paying = {each.source_id: each for each in live}
    owed = {each.source_id for each in payables(Fund.objects.filter(pk=fees.fund.pk)) if each.source == source}
    owed |= {key for key, each in paying.items() if each.state in PaymentInstruction.OPEN}
    return [
        StandingBill(bill, paying.get(key), key in owed, key in owed and bill.due_on < today)
        for key, bill in bills.items()
    ]


def why_not_close(fees: MonthFees, calendar: Calendar, today: date) -> str | None:
    if today <= fees.last:
        return _("The month has not ended yet.")
    if fees.missing_days:
        days = ", ".join(dict.fromkeys(str(day.base_on) for day in fees.missing_days))
        return _("Net assets are missing for %(days)s. Import them first.") % {"days": days}
    waiting = first_unreleased_day(calendar)
    if waiting < fees.last:
        return _("The run of %(day)s is not released yet, so the shares may still change.") % {"day": waiting}
    return None


@transaction.atomic
def close_month(fund: Fund, month: date, by: User | None, today: date) -> list[FeeBill]:
    """Bill what has accrued and is not billed yet, and split the sales service fee. Gives the new bills."""
    lock_fees()
    calendar = load_calendar()
    fees = month_fees(fund, month, calendar, today)
    if cause := why_not_close(fees, calendar, today):
        raise Refused(cause)
    if not (amounts := unbilled(fees)):
        raise Refused(_("Nothing is left to bill for this month."))
    earlier = list(FeeBill.objects.filter(fund=fund, month=month).values_list("kind", flat=True))
    bills = FeeBill.objects.bulk_create(
        FeeBill(
            fund=fund,
            month=month,
            kind=kind,
            number=earlier.count(kind) + 1,
            amount=amount,
            due_on=max(fees.due_on, calendar.on_or_after(today)) if earlier else fees.due_on,
            billed_at=clock.wall_time(),
        )
        for kind, amount in amounts.items()
    )
    ServiceFeePart.objects.filter(share_class__fund=fund, month=month).delete()
    ServiceFeePart.objects.bulk_create(split_service_fees(fees, calendar))
    action = gettext_noop("Billed a correction of fees") if earlier else gettext_noop("Closed a month’s fees")
    audit.record(by, action, f"{fund.code} {month:%Y-%m}", **{kind: str(amount) for kind, amount in amounts.items()})
    return bills
