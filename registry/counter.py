"""What staff do for one account: open, change and close it, and enter its applications."""

from datetime import date
from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import Exists, OuterRef, Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit
from core.db import execute, fetch
from core.masking import masked
from core.models import User
from core.problems import BadInput, Problem, Refused
from funds.operations import load_calendar
from registry import contacts, documents
from registry.accounts import (
    NewAccount,
    compacted,
    contact_faults,
    document_in_use,
    find_faults,
    holder_of_document,
    live_account,
    open_accounts,
)
from registry.choices import Status
from registry.freezes import standing_freezes
from registry.holdings import deferrals_of, holdings_of, unreleased_runs
from registry.intake import place_order
from registry.locks import lock_register
from registry.models import DIRECT_CHANNEL, Account, Application, Confirmation
from registry.payments import record_payment
from registry.plans import end_plans_of
from registry.registrar import first_uncleared_day, next_trade_date

IDENTITY = ("name", "investor_type", "document_type", "document_number", "document_expires_on")


@transaction.atomic
def open_account(by: User, today: date, **details: Any) -> Account:
    """Under the next free number. `details` are the other fields of `NewAccount`."""
    new = compacted(NewAccount(free_numbers(1)[0], **details))
    faults = dict(find_faults(new))
    if not new.document_number:
        faults["document_number"] = _("a value is needed")
    if new.document_expires_on and new.document_expires_on < today:
        faults["document_expires_on"] = _("the document has expired")
    if faults:
        raise BadInput(Problem(cause, field=field) for field, cause in faults.items())
    open_accounts([new])
    account = Account.objects.get(number=new.number)
    audit.record(by, gettext_noop("Opened an account"), account.number, document=masked(account.document_number))
    return account


def free_numbers(count: int) -> list[str]:
    """Twelve digits, after the highest so far. A number that an application or a sign-in names is not free.

    Nobody else is given numbers until the transaction ends.
    """
    lock_account_numbers()
    # The last million are left out, so that one imported 999999999999 can't use the numbers up.
    highest = fetch(
        """SELECT number FROM registry_account WHERE number < '999999' AND number ~ '^[0-9]{12}$'
           ORDER BY number DESC LIMIT 1"""
    )
    start = int(highest[0][0]) + 1 if highest else 1
    free: list[str] = []
    while missing := count - len(free):
        numbers = [f"{serial:012}" for serial in range(start, start + missing)]
        used = set(Account.objects.filter(number__in=numbers).values_list("number", flat=True))
        for model in (Application, User):
            used.update(model.objects.filter(account__in=numbers).values_list("account", flat=True))
        free += [number for number in numbers if number not in used]
        start += missing
    return free


def lock_account_numbers() -> None:
    execute("SELECT pg_advisory_xact_lock(hashtextextended('next account number', 1))")


@transaction.atomic
def change_contact(by: User | None, number: str, *, phone: str, email: str, address: str) -> None:
    """By the holder, or on approval: whoever has the contact can get a code for the sign-in."""
    account = live_account(number)
    faults = contact_faults(phone, email, address)
    if problems := [Problem(cause, field=field) for field, cause in faults.items() if cause]:
        raise BadInput(problems)
    given = {"phone": phone, "email": email, "address": address}
    if changed := {field: value for field, value in given.items() if value != getattr(account, field)}:
        Account.objects.filter(number=number).update(**changed)
        steps = {field: f"{getattr(account, field)} → {value}" for field, value in changed.items()}
        audit.record(by, gettext_noop("Changed contact details"), number, **steps)
        contacts.alert(account, gettext_noop("The contact details were changed"))


