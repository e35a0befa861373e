"""What each business code does, other than a trade. A step notes its result on the instruction, or refuses."""

from collections.abc import Callable
from datetime import date
from enum import Enum, auto
from typing import NamedTuple

from django.utils.translation import gettext as _

from core.problems import BadInput
from registry import counter
from registry.accounts import NewAccount, find_faults
from registry.codes import code_fault
from registry.documents import compact
from registry.exchange.inbound import accounts, values
from registry.exchange.inbound import rejections as codes
from registry.exchange.inbound.rejections import Rejected, bad_field
from registry.exchange.inbound.standing import is_registered
from registry.exchange.outbound.records import Series
from registry.freezes import lift_freeze, not_over_on, place_freeze, standing_freezes
from registry.models import Account, Distributor, Freeze, Instruction, Position, TradingAccount, Transfer
from registry.transfers import TransferOrder, transfer_shares

FREEZE_KINDS = {**dict.fromkeys("0134", Freeze.Kind.FREEZE), "2": Freeze.Kind.PLEDGE}
OPENINGS = ("001", "008")


class NeedsStaff(Exception):
    """It is sound so far, but two of the registrar's staff must agree to it."""


class When(Enum):
    AT_ONCE = auto()
    NEXT_TO_CLEAR = auto()  # Once the days before its own are posted.
    ALL_RELEASED = auto()  # And released, since it would bar their undo.


class Step(NamedTuple):
    file_type: str
    when: When
    do: Callable[[Instruction, date], None]


def opening_of(instruction: Instruction) -> accounts.Opening:
    fields = instruction.fields
    if instruction.business_code == "008":
        values.needed(fields, "TAAccountID")
    return accounts.Opening(
        values.holder_of(fields), fields.get("TransactionAccountID", ""), fields.get("BranchCode", "")
    )


def own_account_of(instruction: Instruction) -> Account:
    """The fund account that it names, or else the only one that has its trading account."""
    if not instruction.account:
        number = values.needed(instruction.fields, "TransactionAccountID")
        links = TradingAccount.objects.filter(distributor=instruction.distributor_id, number=number, closed_on=None)
        instruction.account = only_account(number, list(links.values_list("account", flat=True)))
    return accounts.own_account(instruction.distributor_id, instruction.account)


def only_account(trading_account: str, found: list[str]) -> str:
    if not found:
        raise bad_field("trading_account", _("there is no trading account %(number)s") % {"number": trading_account})
    if len(found) > 1:
        raise bad_field("account", _("its trading account is under several fund accounts, so one must be named"))
    return found[0]


def new_identity(instruction: Instruction) -> NewAccount | None:
    """What a 003 would make of the account's name, type and document, if that is a change."""
    account, fields = Account.objects.get(number=instruction.account), instruction.fields
    old = NewAccount(account.number, **{field: getattr(account, field) for field in counter.IDENTITY})
    new = old._replace(name=fields.get("InvestorName", old.name))
    if "CertificateNo" in fields:
        stated_type = {"IndividualOrInstitution": {name: code for code, name in values.INVESTOR_TYPES.items()}[old[2]]}
        holder = values.holder_of({**stated_type, "InvestorName": old.name, **fields})
        new = new._replace(**{field: getattr(holder, field) for field in counter.IDENTITY})
    if "CertValidDate" in fields or new.document_number == old.document_number:
        expiry = values.last_day_of(fields, "CertValidDate") if "CertValidDate" in fields else old.document_expires_on
        new = new._replace(document_expires_on=expiry)
    if compact(new.name) == compact(old.name):
        new = new._replace(name=old.name)
    if faults := find_faults(new):
        raise bad_field(*faults[0])
    return None if new == old else new


def _open(instruction: Instruction, day: date) -> None:
    instruction.account = accounts.open_trading_account(instruction.distributor_id, opening_of(instruction), day)


def _change(instruction: Instruction, day: date) -> None:
    account, fields = own_account_of(instruction), instruction.fields
    trading_account = fields.get("TransactionAccountID", "")
    if "CertificateNo" in fields and not is_registered(instruction.distributor_id, account.number):
        # A holder from the opening register has no trading account yet. This registers one, as a 008 would.
        accounts.open_trading_account(instruction.distributor_id, opening_of(instruction), day)
    accounts.change_details(instruction.distributor_id, account.number, trading_account, values.details_of(fields))
    if new := new_identity(instruction):
        if not instruction.evidence:
            raise NeedsStaff
        try:
            counter.change_identity(new)
        except BadInput:
            # The cause would name another holder's account.
            raise bad_field("document_number", _("this document has another account")) from None


def _close(instruction: Instruction, day: date) -> None:
    accounts.close_account(instruction.distributor_id, own_account_of(instruction).number, day)


def _remove(instruction: Instruction, day: date) -> None:
    account, number = own_account_of(instruction), values.needed(instruction.fields, "TransactionAccountID")
    accounts.remove_trading_account(instruction.distributor_id, account.number, number, day)


