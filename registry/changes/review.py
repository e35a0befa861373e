"""The decisions that a trial asks for. Each is tied to the figures that its proposer saw."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core.approvals import Change, Line
from core.problems import Refused
from funds.operations import load_calendar
from registry.clearing import current_run, decide, decisions_for, nudge, rule_on_holder_limit
from registry.locks import lock_register
from registry.models import Application, Decision, LargeDay, Run
from registry.review.holder_limit import Case, cases_of
from registry.review.large import (
    DAYS_BEFORE_DELAY,
    Choice,
    LargeRedemption,
    cash_needed,
    days_in_a_row,
    effect_of,
    payment_due,
)
from registry.review.steps import written, written_rate
from registry.review.totals import is_out_of_date


def _fact(label: str, value: object) -> Line:
    return Line(label, str(value), str(value))


def _refuse_if_out_of_date(run: Run) -> None:
    if is_out_of_date(run):
        raise Refused(_("The day's inputs have changed since this trial. Run the trial again."))


@dataclass
class DecideLargeRedemption(Change):
    kind = "large_redemption"
    title = gettext_noop("Decision on a large redemption")

    fund: str
    trade_date: date
    base: Decimal
    net_redemption: Decimal
    requested: Decimal
    accept: Decimal | None
    defer_holder_excess: bool
    payment_delay: int = 0

    def subject(self) -> str:
        return f"{self.fund} {self.trade_date}"

    def compare(self) -> list[Line]:
        if (day := self._large_day()) is None:
            return []
        large, calendar = LargeRedemption.of(day), load_calendar()
        effect = effect_of(large, Choice(self.accept, self.defer_holder_excess))
        [cash] = cash_needed(large, [effect])
        standing = decisions_for(self.trade_date, [day]).get(self.fund)
        before, after = _in_words(standing) if standing else ("", "", ""), _in_words(self)
        due_before = payment_due(self.trade_date, standing.payment_delay if standing else 0, calendar)
        return [
            _fact(gettext_noop("Base: shares at the previous close"), written(large.base)),
            _fact(gettext_noop("Shares asked out"), written(large.requested)),
            _fact(gettext_noop("Net redemption"), written(large.net_redemption)),
            _fact(gettext_noop("Large days in a row"), days_in_a_row(large, calendar)),
            Line(gettext_noop("Part of the base to accept"), before[0], after[0], in_words=True),
            Line(gettext_noop("Defer a holder's excess first"), before[1], after[1], in_words=True),
            Line(gettext_noop("Shares accepted"), "", written(effect.accepted)),
            Line(gettext_noop("Shares deferred"), "", written(effect.deferred)),
            Line(gettext_noop("Shares that lapse"), "", written(effect.lapsed)),
            Line(gettext_noop("Cash needed, before fees"), "", "" if cash is None else written(cash)),
            Line(gettext_noop("Delay of payment, in working days"), before[2], after[2]),
            Line(
                gettext_noop("Payment due by"),
                str(due_before),
                str(payment_due(self.trade_date, self.payment_delay, calendar)),
            ),
        ]

    def apply(self) -> None:
        lock_register()
        day = self._large_day()
        if day is None or (day.base, day.net_redemption, day.requested) != (
            self.base,
            self.net_redemption,
            self.requested,
        ):
            raise Refused(_("The day's figures have moved since they were shown. Look at them again."))
        _refuse_if_out_of_date(day.run)
        if self.payment_delay and days_in_a_row(LargeRedemption.of(day), load_calendar()) < DAYS_BEFORE_DELAY:
            raise Refused(_("Payment can be delayed only from the second large-redemption day in a row."))
        decide(
            self.fund,
            self.trade_date,
            accept=self.accept,
            defer_holder_excess=self.defer_holder_excess,
            requested=self.requested,
            payment_delay=self.payment_delay,
        )
        nudge()

    def _large_day(self) -> LargeDay | None:
        run = current_run()
        return run.large_days.filter(fund=self.fund).first() if run and run.trade_date == self.trade_date else None


def _in_words(decision: Decision | DecideLargeRedemption) -> tuple[str, str, str]:
    return (
        gettext_noop("Accept all") if decision.accept is None else written_rate(decision.accept),
        gettext_noop("Yes") if decision.defer_holder_excess else gettext_noop("No"),
        str(decision.payment_delay),
    )


@dataclass
class RuleOnHolderLimit(Change):
    kind = "holder_limit"
    title = gettext_noop("Ruling on the single-holder limit")

    application: int
    quantity: Decimal | None  # None waives the limit.
    reason: str

    def subject(self) -> str:
        application = Application.objects.get(pk=self.application)
        return f"{application.account} {application.distributor_id} {application.serial}"

    def compare(self) -> list[Line]:
        if (case := self._case(current_run())) is None:
            return []
        before = (case.ruling.quantity or case.asked) if case.ruling else Decimal(0)
        after = self.quantity or case.asked
        parts = [written_rate(case.part_of_fund(each) or Decimal(0)) for each in (before, after)]
        return [
            _fact(gettext_noop("Class code"), case.target.code),
            _fact(gettext_noop("Applied for"), written(case.asked)),
            _fact(gettext_noop("Single-holder limit"), written_rate(case.target.fund.max_holder or Decimal(1))),
            Line(
                gettext_noop("Amount confirmed") if case.application.amount else gettext_noop("Shares confirmed"),
                written(before),
                written(after),
            ),
            Line(gettext_noop("The account's part of the fund"), parts[0], parts[1]),
            Line(gettext_noop("Reason for the ruling"), case.ruling.reason if case.ruling else "", self.reason),
        ]

    def apply(self) -> None:
        lock_register()
        run = current_run()
        if run is None or (case := self._case(run)) is None:
            raise Refused(_("The day's trial does not hold this application back under the single-holder limit."))
        _refuse_if_out_of_date(run)
        if self.quantity is not None and case.is_over(self.quantity):
            text = _("At most %(most)s keeps the account under the limit. Confirm less, or waive the limit.")
            raise Refused(text % {"most": written(case.most)})
        rule_on_holder_limit(self.application, self.quantity, self.reason)
        nudge()

    def _case(self, run: Run | None) -> Case | None:
        return next((each for each in cases_of(run) if each.application.pk == self.application), None) if run else None
