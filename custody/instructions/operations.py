"""An instruction's way from draft to executed. Each step locks its row, so of two at once the second is refused."""

from datetime import datetime

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit, clock
from core.clock import BEIJING
from core.models import User
from core.money import ZERO
from core.pdf import in_chinese
from core.problems import BadInput, Problem, Refused
from core.roles import Role
from custody.instructions.payables import payables
from custody.instructions.signers import limit_of
from custody.instructions.sources import DEBTS
from custody.instructions.timing import earliest_arrival
from custody.models import BankAccount, PaymentInstruction
from custody.settlement.booking import lock_settlements
from funds.models import Fund
from funds.operations import load_calendar, terms_on

State = PaymentInstruction.State
Use = BankAccount.Use


@transaction.atomic
def draft(fund: Fund, source: str, source_id: int, by: User, now: datetime) -> PaymentInstruction:
    if not by.has_role(Role.OPERATOR):
        raise Refused(_("Only an operator drafts an instruction."))
    funds = Fund.objects.filter(pk=fund.pk)
    # A fund's drafts take turns, so that two can't take off the same credit.
    funds.select_for_update(no_key=True).get()
    owed = next((each for each in payables(funds) if (each.source, each.source_id) == (source, source_id)), None)
    if owed is None:
        raise Refused(_("There is nothing to draft: it has an instruction already, or is no longer owed."))
    instruction = PaymentInstruction.objects.create(
        fund=fund,
        source=source,
        source_id=source_id,
        purpose=owed.purpose,
        amount=owed.amount,
        due_at=owed.due_at,
        value_at=owed.due_at,
        drafted_by=by,
        drafted_at=now,
        **_parties(fund, DEBTS[source].payee(source_id)),
    )
    _record(by, gettext_noop("Drafted a payment instruction"), instruction, payee=instruction.payee_number)
    return instruction


def why_not_sign(instruction: PaymentInstruction, by: User, now: datetime) -> str | None:
    limit = limit_of(by, instruction.fund.manager, now.date())
    if limit is None:
        return _("You are not on the authorisation list of %(manager)s today.") % {"manager": instruction.fund.manager}
    if instruction.amount > limit:
        return _("The amount is over your limit of ¥%(limit)s.") % {"limit": f"{limit:,}"}
    return None


def value_if_signed(instruction: PaymentInstruction, now: datetime) -> datetime:
    cut_off = terms_on(now.date())[instruction.fund_id].instruction_cut_off
    return max(instruction.due_at, earliest_arrival(now, cut_off, load_calendar())).astimezone(BEIJING)


@transaction.atomic
def sign(instruction_id: int, by: User, now: datetime, *, accept_late: bool = False) -> PaymentInstruction:
    """Signing sends it to the custodian. A late one needs `accept_late`, and gets the earliest time that can be met."""
    # Or its transfer could be recorded by hand in the same moment.
    lock_settlements()
    instruction = _locked(instruction_id, State.DRAFT)
    if cause := why_not_sign(instruction, by, now) or why_outdated(instruction):
        raise Refused(cause)
    instruction.value_at = value_if_signed(instruction, now)
    if instruction.is_late and not accept_late:
        message = _("It is too late for the time that it is due. Sign it as late, to arrive by %(time)s.")
        raise Refused(message % {"time": f"{instruction.arrives_by:%Y-%m-%d %H:%M}"})
    instruction.state, instruction.signed_by, instruction.signed_at = State.SIGNED, by, now
    instruction.signing_limit = limit_of(by, instruction.fund.manager, now.date()) or ZERO
    instruction.save()
    action = gettext_noop("Signed a payment instruction")
    _record(by, action, instruction, value_at=instruction.arrives_by, late=instruction.is_late)
    return instruction


def is_custodian_of(instruction: PaymentInstruction, by: User) -> bool:
    return by.has_role(Role.CUSTODIAN) and by.custodian == instruction.fund.custodian


@transaction.atomic
def execute(instruction_id: int, by: User, now: datetime, reference: str = "") -> PaymentInstruction:
    """The custodian has paid it, which settles its source."""
    lock_settlements()
    instruction = _for_custodian(instruction_id, by)
    if cause := why_outdated(instruction):
        raise Refused(cause)
    _close(instruction, State.EXECUTED, by, now, reference, gettext_noop("Executed a payment instruction"))
    DEBTS[instruction.source].record_paid(instruction, by)
    return instruction


