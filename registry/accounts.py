"""Opening accounts, one or a million at a time."""

import re
from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core.db import copy_rows, execute, fetch
from core.problems import BadInput, Problem, Refused
from funds.terms import INVESTOR_TYPES
from registry import contacts, documents
from registry.codes import code_fault
from registry.intake import MAX_PROBLEMS, Receipt
from registry.models import Account

MAX_TEXT = 200
PHONE = re.compile(r"\+?[0-9(][0-9 ()-]{3,28}[0-9]")
BANK_ACCOUNT = re.compile(r"[0-9A-Z][0-9A-Z-]{4,38}[0-9A-Z]")


class NewAccount(NamedTuple):
    """Only the first three are needed. A document needs its type and number; no expiry means that it has none."""

    number: str
    name: str
    investor_type: str
    line: int | None = None  # Its place in a file, for error messages.
    document_type: str = ""
    document_number: str = ""
    document_expires_on: date | None = None
    phone: str = ""
    email: str = ""
    address: str = ""
    bank_name: str = ""
    bank_account: str = ""


DETAILS = NewAccount._fields[4:]
NO_DETAILS = NewAccount("", "", "")[4:]
COLUMNS = ", ".join(["number", "name", "investor_type", *DETAILS])
# Of two accounts with one document number. An identity number or a credit code is its holder's whatever type it is
# entered as, but a product may be opened under its manager's code.
SAME_DOCUMENT = f"""old.document_number <> '' AND new.number <> old.number
    AND (new.document_type = old.document_type OR length(old.document_number) = {documents.NATIONAL_LENGTH}
         AND 'product' NOT IN (new.investor_type, old.investor_type))"""


@transaction.atomic
def open_accounts(accounts: Iterable[NewAccount], file: str = "") -> Receipt:
    """Open them all or none. One that is here already changes nothing; its number with other content is refused.

    A detail that is left empty is not compared. A problem's field is that of `NewAccount`, or `account`.
    """
    problems: list[Problem] = []
    execute(f"CREATE TEMP TABLE opening AS SELECT {COLUMNS}, 0 AS line FROM registry_account WITH NO DATA")
    copy_rows("opening", ", ".join(NewAccount._fields), _sound(accounts, file, problems))
    [(arrived,)] = fetch("SELECT count(*) FROM opening")
    taken = execute(
        f"INSERT INTO registry_account ({COLUMNS}) SELECT {COLUMNS} FROM opening ORDER BY number, line "
        "ON CONFLICT DO NOTHING"
    )
    if taken < arrived:
        problems += _other_content(file)
    problems += _documents_in_use(file, of_any_length=taken < arrived)
    if problems:
        raise BadInput(sorted(problems, key=lambda problem: problem.line or 0))
    execute("DROP TABLE opening")
    return Receipt(taken, arrived - taken)


def live_account(number: str, field: str = "") -> Account:
    """The account, which must exist and not be closed."""
    account = Account.objects.filter(number=number).first()
    if account is None or account.closed_on:
        cause = _("account %(number)s is closed") if account else _("there is no account %(number)s")
        raise BadInput([Problem(cause % {"number": number}, field=field)])
    return account


@transaction.atomic
def change_bank(number: str, bank_name: str, bank_account: str) -> None:
    """It needs a second person, since the holder's money is paid there."""
    account, bank_account = live_account(number), documents.compact(bank_account)
    faults = _bank_faults(bank_name, bank_account)
    if problems := [Problem(cause, field=field) for field, cause in faults.items() if cause]:
        raise BadInput(problems)
    if (bank_name, bank_account) == (account.bank_name, account.bank_account):
        raise Refused(_("Nothing is changed."))
    Account.objects.filter(number=number).update(bank_name=bank_name, bank_account=bank_account)
    contacts.alert(account, gettext_noop("The bank details were changed"))


def compacted(account: NewAccount) -> NewAccount:
    """With its document's and bank account's numbers as they are stored."""
    if not account.document_number and not account.bank_account:
        return account
    document_number, bank_account = map(documents.compact, (account.document_number, account.bank_account))
    return account._replace(document_number=document_number, bank_account=bank_account)