@transaction.atomic
def change_identity(new: NewAccount) -> None:
    """Give an account the name, investor type and document of `new`. It needs a second person."""
    lock_register()
    account = live_account(new.number)
    new = new._replace(document_number=documents.compact(new.document_number))
    faults = find_faults(new)
    if account.document_number and not new.document_type:
        faults.append(("document_type", _("a document can be replaced, but not removed")))
    if faults:
        raise BadInput(Problem(cause, field=field) for field, cause in faults)
    changed = {field: getattr(new, field) for field in IDENTITY if getattr(new, field) != getattr(account, field)}
    if not changed:
        raise Refused(_("Nothing is changed."))
    if changed.keys() & {"document_number", "investor_type"} and (other := holder_of_document(new)):
        raise BadInput([Problem(document_in_use(other), field="document_number")])
    try:
        with transaction.atomic():
            Account.objects.filter(number=new.number).update(**changed)
    except IntegrityError:
        holder = Account.objects.get(document_type=new.document_type, document_number=new.document_number)
        raise BadInput([Problem(document_in_use(holder.number), field="document_number")]) from None


def why_not_closable(number: str) -> list[str]:
    day = next_trade_date(load_calendar())
    positions, applications = Account(number).positions, Application.objects.filter(account=number)
    outcomes = Confirmation.objects.filter(application=OuterRef("pk"))
    awaiting_fund = Exists(outcomes.filter(status=Status.ACCEPTED)) & ~Exists(outcomes.exclude(status=Status.ACCEPTED))
    pending = Q(trade_date__gte=first_uncleared_day()) | (Q(type="subscribe") & awaiting_fund)
    found = {
        _("It holds shares."): positions.filter(shares__gt=0).exists(),
        _("It has money-market income that is not yet in shares."): positions.exclude(accrued=0).exists(),
        _("It has applications that are not yet confirmed."): applications.filter(pending).exists(),
        _("It has a deferred redemption."): deferrals_of(number).exists(),
        _("It is under a freeze or a pledge."): bool(standing_freezes(number, day)),
    }
    reasons = [reason for reason, applies in found.items() if applies]
    # An undo would give a closed account its shares or its applications back.
    run = None if reasons else unreleased_runs().first()
    if run and (holdings_of(number, day) or applications.filter(trade_date__gte=run.trade_date).exists()):
        reasons.append(_("The run of %(day)s dealt with it, and is not released yet.") % {"day": run.trade_date})
    return reasons


@transaction.atomic
def close_account(by: User | None, number: str, today: date) -> None:
    lock_register()
    live_account(number)
    # First, so that no instalment is placed behind the check. A refusal brings the plans back.
    end_plans_of(by, number, today)
    if reasons := why_not_closable(number):
        raise Refused(" ".join([_("This account can't be closed."), *reasons]))
    Account.objects.filter(number=number).update(closed_on=today)
    audit.record(by, gettext_noop("Closed an account"), number)


@transaction.atomic
def reopen_account(by: User | None, number: str) -> None:
    """A closed account keeps its document, so a holder who comes back gets the same account."""
    lock_register()
    if not Account.objects.filter(number=number).exclude(closed_on=None).update(closed_on=None):
        raise Refused(_("This account is not closed."))
    audit.record(by, gettext_noop("Reopened an account"), number)


@transaction.atomic
def enter_application(
    by: User, serial: str, account: str, type: str, share_class: str, *, is_paid: bool = False, **details: Any
) -> Application:
    """`place_order`, on the audit trail. Sending a `serial` again gives the first application back."""
    # The lock that `place_order` takes, but sooner, so that a double click is recorded once.
    execute("SELECT pg_advisory_xact_lock(hashtextextended(%s, 0))", [serial])
    is_repeat = Application.objects.filter(distributor=DIRECT_CHANNEL, serial=serial).exists()
    application = place_order(serial, account, type, share_class, **details)
    if not is_repeat:
        given = {name: value for name, value in details.items() if value not in (None, "")}
        action = gettext_noop("Entered an application")
        audit.record(by, action, account, serial=serial, type=type, share_class=share_class, **given)
        if is_paid:
            record_payment(by, application.pk)
    return application