@transaction.atomic
def refuse(instruction_id: int, by: User, now: datetime, refusal: str, note: str) -> PaymentInstruction:
    instruction = _for_custodian(instruction_id, by)
    if refusal not in PaymentInstruction.Refusal.values:
        raise BadInput([Problem(_("Choose why you refuse it."), field="refusal")])
    instruction.refusal = refusal
    return _close(instruction, State.REFUSED, by, now, note, gettext_noop("Refused a payment instruction"))


def may_withdraw(instruction: PaymentInstruction, by: User, now: datetime) -> bool:
    return by.has_role(Role.OPERATOR) or limit_of(by, instruction.fund.manager, now.date()) is not None


@transaction.atomic
def withdraw(instruction_id: int, by: User, now: datetime, note: str) -> PaymentInstruction:
    instruction = _locked(instruction_id, *PaymentInstruction.OPEN)
    if not may_withdraw(instruction, by, now):
        raise Refused(_("Only an operator or one of the manager’s signers withdraws an instruction."))
    return _close(instruction, State.WITHDRAWN, by, now, note, gettext_noop("Withdrew a payment instruction"))


@transaction.atomic
def withdraw_for_calendar(instruction_id: int) -> None:
    """Its day has moved. Two people approved that, so nobody has to withdraw it by hand."""
    lock_settlements()
    instruction = _locked(instruction_id, *PaymentInstruction.OPEN)
    with in_chinese():
        note = _("The trading calendar has changed")
    _close(instruction, State.WITHDRAWN, None, clock.now(), note, gettext_noop("Withdrew a payment instruction"))


def why_outdated(instruction: PaymentInstruction) -> str | None:
    """What has changed since it was drafted, so that it must not be paid."""
    debts = DEBTS[instruction.source]
    if cause := debts.why_outdated(instruction):
        return cause
    payee = debts.payee(instruction.source_id)
    if any(getattr(instruction, field) != value for field, value in _parties(instruction.fund, payee).items()):
        return _("A bank account has changed. Withdraw or refuse the instruction, and draft it again.")
    return None


def _parties(fund: Fund, payee: Use) -> dict[str, str]:
    kept = {account.use: account for account in BankAccount.objects.filter(fund=fund)}
    if missing := [str(use.label) for use in (Use.CUSTODY, payee) if use not in kept]:
        message = _("Enter these bank accounts of fund %(fund)s first: %(accounts)s.")
        raise Refused(message % {"fund": fund.code, "accounts": ", ".join(missing)})
    parties = {"payer": kept[Use.CUSTODY], "payee": kept[payee]}
    return {
        f"{party}_{part}": getattr(parties[party], part) for party in parties for part in ("name", "bank", "number")
    }


def _locked(instruction_id: int, *states: State) -> PaymentInstruction:
    instruction = PaymentInstruction.objects.select_for_update().get(pk=instruction_id)
    if instruction.state not in states:
        message = _("That can't be done to this instruction. Its state is: %(state)s.")
        raise Refused(message % {"state": instruction.get_state_display()})
    return instruction


def _for_custodian(instruction_id: int, by: User) -> PaymentInstruction:
    instruction = _locked(instruction_id, State.SIGNED)
    if not is_custodian_of(instruction, by):
        raise Refused(_("Only the fund’s own custodian executes or refuses an instruction."))
    return instruction


def _close(
    instruction: PaymentInstruction, state: State, by: User | None, now: datetime, note: str, action: str
) -> PaymentInstruction:
    instruction.state, instruction.closed_by, instruction.closed_at, instruction.note = state, by, now, note
    instruction.save()
    details = {"refusal": instruction.refusal, "note": note}
    _record(by, action, instruction, **{key: value for key, value in details.items() if value})
    return instruction


def _record(by: User | None, action: str, instruction: PaymentInstruction, **details: object) -> None:
    audit.record(by, action, instruction.number, amount=instruction.amount, purpose=instruction.purpose, **details)
