"""Changing the bank account that holders are told to pay into."""

import re
from dataclasses import astuple, dataclass

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core.approvals import Change, Line
from core.problems import BadInput, Problem, Refused
from core.roles import Role
from registry import documents
from registry.models import Registrar
from registry.registrar import the_registrar

LABELS = (gettext_noop("Payee"), gettext_noop("Payee’s bank"), gettext_noop("Bank account number"))


@dataclass
class ChangeCollectionAccount(Change):
    kind = "collection_account"
    title = gettext_noop("Change the collection account")
    proposers = (Role.ADMIN,)
    approvers = (Role.ADMIN, Role.REVIEWER)

    payee: str
    bank: str
    number: str

    def __post_init__(self) -> None:
        self.number = documents.compact(self.number)

    @classmethod
    def in_force(cls) -> "ChangeCollectionAccount":
        registrar = the_registrar()
        return cls(registrar.collection_payee, registrar.collection_bank, registrar.collection_number)

    def subject(self) -> str:
        return the_registrar().name

    def compare(self) -> list[Line]:
        return [Line(*row) for row in zip(LABELS, astuple(self.in_force()), astuple(self), strict=True)]

    def apply(self) -> None:
        if not re.fullmatch("[0-9]{8,32}", self.number):
            raise BadInput([Problem(_("it must be 8 to 32 digits"), field="number")])
        if self == self.in_force():
            raise Refused(_("These are the settings in force already."))
        Registrar.objects.update(collection_payee=self.payee, collection_bank=self.bank, collection_number=self.number)
