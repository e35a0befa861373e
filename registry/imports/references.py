"""What an import's rows may refer to, and the columns that do."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date

from django.utils.translation import gettext as _

from core.db import array_of, fetch, stream
from core.problems import BadInput
from core.tables import Code, Column, KnownCode, Report, Row, Table
from funds.calendar import Calendar
from funds.operations import load_calendar, terms_on
from funds.terms import FundTerms
from registry.codes import MAX_CODE_LENGTH, code_fault
from registry.models import DIRECT_CHANNEL, Distributor

ACCOUNT_HEADERS = ["基金账号", "基金账户", "账号", "账户"]
DISTRIBUTOR_HEADERS = ["销售机构", "销售机构代码", "销售商", "销售商代码", "销售人代码"]


class DistributorCode(KnownCode):
    """A distributor exists by being named, so each new code joins the known ones."""

    known: set[str]

    def parse(self, text: str) -> str:
        code = super().parse(text)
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
    takes_new_distributors: bool = True

    @classmethod
    def from_register(cls, first_day: date | None) -> "References":
        known = cls.without_accounts(first_day)
        known.add_every_account()
        return known

    @classmethod
    def without_accounts(cls, first_day: date | None) -> "References":
        return cls(
            calendar=load_calendar(),
            terms_of_class={each.code: terms for terms in terms_on(date.max).values() for each in terms.classes},
            accounts=set(),
            distributors={DIRECT_CHANNEL, *Distributor.objects.values_list("code", flat=True)},
            first_day=first_day,
        )

    def add_every_account(self) -> None:
        self.accounts.update(number for (number,) in stream("SELECT number FROM registry_account"))

    def add_accounts_named_in(self, table: Table, columns: Sequence[Column]) -> None:
        """Only those that its rows could mean. For a small table this is far less work than reading them all."""
        plain = [replace(column, kind=Code(code_fault)) if column.name == "account" else column for column in columns]
        place = [column.name for column in columns].index("account") + 1
        rows: list[Row] = []
        # The problems are found again when the table is read in earnest.
        with suppress(BadInput):
            rows.extend(Table(table.source, table.name, Report()).rows(plain, on_bad_row=rows.append))
        named = {row[place] for row in rows if row[place] and not code_fault(row[place])}
        self.accounts |= _existing(named)
        if unknown := [code for code in named - self.accounts if code.isdigit()]:
            padded = {"0" * zeros + code for zeros in _leading_zeros_in_use() for code in unknown}
            self.accounts |= _existing(padded | {code.lstrip("0") for code in unknown})

    def account_column(self, *, must_exist: bool = True) -> Column:
        unknown = _("There is no account %(value)s.") if must_exist and self.has_all_accounts else ""
        return Column("account", KnownCode(self.accounts, code_fault, unknown=unknown), ACCOUNT_HEADERS)

    def distributor_column(self) -> Column:
        kind: KnownCode = DistributorCode(self.distributors, code_fault)
        if not self.takes_new_distributors:
            kind = KnownCode(self.distributors, code_fault, unknown=_("There is no distributor %(value)s."))
        return Column("distributor", kind, DISTRIBUTOR_HEADERS)

    def class_column(self, *, must_exist: bool = True) -> Column:
        kind = self._fund_code(self.terms_of_class, _("There is no share class %(value)s.") if must_exist else "")
        return Column("class", kind, ["基金代码", "份额类别", "份额代码", "份额类别代码", "share class"])

    def fund_column(self) -> Column:
        funds = {terms.code for terms in self.terms_of_class.values()}
        unknown = _("There is no fund %(value)s. A fund's code is that of its first class.")
        return Column("fund", self._fund_code(funds, unknown), ["基金", "基金代码"])

    def _fund_code(self, codes: Collection[str], unknown: str) -> KnownCode:
        return KnownCode(codes, code_fault, unknown=unknown if self.has_all_funds else "")


def _existing(numbers: set[str]) -> set[str]:
    rows = fetch("SELECT number FROM registry_account WHERE number = ANY (%s::varchar[])", [array_of(numbers)])
    return {number for (number,) in rows}


def _leading_zeros_in_use() -> list[int]:
    """Each count of zeros that some account number starts with, by one look at the index for each."""
    rows = fetch(
        """SELECT zeros FROM generate_series(1, %s) zeros
           WHERE starts_with((SELECT min(number) FROM registry_account WHERE number >= repeat('0', zeros)),
                             repeat('0', zeros))""",
        [MAX_CODE_LENGTH],
    )
    return [zeros for (zeros,) in rows]