def _freeze(instruction: Instruction, day: date) -> None:
    fields, account = instruction.fields, own_account_of(instruction)
    kind = values.chosen("FrozenCause", fields.get("FrozenCause", ""), FREEZE_KINDS)
    if instruction.business_code == "004":
        accounts.check_speaks_for(instruction.distributor_id, account.number)
    _check_not_frozen(account.number, day)
    position = _position_of(instruction) if instruction.business_code == "031" else None
    shares = values.shares_of(fields) if position else None
    instruction.freeze = place_freeze(
        kind,
        account.number,
        authority=str(instruction.distributor),
        reference=" ".join(filter(None, (instruction.serial, fields.get("Specification")))),
        distributor=instruction.distributor_id if position else "",
        share_class=position.share_class_id if position else "",
        shares=shares,
        ends_on=values.last_day_of(fields, "FreezingDeadline"),
    )
    if shares:
        instruction.shares = shares


def _unfreeze(instruction: Instruction, day: date) -> None:
    """The freeze that it names, or else this distributor's oldest that fits. A freeze is lifted whole."""
    fields, is_whole = instruction.fields, instruction.business_code == "005"
    placed = Instruction.objects.filter(
        distributor=instruction.distributor_id,
        business_code="004" if is_whole else "031",
        freeze__in=Freeze.objects.filter(not_over_on(day), account=own_account_of(instruction), lifted_on=None),
    )
    if not is_whole:
        placed = placed.filter(freeze__position__share_class=values.needed(fields, "FundCode"))
    if serial := fields.get("OriginalAppSheetNo"):
        placed = placed.filter(serial=serial)
    if ours := fields.get("OriginalSerialNo", "").lstrip("0"):
        named = [pk for pk in placed.values_list("pk", flat=True) if Series.INSTRUCTION.serial(pk) == ours]
        placed = placed.filter(pk__in=named)
    if not placed.exists():
        raise Rejected(codes.NO_SUCH_FREEZE, _("this distributor has no such freeze in force"))
    if not is_whole:
        placed = placed.filter(shares=values.shares_of(fields))
    original = placed.order_by("id").first()
    if original is None or original.freeze_id is None:
        raise Rejected(
            codes.OTHER_QUANTITY, _("a freeze is lifted whole, so the shares must be those that were frozen")
        )
    instruction.freeze, instruction.shares = lift_freeze(original.freeze_id), original.shares


def transfer_order_of(instruction: Instruction) -> TransferOrder:
    fields, distributor = instruction.fields, instruction.distributor_id
    account, shares = own_account_of(instruction).number, values.shares_of(fields)
    source = (account, distributor, values.needed(fields, "FundCode"), shares)
    if instruction.business_code == "026":
        return TransferOrder(Transfer.Kind.CUSTODY, *source, account, values.needed(fields, "TargetDistributorCode"))
    target = (values.needed(fields, "TargetTAAccountID"), fields.get("TargetDistributorCode", distributor))
    return TransferOrder(Transfer.Kind.AGREED, *source, *target, instruction.evidence)


def _transfer(instruction: Instruction, day: date) -> None:
    order = transfer_order_of(instruction)
    if not Distributor.objects.filter(code=order.to_distributor).exists():
        raise bad_field("to_distributor", _("there is no distributor %(code)s") % {"code": order.to_distributor})
    if (number := instruction.fields.get("TargetTransactionAccountID")) and (cause := code_fault(number)):
        raise bad_field("TargetTransactionAccountID", cause)
    if instruction.business_code == "033" and not instruction.evidence:
        if not Account.objects.filter(number=order.to_account, closed_on=None).exclude(number=order.account).exists():
            raise bad_field("to_account", _("there is no account %(number)s") % {"number": order.to_account})
        raise NeedsStaff
    _check_not_frozen(order.account, day)
    _position_of(instruction)
    instruction.transfer, instruction.shares = transfer_shares(order), order.shares


def _position_of(instruction: Instruction) -> Position:
    code = values.needed(instruction.fields, "FundCode")
    own = Position.objects.filter(account=instruction.account, distributor=instruction.distributor_id, share_class=code)
    if position := own.filter(shares__gte=values.shares_of(instruction.fields)).first():
        return position
    raise Rejected(codes.NOT_ENOUGH_SHARES, _("the account holds too few shares through this distributor"))


def _check_not_frozen(account: str, day: date) -> None:
    """Without saying by whom, which may be another distributor."""
    if any(each.shares is None for each in standing_freezes(account, day)):
        raise Rejected(codes.ACCOUNT_FROZEN, _("the whole account is frozen"))


STEPS = {
    "001": Step("01", When.AT_ONCE, _open),
    "002": Step("01", When.ALL_RELEASED, _close),
    "003": Step("01", When.AT_ONCE, _change),
    "004": Step("01", When.NEXT_TO_CLEAR, _freeze),
    "005": Step("01", When.NEXT_TO_CLEAR, _unfreeze),
    "008": Step("01", When.AT_ONCE, _open),
    "009": Step("01", When.ALL_RELEASED, _remove),
    "026": Step("03", When.ALL_RELEASED, _transfer),
    "031": Step("03", When.NEXT_TO_CLEAR, _freeze),
    "032": Step("03", When.NEXT_TO_CLEAR, _unfreeze),
    "033": Step("03", When.ALL_RELEASED, _transfer),
}
