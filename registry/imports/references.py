"""What an import's rows may refer to, and the columns that do."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

from django.utils.translation import gettext as _

from core.db import stream
from core.tables import Column, KnownCode, Unreadable
from core.tables.kinds import shown
from funds.calendar import Calendar
from funds.operations import load_calendar, terms_on
from funds.terms import FundTerms
from registry.codes import code_fault
from registry.models import DIRECT_CHANNEL, Distributor

ACCOUNT_HEADERS = ["基金账号", "基金账户", "账号", "账户"]
DISTRIBUTOR_HEADERS = ["销售机构", "销售机构代码", "销售商", "销售商代码", "销售人代码"]


class DistributorCode(KnownCode):
    """A distributor exists by being named, so each new code joins the known ones."""

    known: set[str]

    def parse(self, text: str) -> str:
        code = super().parse(text)
        if code not in self.known:
            if code.isdigit() and (bare := code.lstrip("0")) in self.known:
                cause = _("%(value)s was named before as %(bare)s, which may have lost its leading zeros.")
                raise Unreadable(cause % {"value": shown(code), "bare": shown(bare)})
            self.known.add(code)
        return code


@dataclass
class References:
    calendar: Calendar
    # A fund's code is its first class's, so this finds funds too.
    terms_of_class: dict[str, FundTerms]
    accounts: set[str]
    distributors: set[str]
    first_day: date | None
    # When the file that defines them is at fault, an unknown code is only an echo of that problem.
    has_all_funds: bool = True
    has_all_accounts: bool = True

    @classmethod
    def from_register(cls, first_day: date | None) -> "References":
        return cls(
            calendar=load_calendar(),
            terms_of_class={each.code: terms for terms in terms_on(date.max).values() for each in terms.classes},
            accounts={number for (number,) in stream("SELECT number FROM registry_account")},
            distributors={DIRECT_CHANNEL, *Distributor.objects.values_list("code", flat=True)},
            first_day=first_day,
        )

    def account_column(self, *, must_exist: bool = True) -> Column:
        unknown = _("There is no account %(value)s.") if must_exist and self.has_all_accounts else ""
        return Column("account", KnownCode(self.accounts, code_fault, unknown=unknown), ACCOUNT_HEADERS)

    def distributor_column(self) -> Column:
        return Column("distributor", DistributorCode(self.distributors, code_fault), DISTRIBUTOR_HEADERS)

    def class_column(self, *, must_exist: bool = True) -> Column:
        kind = self._fund_code(self.terms_of_class, _("There is no share class %(value)s.") if must_exist else "")
        return Column("class", kind, ["基金代码", "份额类别", "份额代码", "份额类别代码", "share class"])

    def fund_column(self) -> Column:
        funds = {terms.code for terms in self.terms_of_class.values()}
        unknown = _("There is no fund %(value)s. A fund's code is that of its first class.")
        return Column("fund", self._fund_code(funds, unknown), ["基金", "基金代码"])

    def _fund_code(self, codes: Collection[str], unknown: str) -> KnownCode:
        return KnownCode(codes, code_fault, unknown=unknown if self.has_all_funds else "")
