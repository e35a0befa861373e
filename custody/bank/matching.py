"""Finding what each line is for. Amounts must agree to the fen, and nothing is matched twice."""

import re
from collections import defaultdict
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet, Subquery
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit
from core.db import execute
from core.models import User
from core.problems import Refused
from custody.bank.transfers import match_transfers
from custody.models import BankLine, PaymentFile, Payout
from custody.payouts.files import lock_payouts, mark_paid, mark_returned, with_the_bank
from custody.payouts.standing import total_of
from registry.documents import compact
from registry.models import Account, Payment
from registry.payments import IS_CANCELLED, first_payable_day, record_payment

State = BankLine.State
# How far from an order's trade date, or from the day a payout was marked paid, a statement may show its money.
BOOKED_WITHIN = timedelta(days=10)


@transaction.atomic
def match_lines(by: User | None) -> int:
    """Try every line that is not matched. Gives how many are now."""
    lock_payouts()
    lines = list(BankLine.objects.filter(state=State.UNMATCHED).order_by("booked_on", "id"))
    if not lines:
        return 0
    for step in (_match_files, _match_payouts, _match_returns, _match_orders, _match_transfers):
        tried = [each for each in lines if each.state == State.UNMATCHED]
        step(by, tried)
        _store([each for each in tried if each.state != State.UNMATCHED])
    return sum(each.state == State.MATCHED for each in lines)


def _store(found: list[BankLine]) -> None:
    execute(
        """UPDATE custody_bankline line
           SET (state, payout_id, file_id, payment_id, settlement_id)
               = (f.state, f.payout, f.file, f.payment, f.transfer)
           FROM unnest(%s::bigint[], %s::text[], %s::bigint[], %s::bigint[], %s::bigint[], %s::bigint[])
                f (id, state, payout, file, payment, transfer)
           WHERE line.id = f.id""",
        [
            [getattr(each, name) for each in found]
            for name in ("pk", "state", "payout_id", "file_id", "payment_id", "settlement_id")
        ],
    )


def not_debited() -> QuerySet[Payout]:
    """Sent to the bank, and on no statement, alone or in its file's total."""
    debits = BankLine.objects.filter(payout=OuterRef("pk"), amount__lt=0)
    return with_the_bank().filter(~Exists(debits), file__bank_line=None)


def _was_debited() -> Q:
    debits = BankLine.objects.filter(payout=OuterRef("pk"), amount__lt=0)
    in_total = Q(file__bank_line__isnull=False) & ~Q(state=Payout.State.RETURNED)
    return Q(Exists(debits)) | in_total | Q(file__bank_line__amount=-F("file__amount"))


def not_credited() -> QuerySet[Payout]:
    """Marked as returned, though the statements show the money going out and not coming back."""
    return Payout.objects.filter(_was_debited(), state=Payout.State.RETURNED).exclude(bank_lines__amount__gt=0)


def _named(line: BankLine, prefix: str, digits: int) -> int | None:
    found = re.search(rf"{prefix}(\d{{{digits}}})(?!\d)", line.memo, re.IGNORECASE)
    return int(found[1]) if found else None


def _match_files(by: User | None, lines: list[BankLine]) -> None:
    """A bank may debit a file's total in one line, with or without what was marked as not sent."""
    for line in lines:
        if line.amount < 0 and not _named(line, "PO", 10) and (number := _named(line, "PF", 6)):
            files = PaymentFile.objects.filter(pk=number, state=PaymentFile.State.APPROVED)
            file = files.filter(made_on__lte=line.booked_on, bank_line=None).first()
            if not file or BankLine.objects.filter(payout__file=file, amount__lt=0).exists():
                continue
            if -line.amount in (file.amount, total_of(with_the_bank().filter(file=file)).amount):
                mark_paid(by, file, line.booked_on, line.booked_on)
                line.state, line.file = State.MATCHED, file
                line.save()


def _match_payouts(by: User | None, lines: list[BankLine]) -> None:
    """By our reference in the note or, where there is none, by the payee's account."""
    debits = [each for each in lines if each.amount < 0]
    # One that was marked as returned by hand still has its debit to be found.
    returned = Payout.objects.filter(state=Payout.State.RETURNED, file__bank_line=None).exclude(
        bank_lines__amount__lt=0
    )
    amounts = {-each.amount for each in debits}
    free = {
        each.pk: each
        for payouts in (not_debited(), returned)
        for each in payouts.filter(amount__in=amounts).select_related("file").order_by("id")
    }
    by_payee = defaultdict(list)
    for each in free.values():
        by_payee[compact(each.bank_account), each.amount].append(each.pk)
    paid: dict[tuple[Any, date], list[int]] = defaultdict(list)
    for line in sorted(debits, key=lambda line: not _named(line, "PO", 10)):
        number = _named(line, "PO", 10)
        for pk in [number] if number else by_payee[line.party_account, -line.amount]:
            payout = free.get(pk)
            # An equal sum that was paid to the same holder long ago is not this one.
            if payout and payout.paid_on and not number and abs(line.booked_on - payout.paid_on) > BOOKED_WITHIN:
                continue
            if payout and payout.file and payout.amount == -line.amount and payout.file.made_on <= line.booked_on:
                line.state, line.payout = State.MATCHED, free.pop(pk)
                paid[payout.file, line.booked_on].append(pk)
                break
    for (file, day), ids in paid.items():
        mark_paid(by, file, day, day, ids)


