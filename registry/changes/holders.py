"""Changes that could hand a holder's money or sign-in to somebody else."""

from dataclasses import dataclass

from django.utils.translation import gettext_noop

from core import second_factor
from core.approvals import Change, Line
from core.models import User
from registry import documents
from registry.accounts import change_bank
from registry.models import Account
from registry.sign_ins.holders import drop_second_factor


@dataclass
class ChangeBank(Change):
    kind = "account_bank"
    title = gettext_noop("Change an account’s bank details")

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
