"""A purchase or subscription that the direct channel takes itself counts once its money is recorded as received.

What comes through files or `take_in` counts as paid.
"""

from collections.abc import Iterable
from datetime import date

from django.conf import settings
from django.db import transaction
from django.db.models import Exists, F, OuterRef, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit, clock
from core.models import User
from core.problems import Refused
from funds.calendar import ONE_DAY
from funds.operations import load_calendar
from registry.choices import Business, PaymentState
from registry.locks import lock_trade_dates
from registry.models import DIRECT_CHANNEL, Application, Payment
from registry.registrar import first_open_day

__all__ = [
    "PaymentState",
    "expect_payments",
    "first_payable_day",
    "payment_states",
    "record_payment",
    "undo_payment",
    "unpaid",
]

PAID_FOR = (Business.PURCHASE, Business.SUBSCRIBE)
IS_CANCELLED = Exists(
    Application.objects.filter(
        trade_date=OuterRef("trade_date"),
        account=OuterRef("account"),
        distributor=DIRECT_CHANNEL,
        type=Business.CANCEL,
        ref=OuterRef("application__serial"),
        submitted_at__gte=OuterRef("application__submitted_at"),
    )
)


def expect_payments(applications: Iterable[Application], *, instalments: bool = False) -> None:
    """For applications that were placed just now. The demo has no bank to wait for, so it pays at once."""
    Payment.objects.bulk_create(
        Payment(
            application=each,
            trade_date=each.trade_date,
            account=each.account,
            is_instalment=instalments,
            received_at=each.submitted_at if settings.DEMO else None,
        )
        for each in applications
        if each.type in PAID_FOR
    )


def payment_states(applications: Iterable[Application]) -> dict[int, PaymentState]:
    """By application id. One that has no payment to wait for, such as a redemption or a distributor's, is left out."""
    payments = Payment.objects.filter(pk__in=[each.pk for each in applications if each.type in PAID_FOR])
    rows = list(payments.values_list("pk", "trade_date", "received_at", IS_CANCELLED))
    if not rows:
        return {}
    open_from, states = first_payable_day(), {}
    for application, trade_date, received_at, is_cancelled in rows:
        unpaid = PaymentState.AWAITED if trade_date >= open_from else PaymentState.MISSED
        states[application] = PaymentState.RECEIVED if received_at else PaymentState.NOT_DUE if is_cancelled else unpaid
    return states


def first_payable_day() -> date:
    """An order that rests on a day which was closed afterwards goes with the next working day."""
    return load_calendar().before(first_open_day()) + ONE_DAY


def unpaid() -> QuerySet[Payment]:
    """Not received, and not cancelled. Narrow it by `trade_date`."""
    return Payment.objects.filter(~IS_CANCELLED, received_at=None)


@transaction.atomic
def record_payment(by: User | None, *applications: int, reference: str = "") -> int:
    """Record the money of all these applications or of none. Gives how many were not recorded already."""
    payments = [each for each in _changeable(applications) if not each.received_at]
    if cancelled := Payment.objects.filter(IS_CANCELLED, pk__in=[each.pk for each in payments]).first():
        text = _("Application %(id)s was cancelled, so no payment is due for it.")
        raise Refused(text % {"id": cancelled.application.serial})
    recorded: dict[str, object] = {
        "received_at": clock.now(),
        "recorded_by": by.username if by else "",
        "reference": reference,
    }
    return _change(by, gettext_noop("Recorded a payment"), payments, recorded)


@transaction.atomic
def undo_payment(by: User | None, *applications: int) -> int:
    """Take back what was recorded by mistake. Gives how many had been recorded."""
    payments = [each for each in _changeable(applications) if each.received_at]
    blank: dict[str, object] = {"received_at": None, "recorded_by": "", "reference": ""}
    return _change(by, gettext_noop("Undid a payment"), payments, blank)


def _changeable(applications: Iterable[int]) -> list[Payment]:
    """Locked, and with their trade dates held open as intake holds them, so that no change slips in behind a run."""
    asked = set(applications)
    payments = Payment.objects.filter(pk__in=asked)
    calendar = load_calendar()
    lock_trade_dates({calendar.on_or_after(day) for day in payments.values_list("trade_date", flat=True)}, shared=True)
    found = list(payments.select_related("application").select_for_update(of=["self"]).order_by("pk"))
    if len(found) < len(asked):
        raise Refused(_("Only a purchase or subscription that was placed here has a payment to record."))
    open_from = first_payable_day()
    if late := next((each for each in found if each.trade_date < open_from), None):
        text = _("Intake for %(day)s is closed, so the payment of application %(id)s can't be changed.")
        raise Refused(text % {"day": late.trade_date, "id": late.application.serial})
    return found


def _change(by: User | None, action: str, payments: list[Payment], values: dict[str, object]) -> int:
    Payment.objects.filter(pk__in=[each.pk for each in payments]).update(changes=F("changes") + 1, **values)
    for each in payments:
        details = {"serial": each.application.serial, "amount": each.application.amount}
        if reference := values["reference"] or each.reference:
            details["reference"] = str(reference)
        audit.record(by, action, each.account, **details)
    return len(payments)
