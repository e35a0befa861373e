"""Carrying instructions out when their time comes, and settling which day's files answer them."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from core.problems import Refused
from funds.operations import load_calendar
from registry.exchange.inbound.business import STEPS, NeedsStaff, When
from registry.exchange.inbound.rejections import DECLINED, Rejected, as_rejection
from registry.exchange.return_codes import SUCCESS
from registry.holdings import unreleased_runs
from registry.locks import lock_register
from registry.models import Instruction
from registry.registrar import next_trade_date

State = Instruction.State


def answer(instruction: Instruction, day: date, rejection: Rejected | None = None) -> None:
    """`day` is the first whose files can still carry it. It is not saved."""
    instruction.state, instruction.answered_for = State.ANSWERED, max(day, instruction.trade_date or day)
    instruction.return_code, instruction.cause = (rejection.code, str(rejection)) if rejection else (SUCCESS, "")


def carry_out(instruction: Instruction, day: date) -> None:
    """All of it or nothing. It is not saved."""
    try:
        with transaction.atomic():
            STEPS[instruction.business_code].do(instruction, day)
    except NeedsStaff:
        instruction.state = State.WITH_STAFF
    except Refused as refusal:
        answer(instruction, day, as_rejection(refusal))
    else:
        answer(instruction, day)


@transaction.atomic
def carry_out_due() -> None:
    """Those of the next day to clear, and any that are left from before, in the order in which they came."""
    waiting = Instruction.objects.filter(state=State.WAITING)
    if not waiting.exists():
        return
    lock_register()
    day = next_trade_date(load_calendar())
    due = waiting.filter(trade_date__lte=day)
    if unreleased_runs().exists():
        due = due.exclude(business_code__in=[code for code, step in STEPS.items() if step.when is When.ALL_RELEASED])
    for instruction in due.order_by("trade_date", "id").iterator():
        carry_out(instruction, day)
        instruction.save()


@transaction.atomic
def decide(instruction_id: int, note: str, *, accept: bool) -> None:
    """Staff's answer, which needs a second person. The note is the evidence on file, or why it is turned down."""
    lock_register()
    instruction = Instruction.objects.filter(pk=instruction_id, state=State.WITH_STAFF).first()
    if instruction is None:
        raise Refused(_("This has been dealt with already."))
    if not note.strip():
        raise Refused(_("Name the documents that are on file, or say why it is turned down."))
    if accept:
        instruction.state, instruction.evidence = State.WAITING, note
    else:
        answer(instruction, next_trade_date(load_calendar()), Rejected(DECLINED, note))
    instruction.save()
    carry_out_due()
