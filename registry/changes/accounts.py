"""Changes of identity, transfers and freezes."""

from dataclasses import asdict, astuple, dataclass
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext_noop

from core.approvals import Change, Line
from core.money import ZERO
from funds.operations import load_calendar
from registry import documents
from registry.accounts import NewAccount
from registry.choices import DocumentType, InvestorType
from registry.counter import change_identity
from registry.freezes import figures_of, frozen_shares, lift_freeze, place_freeze, position_of, standing_freezes
from registry.models import Account, Freeze, Position, Transfer
from registry.registrar import next_trade_date
from registry.transfers import TransferOrder, transfer_shares

WHOLE_ACCOUNT = gettext_noop("The whole account")


@dataclass
class ChangeIdentity(Change):
    kind = "account_identity"
    title = gettext_noop("Change an account's name, type or document")
    private_labels = ("Document number",)

    number: str
    name: str
    investor_type: str
    document_type: str
    document_number: str
    document_expires_on: date | None

    def subject(self) -> str:
        return self.number

    def compare(self) -> list[Line]:
        old = Account.objects.get(number=self.number)
        new_type = str(InvestorType(self.investor_type).label)
        new_document = str(DocumentType(self.document_type).label) if self.document_type else ""
        return [
            Line(gettext_noop("Account name"), old.name, self.name),
            Line(gettext_noop("Investor type"), old.get_investor_type_display(), new_type, in_words=True),
            Line(gettext_noop("Type of document"), old.get_document_type_display(), new_document, in_words=True),
            Line(gettext_noop("Document number"), old.document_number, documents.compact(self.document_number)),
            Line(gettext_noop("Document expires on"), _day(old.document_expires_on), _day(self.document_expires_on)),
        ]

    def apply(self) -> None:
        change_identity(NewAccount(**asdict(self)))


@dataclass
class TransferShares(Change):
    kind = "transfer"
    title = gettext_noop("Transfer shares")

    transfer_kind: str
    account: str
    distributor: str
    share_class: str
    shares: Decimal
    to_account: str
    to_distributor: str
    evidence: str = ""
    freeze: int | None = None

    @classmethod
    def of(cls, order: TransferOrder) -> "TransferShares":
        return cls(*astuple(order))

    def subject(self) -> str:
        return f"{self.account} {self.distributor} {self.share_class}"

    def movement(self) -> list[Line]:
        return [
            Line(gettext_noop("Holder"), _holder(self.account), _holder(self.to_account)),
            Line(gettext_noop("Distributor code"), self.distributor, self.to_distributor),
            Line(gettext_noop("Shares to move"), "", _figure(self.shares)),
        ]

    def compare(self) -> list[Line]:
        source = position_of(self.account, self.distributor, self.share_class)
        targets = Position.objects.filter(account=self.to_account, distributor=self.to_distributor)
        held = targets.filter(share_class=self.share_class).values_list("shares", flat=True).first() or ZERO
        lines = [
            Line(gettext_noop("Kind of transfer"), "", str(Transfer.Kind(self.transfer_kind).label), in_words=True),
            Line(gettext_noop("Share class"), "", f"{source.share_class} ({self.share_class})"),
            *self.movement(),
            Line(gettext_noop("The giver's shares"), _figure(source.shares), _figure(source.shares - self.shares)),
            Line(gettext_noop("The receiver's shares"), _figure(held), _figure(held + self.shares)),
            Line(gettext_noop("Evidence on file"), "", self.evidence),
        ]
        if source.accrued and self.shares == source.shares:
            lines.append(Line(gettext_noop("Income that goes with them"), "", _figure(source.accrued)))
        if self.freeze is not None:
            lines.append(Line(gettext_noop("By order of"), "", str(Freeze.objects.get(pk=self.freeze))))
        return lines

    def apply(self) -> None:
        fields = asdict(self)
        transfer_shares(TransferOrder(fields.pop("transfer_kind"), **fields))


@dataclass
class PlaceFreeze(Change):
    kind = "freeze"
    title = gettext_noop("Freeze or pledge")

    freeze_kind: str
    account: str
    authority: str
    reference: str
    distributor: str = ""
    share_class: str = ""
    shares: Decimal | None = None
    ends_on: date | None = None

    def subject(self) -> str:
        return f"{self.account} {self.distributor} {self.share_class}".strip()

    def compare(self) -> list[Line]:
        lines = [
            Line(gettext_noop("Kind of hold"), "", str(Freeze.Kind(self.freeze_kind).label), in_words=True),
            Line(gettext_noop("Holder"), "", _holder(self.account)),
            Line(gettext_noop("Authority or pledgee"), "", self.authority),
            Line(gettext_noop("Reference of the order"), "", self.reference),
            Line(gettext_noop("Holds until"), "", _day(self.ends_on)),
        ]
        if self.shares is None:
            return [*lines, Line(gettext_noop("Frozen shares"), "", WHOLE_ACCOUNT, in_words=True)]
        position = position_of(self.account, self.distributor, self.share_class)
        standing = standing_freezes(self.account, next_trade_date(load_calendar()))
        frozen = frozen_shares(standing, position.pk, position.shares)
        return [
            *lines,
            Line(gettext_noop("Share class"), "", f"{position.share_class} ({self.share_class})"),
            Line(gettext_noop("Distributor code"), "", self.distributor),
            Line(gettext_noop("Frozen shares"), _figure(frozen), _figure(frozen + self.shares)),
        ]

    def apply(self) -> None:
        fields = asdict(self)
        place_freeze(fields.pop("freeze_kind"), **fields)


@dataclass
class LiftFreeze(Change):
    kind = "lift_freeze"
    title = gettext_noop("Lift a freeze or pledge")

    freeze: int

    def subject(self) -> str:
        return f"{Freeze.objects.get(pk=self.freeze).account_id} #{self.freeze}"

    def compare(self) -> list[Line]:
        [figures] = figures_of([freeze := Freeze.objects.get(pk=self.freeze)])
        shares = WHOLE_ACCOUNT if figures.shares is None else _figure(figures.shares)
        lines = [
            Line(gettext_noop("Holder"), _holder(freeze.account_id), _holder(freeze.account_id)),
            Line(gettext_noop("Authority or pledgee"), str(freeze), ""),
            Line(gettext_noop("Frozen shares"), shares, _figure(ZERO), in_words=figures.shares is None),
            Line(gettext_noop("Cash held back"), _figure(figures.cash_held), _figure(ZERO)),
        ]
        if position := freeze.position:
            name = f"{position.share_class} ({position.share_class_id})"
            lines.insert(1, Line(gettext_noop("Share class"), name, name))
        return lines

    def apply(self) -> None:
        lift_freeze(self.freeze)


def _holder(number: str) -> str:
    return f"{Account.objects.get(number=number).name} ({number})"


def _figure(figure: Decimal) -> str:
    return f"{figure:,.2f}"


def _day(day: date | None) -> str:
    return day.isoformat() if day else ""
