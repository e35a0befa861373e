"""All that a fund's limits are judged on, as plain values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from custody.limits.selecting import total
from custody.models.portfolios import Holding, Portfolio
from funds.calendar import Calendar
from funds.limits import Limit
from funds.limits_assets import ASSETS
from funds.terms import FundTerms


@dataclass(frozen=True, slots=True)
class Held:
    portfolio: Portfolio
    lines: Sequence[Holding]

    @property
    def unexplained(self) -> Decimal:
        return self.portfolio.total_assets - total(line for line in self.lines if line.kind in ASSETS)


@dataclass(frozen=True, slots=True)
class Facts:
    terms: FundTerms
    day: date
    calendar: Calendar
    held: Held | None
    # The manager's other funds, each with its holdings of that day if there are any.
    others: Sequence[tuple[FundTerms, Held | None]] = ()
    top_ten: Decimal | None = None
    earlier: Mapping[date, Portfolio] = field(default_factory=dict)

    def others_under(self, limit: Limit) -> list[Held | None]:
        return [held for other, held in self.others if counts_with(limit, self.terms, other)]


def counts_with(limit: Limit, fund: FundTerms, other: FundTerms) -> bool:
    """Whether another fund's holdings are added to this one's."""
    return (
        limit.across != "fund"
        and other.code != fund.code
        and other.manager == fund.manager
        and (limit.across == "manager" or other.custodian == fund.custodian)
        and (not limit.same_kind_only or other.kind == fund.kind)
    )