def _match_returns(by: User | None, lines: list[BankLine]) -> None:
    """Only by our reference: other money from a holder may be for a purchase.

    And only once its debit is seen, or a statement that lost its minus signs would have everyone paid twice.
    """
    credits = [(each, number) for each in lines if each.amount > 0 and (number := _named(each, "PO", 10))]
    sent = Payout.objects.filter(file__state=PaymentFile.State.APPROVED).exclude(bank_lines__amount__gt=0)
    free = sent.filter(_was_debited() | Q(state=Payout.State.RETURNED)).in_bulk([number for _line, number in credits])
    for line, number in credits:
        if number in free and free[number].amount == line.amount:
            payout = free.pop(number)
            line.state, line.payout = State.MATCHED, payout
            if payout.state != Payout.State.RETURNED:
                mark_returned(by, [number], line.booked_on, line.memo)


def _match_orders(by: User | None, lines: list[BankLine]) -> None:
    """Money from the holder's own bank account is recorded. If only a note or a name fits, it is proposed."""
    credits = [each for each in lines if each.amount > 0 and not _named(each, "PO", 10)]
    if not credits:
        return
    index: dict[tuple[Decimal, str, str], list[Any]] = defaultdict(list)
    for each in _open_payments(credits):
        order = each.application
        for key in (("note", order.serial.upper()), ("bank", compact(each.bank or "")), ("name", each.holder)):
            if key[1]:
                index[order.amount, *key].append(each)
    taken, open_from = set(), first_payable_day()
    # Lines that name their order go first, so that a line which names none can't take it.
    for way in ("note", "bank", "name"):
        for line in (each for each in credits if each.state == State.UNMATCHED):
            words = {"note": re.findall(r"[\w-]+", line.memo.upper(), re.ASCII), "bank": [line.party_account]}
            fits = [each for word in words.get(way, [line.party]) for each in index.get((line.amount, way, word), ())]
            fits = [each for each in fits if each.pk not in taken and _is_in_time(each, line, open_from)]
            if not fits:
                continue
            payment = fits[0]
            taken.add(payment.pk)
            is_own = bool(line.party_account) and line.party_account == compact(payment.bank or "")
            line.payment = payment
            line.state = State.MATCHED if is_own or (payment.received_at and way == "note") else State.PROPOSED
            if line.state == State.MATCHED and not payment.received_at:
                record_payment(by, payment.pk, reference=line.reference)


def _match_transfers(by: User | None, lines: list[BankLine]) -> None:
    """A holder's money is no transfer, whatever its amount: a payout that was debited twice must stay in sight."""
    lines = [each for each in lines if not _named(each, "PO", 10) and not _named(each, "PF", 6)]
    holders = Account.objects.filter(bank_account__in={each.party_account for each in lines} - {""})
    theirs = set(holders.values_list("bank_account", flat=True))
    match_transfers([each for each in lines if each.party_account not in theirs])


def _open_payments(credits: list[BankLine]) -> QuerySet[Any]:
    holder = Account.objects.filter(number=OuterRef("account"))
    payments = Payment.objects.filter(
        trade_date__gte=credits[0].booked_on - BOOKED_WITHIN,
        application__amount__in={each.amount for each in credits},
        bank_line=None,
    ).exclude(IS_CANCELLED, received_at=None)
    named = payments.annotate(holder=Subquery(holder.values("name")), bank=Subquery(holder.values("bank_account")))
    return named.select_related("application").order_by("trade_date", "pk")


def _is_in_time(payment: Payment, line: BankLine, open_from: date) -> bool:
    """Money for an order that can no longer be paid stays unmatched, for staff to send back."""
    is_near = abs(line.booked_on - payment.trade_date) <= BOOKED_WITHIN
    return is_near and (payment.received_at is not None or payment.trade_date >= open_from)


@transaction.atomic
def accept_match(by: User, line_id: int) -> None:
    line = _line(line_id, State.PROPOSED)
    if line.payment and not line.payment.received_at:
        record_payment(by, line.payment.pk, reference=line.reference)
    line.state = State.MATCHED
    line.save()
    audit.record(by, gettext_noop("Accepted a bank line’s match"), line.reference, line=line.pk, amount=line.amount)


@transaction.atomic
def explain_line(by: User, line_id: int, note: str) -> None:
    """Set aside a line that is for nothing in the register, such as interest or a charge."""
    line = _line(line_id, State.UNMATCHED, State.PROPOSED)
    if not note.strip():
        raise Refused(_("Say what this line is for."))
    line.state, line.payment, line.note = State.EXPLAINED, None, note
    line.save()
    audit.record(by, gettext_noop("Explained a bank line"), line.reference, line=line.pk, amount=line.amount, note=note)


def _line(line_id: int, *states: str) -> BankLine:
    lock_payouts()
    if line := BankLine.objects.filter(pk=line_id, state__in=states).first():
        return line
    raise Refused(_("This has been dealt with already."))
