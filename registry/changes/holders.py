"""Changes that could hand a holder's money or sign-in to somebody else."""

from dataclasses import dataclass

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import second_factor
from core.approvals import Change, Line
from core.masking import masked
from core.models import User
from core.problems import Refused
from registry import documents
from registry.accounts import change_bank
from registry.counter import change_contact
from registry.models import Account
from registry.sign_ins import codes
from registry.sign_ins.holders import drop_second_factor


@dataclass
class ChangeBank(Change):
    kind = "account_bank"
    title = gettext_noop("Change an account’s bank details")
    private_labels = ("Bank account number",)

    number: str
    bank_name: str
    bank_account: str

    def subject(self) -> str:
        return self.number

    def compare(self) -> list[Line]:
        old = Account.objects.get(number=self.number)
        return [
            Line(gettext_noop("Account name"), old.name, old.name),
            Line(gettext_noop("Holder’s bank"), old.bank_name, self.bank_name),
            Line(gettext_noop("Bank account number"), old.bank_account, documents.compact(self.bank_account)),
        ]

    def apply(self) -> None:
        change_bank(self.number, self.bank_name, self.bank_account)


@dataclass
class ChangeContact(Change):
    kind = "account_contact"
    title = gettext_noop("Change an account’s contact details")

    number: str
    phone: str
    email: str
    address: str

    def subject(self) -> str:
        return self.number

    def compare(self) -> list[Line]:
        old = Account.objects.get(number=self.number)
        return [
            Line(gettext_noop("Account name"), old.name, old.name),
            Line(gettext_noop("Phone"), old.phone, self.phone),
            Line(gettext_noop("E-mail"), old.email, self.email),
            Line(gettext_noop("Postal address"), old.address, self.address),
        ]

    def apply(self) -> None:
        if all(line.before == line.after for line in self.compare()):
            raise Refused(_("Nothing is changed."))
        change_contact(None, self.number, phone=self.phone, email=self.email, address=self.address)


@dataclass
class HandOverCode(Change):
    """The approval itself is the permission: `codes.hand_over_code` looks for it."""

    kind = codes.HAND_OVER
    title = gettext_noop("Hand a holder a sign-in code")

    number: str

    def subject(self) -> str:
        return self.number

    def compare(self) -> list[Line]:
        account = Account.objects.get(number=self.number)
        document = masked(account.document_number)
        return [
            Line(gettext_noop("Account name"), account.name, account.name),
            Line(gettext_noop("Document number"), document, document),
            Line(gettext_noop("One-time code"), "—", gettext_noop("Handed over at the counter"), True),
        ]

    def apply(self) -> None:
        codes.check_hand_over(Account.objects.get(number=self.number))


@dataclass
class DropSecondFactor(Change):
    kind = "holder_second_factor"
    title = gettext_noop("Remove a holder’s second factor")

    username: str

    def subject(self) -> str:
        return User.objects.get(username=self.username).account

    def compare(self) -> list[Line]:
        user = User.objects.get(username=self.username)
        name, off = Account.objects.get(number=user.account).name, gettext_noop("Not in use")
        state = gettext_noop("Switched on") if second_factor.is_enrolled(user) else off
        return [Line(gettext_noop("Account name"), name, name), Line(gettext_noop("Second factor"), state, off, True)]

    def apply(self) -> None:
        drop_second_factor(User.objects.get(username=self.username), by=None)
