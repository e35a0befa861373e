"""What a distributor may do to accounts, by file or by API. Each refusal is a `Rejected`, with its return code."""

import json
from collections.abc import Mapping, Sequence
from datetime import date
from operator import attrgetter
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit
from core.db import copy_rows, execute
from registry import counter
from registry.accounts import NewAccount, compacted, contact_faults, find_faults
from registry.codes import code_fault
from registry.documents import NATIONAL_LENGTH, compact
from registry.exchange.inbound import rejections as codes
from registry.exchange.inbound.rejections import Rejected, bad_field
from registry.exchange.inbound.standing import is_registered, speaks_for
from registry.holdings import deferrals_of
from registry.models import Account, Application, Position, TradingAccount
from registry.registrar import first_uncleared_day

DETAILS = ("phone", "email", "address", "bank_name", "bank_account")
# What a new fund account takes over. The distributor pays the holder, so the bank details stay with it.
STATED = (*counter.IDENTITY, "phone", "email", "address")
ADD_TRADING_ACCOUNTS = """
    INSERT INTO registry_tradingaccount (distributor_id, account_id, number, branch, details)
    SELECT %s, * FROM jsonb_to_recordset(%s::jsonb) AS new (account text, number text, branch text, details jsonb)
    ON CONFLICT (account_id, distributor_id, number)
    DO UPDATE SET branch = excluded.branch, details = excluded.details, closed_on = NULL
"""


class Opening(NamedTuple):
    """A trading account for a holder, whose `number` is empty unless the distributor names the fund account."""

    holder: NewAccount
    trading_account: str
    branch: str = ""


def own_account(distributor: str, number: str) -> Account:
    """A live account that the distributor has a trading account or a position for. Any other seems not to exist."""
    if not (
        is_registered(distributor, number) or Position.objects.filter(account=number, distributor=distributor).exists()
    ):
        raise no_such_account(number)
    account = Account.objects.get(number=number)
    if account.closed_on:
        raise _closed(account)
    return account


def check_speaks_for(distributor: str, account: str) -> None:
    if not speaks_for(distributor, account):
        raise not_registered()


def no_such_account(number: str) -> Rejected:
    return Rejected(codes.NO_SUCH_ACCOUNT, _("there is no account %(number)s") % {"number": number})


def not_registered() -> Rejected:
    return Rejected(codes.NO_SUCH_ACCOUNT, _("this needs a trading account: register one with a 008 first"))


def open_trading_account(distributor: str, opening: Opening, today: date) -> str:
    """Gives the number of the holder's fund account, which is opened, or reopened, if need be."""
    [outcome] = open_trading_accounts(distributor, [opening], today, reopen=True)
    if isinstance(outcome, Rejected):
        raise outcome
    return outcome


@transaction.atomic
def open_trading_accounts(
    distributor: str, openings: Sequence[Opening], today: date, *, reopen: bool = False
) -> list[str | Rejected]:
    """For each, its fund account's number or its rejection, in a fixed number of queries."""
    numbers = iter(counter.free_numbers(len(openings)))
    holders = [compacted(each.holder) for each in openings]
    named = Account.objects.in_bulk([each.number for each in holders if each.number])
    documented = Account.objects.filter(document_number__in=[each.document_number for each in holders])
    known = {(each.document_type, each.document_number): each for each in documented.exclude(document_number="")}
    national = {each.document_number for each in known.values() if _has_national_number(each)}
    live = TradingAccount.objects.filter(distributor=distributor, closed_on=None)
    in_use = set(live.filter(number__in=[each.trading_account for each in openings]).values_list("account", "number"))
    outcomes: list[str | Rejected] = []
    accounts, links = [], []
    for holder, (_holder, trading_account, branch) in zip(holders, openings, strict=True):
        document = (holder.document_type, holder.document_number)
        account = named.get(holder.number) if holder.number else known.get(document)
        try:
            _check_opening(holder, trading_account, branch, today)
            if account or holder.number:
                account = _same_holder(distributor, account, holder, reopen=reopen)
            elif _has_national_number(holder) and holder.document_number in national:
                raise bad_field("document_type", _("the document's account has another type of document"))
            else:
                if _has_national_number(holder):
                    national.add(holder.document_number)
                stated = {field: getattr(holder, field) for field in STATED}
                accounts.append(account := known.setdefault(document, Account(next(numbers), **stated)))
            if (account.number, trading_account) in in_use:
                raise Rejected(codes.TRADING_ACCOUNT_IS_OPEN, _("this trading account is open already"))
        except Rejected as rejection:
            outcomes.append(rejection)
            continue
        in_use.add((account.number, trading_account))
        details = {field: value for field in DETAILS if (value := getattr(holder, field))}
        links.append({"account": account.number, "number": trading_account, "branch": branch, "details": details})
        outcomes.append(account.number)
    copy_rows("registry_account", ", ".join(("number", *STATED)), map(attrgetter("number", *STATED), accounts))
    execute(ADD_TRADING_ACCOUNTS, [distributor, json.dumps(links)])
    if links:
        action = gettext_noop("Opened trading accounts")
        audit.record(None, action, distributor, trading_accounts=len(links), new_accounts=len(accounts))
    return outcomes


