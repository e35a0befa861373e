"""What a history file gives."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _

from core.problems import Problem
from funds.files.headers import Role

TEN_THOUSAND = 10_000


class Content(TextChoices):
    NAV = "nav", _("NAVs")
    INCOME = "income", _("Money-market incomes")
    INDEX = "index", _("Index levels or deposit rates")


# The figures that a table needs one of, then those that may come with it.
MAIN = {Content.NAV: (Role.NAV,), Content.INCOME: (Role.PER_10K,), Content.INDEX: (Role.LEVEL, Role.RATE)}
ROLES = {
    Content.NAV: (Role.DATE, Role.CODE, Role.NAV, Role.CUMULATIVE, Role.DIVIDEND),
    Content.INCOME: (Role.DATE, Role.CODE, Role.PER_10K, Role.YIELD),
    Content.INDEX: (Role.DATE, Role.CODE, Role.LEVEL, Role.RATE),
}


@dataclass(slots=True)
class Record:
    """One figure. `owner` is a class's code or a series, else the name that the file has for it, else empty."""

    owner: str
    day: date
    value: Decimal
    # The file with its sheet, and the line.
    place: str
    line: int
    cumulative: Decimal | None = None
    dividend: Decimal | None = None
    is_split: bool = False
    # In percent.
    yield_7d: Decimal | None = None
    # An income is that of this many days, which end with `day`, and of this many shares.
    days: int = 1
    per_shares: int = TEN_THOUSAND
    is_rate: bool = False
    # How many more rows gave the same.
    repeats: int = 0

    def problem(self, cause: str) -> Problem:
        return Problem(cause, self.place, self.line, self.owner)


@dataclass
class History:
    """Records are oldest first. Each warning has the owner that it is about, if any, as its `field`."""

    content: Content
    records: list[Record] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    # Its headers are a NAV's, and its figures could be incomes.
    may_be_disguised: bool = False

    def by_owner(self) -> dict[str, list[Record]]:
        series: dict[str, list[Record]] = {}
        for record in self.records:
            series.setdefault(record.owner, []).append(record)
        return series
