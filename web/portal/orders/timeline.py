"""An order's way from being submitted to its money, as steps that are done, to come, or stopped."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _

from custody.models import Payout
from funds.calendar import Calendar
from funds.operations import terms_on
from registry.choices import Business, PaymentState, Status
from registry.models import Application
from registry.orders.following import MoneyDue, Progress, maturity_of
from registry.review.large import payment_due
from web.portal.payouts import hindrance
from web.templatetags.figures import moment, money, shares

DONE, TO_COME, WARNING = "done", "to-come", "warning"


class Milestone(NamedTuple):
    state: str
    title: str
    when: str = ""
    note: str = ""


def timeline(
    progress: Progress, payment: PaymentState | None, dues: list[MoneyDue], calendar: Calendar, today: date
) -> list[Milestone]:
    application = progress.application
    steps = [Milestone(DONE, _("Submitted"), moment(application.submitted_at))]
    if payment and payment != PaymentState.NOT_DUE:
        steps.append(_payment(payment, application.trade_date))
    if progress.cancelled_at:
        note = _("What you paid is refunded.") if payment == PaymentState.RECEIVED else ""
        return [*steps, Milestone(DONE, str(Status.CANCELLED.label), moment(progress.cancelled_at), note)]
    for each in progress.confirmations:
        state = WARNING if each.status == Status.REJECTED else DONE
        title = each.get_status_display() if each.type == application.type else each.get_type_display()
        steps.append(Milestone(state, title, str(each.confirmed_on), each.get_reason_display()))
    steps += _confirmations_to_come(progress, payment, calendar)
    if matures_on := maturity_of(progress, calendar):
        is_known = matures_on <= today or calendar.covers(matures_on)
        note = "" if is_known else _("Provisional: that year’s holidays are not known yet.")
        steps.append(Milestone(DONE if matures_on <= today else TO_COME, _("Can be sold from"), str(matures_on), note))
    for due in dues:
        note = _("¥%(amount)s reaches you by this day.") % {"amount": money(due.amount)}
        steps.append(Milestone(DONE if due.day <= today else TO_COME, _("Money due"), str(due.day), note))
    if application.type == Business.REDEEM and not progress.confirmations:
        steps.append(Milestone(TO_COME, _("Money due"), _expected(payment_due(application.trade_date, 0, calendar))))
    return steps


def payout_step(payout: Payout, today: date) -> Milestone:
    """For one of `payouts_of`."""
    is_refund, amount = payout.kind == Payout.Kind.REFUND, {"amount": money(payout.amount)}
    if payout.state == Payout.State.PAID:
        note = _("¥%(amount)s was paid to your bank account ending in %(digits)s.")
        title = _("Refund paid") if is_refund else _("Money paid")
        return Milestone(DONE, title, str(payout.paid_on), note % (amount | {"digits": payout.bank_account[-4:]}))
    title = _("Refund due") if is_refund else _("Money due")
    if cause := hindrance(payout, today):
        return Milestone(WARNING, title, str(payout.due_on), f"¥{amount['amount']} · {cause}")
    return Milestone(TO_COME, title, str(payout.due_on), _("¥%(amount)s reaches you by this day.") % amount)


def _payment(payment: PaymentState, trade_date: date) -> Milestone:
    if payment == PaymentState.RECEIVED:
        return Milestone(DONE, str(payment.label))
    note = _("The order counts only if its money is received before intake closes for %(day)s.") % {"day": trade_date}
    return Milestone(WARNING, str(payment.label), note=note)


def _confirmations_to_come(progress: Progress, payment: PaymentState | None, calendar: Calendar) -> Iterator[Milestone]:
    application = progress.application
    if payment == PaymentState.MISSED:
        if not progress.confirmations:
            yield Milestone(TO_COME, _("To be rejected as unpaid"), _expected(calendar.after(application.trade_date)))
    elif progress.still_deferred:
        note = _("%(shares)s shares wait for the next day of redemptions, and get its NAV.")
        yield Milestone(TO_COME, _("Awaiting confirmation"), note=note % {"shares": shares(progress.still_deferred)})
    elif progress.awaits_the_fund or not progress.confirmations:
        yield Milestone(TO_COME, _("Awaiting confirmation"), _expected(_confirmed_on(application, calendar)))


def _confirmed_on(application: Application, calendar: Calendar) -> date:
    """A subscription gets its shares on the day that its fund takes effect."""
    funds = terms_on(date.max).values() if application.type == Business.SUBSCRIBE else ()
    effective = [fund.effective for fund in funds for each in fund.classes if each.code == application.share_class]
    return max([calendar.after(application.trade_date), *effective])


def _expected(day: date) -> str:
    return _("Expected on %(day)s") % {"day": day}
