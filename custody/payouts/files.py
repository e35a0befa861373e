"""Making a payment file, and recording what the bank did with it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import F, OuterRef, QuerySet, Subquery
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit
from core.db import execute
from core.models import User
from core.money import ZERO, apportion
from core.problems import BadInput, Problem, Refused
from custody.models import PaymentFile, Payout
from custody.payouts.standing import REDEMPTIONS, is_held, payable, total_of
from registry.models import Account

PAYOUTS_LOCK = 81
BATCH = 2000
# Each of a payout's bank details, and the account's field that it is taken from.
BANK_DETAILS = {"payee": "name", "bank_name": "bank_name", "bank_account": "bank_account"}
OWED_FOR = (
    "kind",
    "source",
    "application_id",
    "freeze_id",
    "account",
    "share_class",
    "fund_id",
    "trade_date",
    "due_on",
)


def lock_payouts() -> None:
    """Whatever changes a payout takes turns, until its transaction ends."""
    execute("SELECT pg_advisory_xact_lock(%s, 0)", [PAYOUTS_LOCK])


def bank_details_now() -> dict[str, Subquery]:
    holder = Account.objects.filter(number=OuterRef("account"))
    return {name: Subquery(holder.values(field)) for name, field in BANK_DETAILS.items()}


@transaction.atomic
def make_file(by: User, today: date, due_by: date, fund: str = "", cash: Decimal | None = None) -> PaymentFile:
    """Set aside what is payable and due by a day. With `cash`, only a fund's redemptions, pro rata if it is short."""
    lock_payouts()
    chosen = payable().filter(due_on__lte=due_by)
    if fund:
        chosen = chosen.filter(fund=fund)
    if cash is not None:
        if not fund:
            raise BadInput([Problem(_("Choose the fund whose cash is short."), field="fund")])
        chosen = chosen.filter(kind__in=REDEMPTIONS)
    file = PaymentFile.objects.create(fund_id=fund or None, made_on=today, made_by=by.username)
    chosen.update(state=Payout.State.FILED, file=file, **bank_details_now())
    file.count, file.amount = total_of(file.payouts.all())
    if cash is not None and cash < file.amount:
        _cut_to(file, cash)
        file.left_owing = file.amount - cash
        file.count, file.amount = total_of(file.payouts.all())
    if not file.count:
        raise Refused(_("Nothing that can be paid is due by %(day)s.") % {"day": due_by})
    file.save()
    return file


def _cut_to(file: PaymentFile, cash: Decimal) -> None:
    """Each account gets its proportion, which goes to its oldest payouts first."""
    by_account = defaultdict(list)
    for payout in file.payouts.order_by("account", "due_on", "id"):
        by_account[payout.account].append(payout)
    claims = [sum((each.amount for each in payouts), ZERO) for payouts in by_account.values()]
    cut, rests, left_out = [], [], []
    for payouts, share in zip(by_account.values(), apportion(cash, claims), strict=True):
        for payout in payouts:
            part = min(share, payout.amount)
            share -= part
            if not part:
                left_out.append(payout.pk)
            elif part < payout.amount:
                rests.append(_owed_again(payout, payout.amount - part, payout.note))
                cut.append((payout.pk, part))
    execute(
        """UPDATE custody_payout p SET amount = cut.amount
           FROM unnest(%s::bigint[], %s::numeric[]) cut (id, amount) WHERE p.id = cut.id""",
        [[pk for pk, _part in cut], [part for _pk, part in cut]],
    )
    Payout.objects.bulk_create(rests, batch_size=BATCH)
    take_out(file.payouts.filter(pk__in=left_out))


def _owed_again(payout: Payout, amount: Decimal, note: str) -> Payout:
    return Payout(amount=amount, note=note, **{name: getattr(payout, name) for name in OWED_FOR})


def take_out(payouts: QuerySet[Payout]) -> None:
    """Of a file that nobody has approved."""
    payouts.update(state=Payout.State.OWED, file=None, **dict.fromkeys(BANK_DETAILS, ""))


def with_the_bank() -> QuerySet[Payout]:
    """In an approved file, and not returned."""
    states = (Payout.State.FILED, Payout.State.PAID)
    return Payout.objects.filter(file__state=PaymentFile.State.APPROVED, state__in=states)


def refuse_if_held(file: PaymentFile) -> None:
    if payout := file.payouts.filter(is_held(), state=Payout.State.FILED).first():
        cause = _("Account %(account)s has been frozen since this file was made, so %(reference)s must not be paid.")
        raise Refused(cause % {"account": payout.account, "reference": payout.reference})


@transaction.atomic
def hand_out(file: PaymentFile) -> Iterator[Payout]:
    """The lines for the bank. Those that are paid or returned are left out, so a second copy can't pay them again."""
    _refuse_unless_approved(file)
    refuse_if_held(file)
    PaymentFile.objects.filter(pk=file.pk).update(downloads=F("downloads") + 1)
    return file.payouts.filter(state=Payout.State.FILED).order_by("id").iterator()


@transaction.atomic
def mark_paid(by: User | None, file: PaymentFile, day: date, today: date, only: Iterable[int] | None = None) -> int:
    """All of a file that is still open, or `only` some. Gives how many were marked."""
    lock_payouts()
    _refuse_unless_approved(file)
    check_day(file, day, today)
    payouts = file.payouts.filter(state=Payout.State.FILED)
    count = (payouts if only is None else payouts.filter(pk__in=only)).update(state=Payout.State.PAID, paid_on=day)
    if count:
        audit.record(by, gettext_noop("Marked payouts as paid"), file.reference, count=count, day=day)
    return count


@transaction.atomic
def mark_returned(by: User | None, ids: Sequence[int], day: date, reason: str) -> int:
    """Their sums are owed again, for a later file."""
    lock_payouts()
    if not reason.strip():
        raise Refused(_("Say why the money was returned or not sent."))
    payouts = list(with_the_bank().filter(pk__in=ids).order_by("id"))
    if len(payouts) < len(set(ids)):
        raise Refused(_("Only a payout in an approved file can be returned, and only once."))
    Payout.objects.filter(pk__in=ids).update(state=Payout.State.RETURNED, returned_on=day, note=reason)
    Payout.objects.bulk_create([_owed_again(each, each.amount, reason) for each in payouts], batch_size=BATCH)
    for each in payouts:
        details = {"reference": each.reference, "amount": each.amount, "reason": reason}
        audit.record(by, gettext_noop("Marked a payout as returned"), each.account, **details)
    return len(payouts)


def check_day(file: PaymentFile, day: date, today: date) -> None:
    if not file.made_on <= day <= today:
        cause = _("The date at the bank must be from %(first)s, when the file was made, to today.")
        raise Refused(cause % {"first": file.made_on})


def _refuse_unless_approved(file: PaymentFile) -> None:
    if not PaymentFile.objects.filter(pk=file.pk, state=PaymentFile.State.APPROVED).exists():
        raise Refused(_("Payment file %(reference)s is not approved.") % {"reference": file.reference})