def _has_national_number(holder: Account | NewAccount) -> bool:
    """Such a number has one account, whatever type it is sent as. A product may use its manager's."""
    return len(holder.document_number) == NATIONAL_LENGTH and holder.investor_type != "product"


def _check_opening(holder: NewAccount, trading_account: str, branch: str, today: date) -> None:
    faults = dict(find_faults(holder._replace(number=holder.number or "0", bank_name="", bank_account="")))
    if not holder.document_number:
        faults["document_number"] = _("a value is needed")
    if holder.document_expires_on and holder.document_expires_on < today:
        faults["document_expires_on"] = _("the document has expired")
    _reject_any({**faults, "trading_account": code_fault(trading_account), "branch": branch and code_fault(branch)})


def _same_holder(distributor: str, account: Account | None, holder: NewAccount, *, reopen: bool) -> Account:
    """The rejections say nothing of the account, which may be another distributor's customer."""
    if account and not account.document_number:
        own_account(distributor, account.number)
    elif not account or (account.document_type, account.document_number) != (
        holder.document_type,
        holder.document_number,
    ):
        raise no_such_account(holder.number)
    if compact(account.name) != compact(holder.name):
        raise bad_field("name", _("the document's account is in another name"))
    if account.investor_type != holder.investor_type:
        raise bad_field("investor_type", _("the document's account is of another type of investor"))
    if account.closed_on and not reopen:
        raise _closed(account)
    if account.closed_on:
        counter.reopen_account(None, account.number)
        account.closed_on = None
    return account


@transaction.atomic
def change_details(distributor: str, account: str, trading_account: str, details: Mapping[str, str]) -> TradingAccount:
    """Change the distributor's copy of any of `DETAILS`. The account's own, which the portal rests on, stay."""
    own_account(distributor, account)
    if not is_registered(distributor, account):
        raise not_registered()
    faults = contact_faults(*(details.get(field, "") for field in ("phone", "email", "address")))
    _reject_any({**faults, "trading_account": code_fault(trading_account)})
    # Trades may have come under a further number, which was never registered.
    link, _is_new = TradingAccount.objects.select_for_update().get_or_create(
        account_id=account, distributor_id=distributor, number=trading_account
    )
    if link.closed_on:
        raise _no_trading_account(trading_account)
    link.details |= {field: details[field] for field in DETAILS if field in details}
    link.save(update_fields=["details"])
    return link


@transaction.atomic
def remove_trading_account(distributor: str, account: str, trading_account: str, today: date) -> None:
    """The last one stays for as long as the account holds or awaits anything at this distributor."""
    own_account(distributor, account)
    mine = {"account": account, "distributor": distributor}
    links = TradingAccount.objects.filter(**mine, closed_on=None)
    if not links.filter(number=trading_account).update(closed_on=today):
        raise _no_trading_account(trading_account)
    if not links.exists() and (
        Position.objects.filter(**mine).exclude(shares=0, accrued=0).exists()
        or Application.objects.filter(**mine, trade_date__gte=first_uncleared_day()).exists()
        or deferrals_of(account).filter(application__distributor=distributor).exists()
    ):
        raise Rejected(codes.HOLDS_SHARES, _("it holds shares, or has applications that are not yet confirmed"))
    audit.record(
        None, gettext_noop("Removed a trading account"), account, distributor=distributor, number=trading_account
    )


@transaction.atomic
def close_account(distributor: str, account: str, today: date) -> None:
    """With the distributor's trading accounts. Another distributor's must have been removed first."""
    own_account(distributor, account)
    check_speaks_for(distributor, account)
    links = TradingAccount.objects.filter(account=account, closed_on=None)
    # The reasons would tell of the holder's business elsewhere.
    if links.exclude(distributor=distributor).exists() or counter.why_not_closable(account):
        raise Rejected(codes.HOLDS_SHARES, _("the account is still in use, so it can't be closed"))
    counter.close_account(None, account, today)
    links.update(closed_on=today)


def _reject_any(faults: Mapping[str, str | None]) -> None:
    for field, cause in faults.items():
        if cause:
            raise bad_field(field, cause)


def _closed(account: Account) -> Rejected:
    return Rejected(codes.ACCOUNT_CLOSED, _("account %(number)s is closed") % {"number": account.number})


def _no_trading_account(number: str) -> Rejected:
    return bad_field("trading_account", _("there is no trading account %(number)s") % {"number": number})
