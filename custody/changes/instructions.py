"""Changing where the funds' money goes, and who may sign for it."""

import re
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import clock
from core.approvals import Change, Line
from core.models import User
from core.problems import BadInput, Problem, Refused
from core.roles import Role
from custody.instructions.signers import SIGNING_ROLES, not_ended_by
from custody.models import Authorisation, BankAccount
from funds.calendar import ONE_DAY
from funds.models import Fund
from registry import documents

ACCOUNT_LABELS = (
    gettext_noop("Name on the account"),
    gettext_noop("Bank of the account"),
    gettext_noop("Bank account number"),
)


@dataclass
class SetBankAccount(Change):
    kind = "fund_bank_account"
    title = gettext_noop("Set a fund’s bank account")
    proposers = (Role.OPERATOR, Role.ADMIN)
    approvers = (Role.REVIEWER, Role.ADMIN)

    fund: str
    use: str
    name: str
    bank: str
    number: str

    def __post_init__(self) -> None:
        self.number = documents.compact(self.number)

    def subject(self) -> str:
        return f"{self.fund} {self.use}"

    def compare(self) -> list[Line]:
        use = Line(gettext_noop("Use of the account"), "", str(BankAccount.Use(self.use).label), in_words=True)
        after = (self.name, self.bank, self.number)
        return [use, *(Line(*row) for row in zip(ACCOUNT_LABELS, self._in_force(), after, strict=True))]

    def apply(self) -> None:
        if not re.fullmatch("[0-9]{8,32}", self.number):
            raise BadInput([Problem(_("it must be 8 to 32 digits"), field="number")])
        if self._in_force() == (self.name, self.bank, self.number):
            raise Refused(_("These are the settings in force already."))
        same = BankAccount.objects.filter(fund=self.fund, number=self.number).exclude(use=self.use)
        if any(BankAccount.Use.CUSTODY in (self.use, other.use) for other in same):
            raise BadInput([Problem(_("The custody account can't also be a payee’s."), field="number")])
        details = {"name": self.name, "bank": self.bank, "number": self.number}
        BankAccount.objects.update_or_create(fund=Fund.objects.get(pk=self.fund), use=self.use, defaults=details)

    def _in_force(self) -> tuple[str, str, str]:
        kept = BankAccount.objects.filter(fund=self.fund, use=self.use)
        return kept.values_list("name", "bank", "number").first() or ("", "", "")


@dataclass
class Authorise(Change):
    """Replace what a manager's list says of one person from a day on. Without a limit, take them off it."""

    kind = "authorisation_list"
    title = gettext_noop("Change an authorisation list")
    proposers = (Role.OPERATOR, Role.ADMIN)
    approvers = (Role.REVIEWER, Role.ADMIN)

    manager: str
    signer: str
    starts_on: date
    limit: Decimal | None = None
    ends_on: date | None = None

    def subject(self) -> str:
        return f"{self.manager} {self.signer}"

    def may_approve(self, user: User) -> bool:
        return super().may_approve(user) and user.username != self.signer

    def compare(self) -> list[Line]:
        before = "; ".join(_span(each.limit, each.starts_on, each.ends_on) for each in self._replaced())
        after = _span(self.limit, self.starts_on, self.ends_on) if self.limit else ""
        return [
            Line(gettext_noop("In force from"), "", str(self.starts_on)),
            Line(gettext_noop("Limit for one instruction, and its dates"), before, after),
        ]

    def check(self) -> None:
        if self.starts_on < clock.today():
            raise BadInput([Problem(_("An authorisation list can't be changed for a past day."), field="starts_on")])
        super().check()

    def apply(self) -> None:
        if not Fund.objects.filter(manager=self.manager).exists():
            raise BadInput([Problem(_("No fund has this manager."), field="manager")])
        signer = User.objects.filter(username=self.signer).first()
        if not signer or (self.limit and not signer.has_role(*SIGNING_ROLES)):
            raise BadInput([Problem(_("A signer is an active operator, reviewer or admin."), field="signer")])
        # Approved after its first day, it holds from today: who could sign on a past day never changes.
        starts_on = max(self.starts_on, clock.today())
        if self.ends_on and self.ends_on < starts_on:
            raise BadInput([Problem(_("The authorisation would end before it starts."), field="ends_on")])
        replaced = self._replaced().exclude(ends_on__lt=starts_on)
        if not self.limit and not replaced:
            raise Refused(_("This person is not on the list from that day on."))
        replaced.filter(starts_on__gte=starts_on).delete()
        replaced.update(ends_on=starts_on - ONE_DAY)
        if self.limit:
            Authorisation.objects.create(
                manager=self.manager, signer=signer, limit=self.limit, starts_on=starts_on, ends_on=self.ends_on
            )

    def _replaced(self) -> QuerySet[Authorisation]:
        entries = not_ended_by(self.starts_on).filter(manager=self.manager, signer__username=self.signer)
        return entries.order_by("starts_on")


def _span(limit: Decimal, starts_on: date, ends_on: date | None) -> str:
    return f"¥{limit:,.2f} ({starts_on} – {ends_on or '…'})"
