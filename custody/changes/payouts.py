"""Approving a payment file, and delaying a day's redemption money."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import Max, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core.approvals import Change, Line, propose
from core.models import Approval, User
from core.problems import BadInput, Problem, Refused
from custody.models import PaymentFile, Payout
from custody.payouts.files import bank_details_now, lock_payouts, make_file, refuse_if_held, take_out
from custody.payouts.standing import REDEMPTIONS, UNPAID, total_of
from funds.operations import load_calendar
from registry.clearing.decisions import MAX_PAYMENT_DELAY
from registry.review.large import payment_due


@dataclass
class ApprovePaymentFile(Change):
    kind = "payment_file"
    title = gettext_noop("Approve a payment file")

    file: int

    def subject(self) -> str:
        return PaymentFile(pk=self.file).reference

    def compare(self) -> list[Line]:
        file = PaymentFile.objects.get(pk=self.file)
        refuse_if_held(file)
        if moved := file.payouts.exclude(**bank_details_now()).first():
            cause = _("The bank details of account %(account)s have changed. Decline this file, and make another.")
            raise Refused(cause % {"account": moved.account})
        lines = [Line(gettext_noop("Fund"), "", file.fund_id)] if file.fund_id else []
        lines.append(Line(gettext_noop("Number of payouts"), "", f"{file.count:,}"))
        lines.append(Line(gettext_noop("Sum to pay (yuan)"), "", f"{file.amount:,}"))
        if file.left_owing:
            lines.append(Line(gettext_noop("Left for later (yuan)"), "", f"{file.left_owing:,}"))
        return lines

    def apply(self) -> None:
        PaymentFile.objects.filter(pk=self.file).update(state=PaymentFile.State.APPROVED)

    def drop(self, by: User) -> None:
        lock_payouts()
        take_out(Payout.objects.filter(file=self.file))
        PaymentFile.objects.filter(pk=self.file).update(state=PaymentFile.State.DROPPED)


@transaction.atomic
def propose_file(
    by: User, today: date, due_by: date, fund: str = "", cash: Decimal | None = None, reason: str = ""
) -> tuple[PaymentFile, Approval]:
    file = make_file(by, today, due_by, fund, cash)
    return file, propose(ApprovePaymentFile(file.pk), by, reason)


@dataclass
class DelayPayouts(Change):
    """`days` count from T+7, so that one delay after another can't pass the limit."""

    kind = "delay_payouts"
    title = gettext_noop("Delay redemption money")

    fund: str
    trade_date: date
    days: int

    def subject(self) -> str:
        return f"{self.fund} {self.trade_date}"

    def compare(self) -> list[Line]:
        due_on = self._unpaid().aggregate(day=Max("due_on"))["day"]
        amount = f"{total_of(self._unpaid()).amount:,}"
        return [
            Line(gettext_noop("Money due"), str(due_on), str(self._due_on())),
            Line(gettext_noop("Sum to pay (yuan)"), amount, amount),
        ]

    def apply(self) -> None:
        if not 1 <= self.days <= MAX_PAYMENT_DELAY:
            cause = _("Payment can be delayed by 1 to %(most)s working days.") % {"most": MAX_PAYMENT_DELAY}
            raise BadInput([Problem(cause, field="days")])
        lock_payouts()
        if not self._unpaid().filter(due_on__lt=self._due_on()).update(due_on=self._due_on()):
            raise Refused(_("This fund has no unpaid redemption of that trade date that is due any sooner."))

    def _due_on(self) -> date:
        return payment_due(self.trade_date, self.days, load_calendar())

    def _unpaid(self) -> QuerySet[Payout]:
        return Payout.objects.filter(fund=self.fund, trade_date=self.trade_date, kind__in=REDEMPTIONS, state__in=UNPAID)
