"""Changing how files are exchanged with distributors."""

from dataclasses import dataclass
from datetime import date

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core.approvals import Change, Line
from core.problems import BadInput, Problem, Refused
from core.roles import Role
from registry.distributors import distributor_of
from registry.exchange.codec import VERSIONS
from registry.exchange.parties import file_code_fault, owe_files, registrar_code
from registry.locks import lock_register
from registry.models import Distributor, Registrar, Run
from registry.registrar import the_registrar

ANSWERS = {True: gettext_noop("Yes"), False: gettext_noop("No")}


@dataclass
class ChangeRegistrarCode(Change):
    kind = "registrar_code"
    title = gettext_noop("Change the registrar’s code")
    proposers = (Role.ADMIN,)
    approvers = (Role.ADMIN, Role.REVIEWER)

    code: str
    files_from: date | None = None  # The first trade date whose missing files are still to be written.

    def subject(self) -> str:
        return the_registrar().name

    def compare(self) -> list[Line]:
        lines = [Line(gettext_noop("Registrar’s code"), registrar_code(), self.code)]
        if self.files_from:
            lines.append(Line(gettext_noop("Write missing files from trade date"), "", str(self.files_from)))
        return lines

    def apply(self) -> None:
        # It has to fit every version, since each distributor chooses its own.
        if cause := file_code_fault(self.code, min(VERSIONS)):
            raise BadInput([Problem(cause, field="code")])
        if self.code == registrar_code() and not self.files_from:
            raise Refused(_("These are the settings in force already."))
        # A run that is being released must either see the code or be seen here.
        lock_register()
        Registrar.objects.update(code=self.code)
        if self.files_from:
            owe_files(
                Run.objects.filter(state=Run.State.POSTED, trade_date__gte=self.files_from, released_at__isnull=False)
            )


@dataclass
class ChangeExchangeSettings(Change):
    kind = "exchange_settings"
    title = gettext_noop("Change a distributor’s file settings")

    code: str
    exchanges_files: bool
    file_version: int
    zero_discount_is_free: bool

    @classmethod
    def in_force(cls, code: str) -> "ChangeExchangeSettings":
        found = distributor_of(code)
        return cls(code, found.exchanges_files, found.file_version, found.zero_discount_is_free)

    def subject(self) -> str:
        return self.code

    def compare(self) -> list[Line]:
        old = self.in_force(self.code)
        exchanges = ANSWERS[old.exchanges_files], ANSWERS[self.exchanges_files]
        is_free = ANSWERS[old.zero_discount_is_free], ANSWERS[self.zero_discount_is_free]
        return [
            Line(gettext_noop("Exchanges files"), *exchanges, True),
            Line(gettext_noop("File version"), str(old.file_version), str(self.file_version)),
            Line(gettext_noop("A discount of zero means free"), *is_free, True),
        ]

    def apply(self) -> None:
        if self.file_version not in VERSIONS:
            raise BadInput([Problem(_("The version is 20, 21 or 22."), field="file_version")])
        if self.exchanges_files and (cause := file_code_fault(self.code, self.file_version)):
            raise Refused(cause)
        if self == self.in_force(self.code):
            raise Refused(_("These are the settings in force already."))
        Distributor.objects.filter(code=self.code).update(
            exchanges_files=self.exchanges_files,
            file_version=self.file_version,
            zero_discount_is_free=self.zero_discount_is_free,
        )