def find_faults(account: NewAccount) -> list[tuple[str, str]]:
    """Why an account can't be stored, as (field, cause). It is `compacted`."""
    found = []
    if cause := code_fault(account.number):
        found.append(("account", cause))
    if cause := text_fault(account.name):
        found.append(("name", cause))
    if account.investor_type not in INVESTOR_TYPES:
        found.append(("investor_type", _("it must be one of: %(choices)s") % {"choices": ", ".join(INVESTOR_TYPES)}))
    if account[4:] != NO_DETAILS:
        faults = _document_faults(account) | contact_faults(account.phone, account.email, account.address)
        faults |= _bank_faults(account.bank_name, account.bank_account)
        found += [(field, cause) for field, cause in faults.items() if cause]
    return found


def text_fault(text: str) -> str | None:
    if not text or "\0" in text or text.isspace():
        return _("a value is needed")
    return _("it may have at most %(most)s characters") % {"most": MAX_TEXT} if len(text) > MAX_TEXT else None


def contact_faults(phone: str, email: str, address: str) -> dict[str, str | None]:
    faults = {"address": text_fault(address) if address else None}
    if phone and not PHONE.fullmatch(phone):
        faults["phone"] = _("a phone number has 5 to 30 digits, spaces and + ( ) -")
    if email:
        try:
            validate_email(email)
        except ValidationError:
            faults["email"] = _("it is not an e-mail address")
    return faults


def holder_of_document(new: NewAccount) -> str | None:
    """The other account that has its document. It is `compacted`."""
    rows = fetch(
        f"""SELECT old.number FROM (VALUES (%s, %s, %s)) new (number, investor_type, document_type),
                 registry_account old
            WHERE old.document_number = %s AND {SAME_DOCUMENT} LIMIT 1""",
        [new.number, new.investor_type, new.document_type, new.document_number],
    )
    return rows[0][0] if rows else None


def document_in_use(number: str) -> str:
    return _("this document belongs to account %(number)s, and one document has one account") % {"number": number}


def _document_faults(account: NewAccount) -> dict[str, str | None]:
    if not account.document_type:
        is_needed = account.document_number or account.document_expires_on
        return {"document_type": _("a value is needed") if is_needed else None}
    return {
        "document_type": documents.type_fault(account.document_type, account.investor_type),
        "document_number": documents.number_fault(account.document_type, account.document_number),
    }


def _bank_faults(bank_name: str, bank_account: str) -> dict[str, str | None]:
    if not bank_name and not bank_account:
        return {}
    fault = text_fault(bank_account)
    if not fault and not BANK_ACCOUNT.fullmatch(bank_account):
        fault = _("a bank account number has 6 to 40 digits, letters and hyphens")
    return {"bank_name": text_fault(bank_name), "bank_account": fault}


def _sound(accounts: Iterable[NewAccount], file: str, problems: list[Problem]) -> Iterator[NewAccount]:
    for account in map(compacted, accounts):
        if not (faults := find_faults(account)):
            yield account
        elif len(problems) < MAX_PROBLEMS:
            problems += [Problem(cause, file, account.line, field) for field, cause in faults]


def _other_content(file: str) -> Iterator[Problem]:
    differs = " ".join(
        f"WHEN new.{column}::text <> '' AND new.{column} IS DISTINCT FROM old.{column} THEN '{column}'"
        for column in ("name", "investor_type", *DETAILS)
    )
    cause = _("account %(number)s is already there with another %(field)s")
    for line, number, field in fetch(
        f"""SELECT * FROM (SELECT line, number, CASE {differs} END AS field
                           FROM opening new JOIN registry_account old USING (number)) compared
            WHERE field IS NOT NULL ORDER BY line LIMIT {MAX_PROBLEMS}"""
    ):
        yield Problem(cause % {"number": number, "field": field}, file, line, field)


def _documents_in_use(file: str, *, of_any_length: bool) -> Iterator[Problem]:
    for line, number in fetch(
        f"""SELECT line, old.number FROM opening new JOIN registry_account old USING (document_number)
            WHERE (%s OR length(new.document_number) = {documents.NATIONAL_LENGTH}) AND {SAME_DOCUMENT}
            ORDER BY line LIMIT {MAX_PROBLEMS}""",
        [of_any_length],
    ):
        yield Problem(document_in_use(number), file, line, "document_number")
