"""A month's fees, day by day. They are worked out afresh each time, from the net assets and the dated terms."""

from calendar import isleap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from core.money import ZERO, r2
from custody.models import FeeKind, NetAssets
from funds.calendar import ONE_DAY, Calendar, days_from
from funds.deadlines import months_after
from funds.models import Fund
from funds.terms import FundTerms
from funds.terms_file import parse_terms
from registry.navs.figures import is_valuation_day

# Further than the longest closure reaches.
LOOK_BACK = timedelta(days=20)


class Fee(NamedTuple):
    """Only a sales service fee has a class."""

    kind: FeeKind
    share_class: str = ""


@dataclass(frozen=True)
class Charge:
    """One fee on one day. Without net assets it has no base and no amount."""

    rate: Decimal
    base: Decimal | None
    amount: Decimal | None
    stated: Decimal | None
    # The manager's figure less ours, for the days that it covers.
    difference: Decimal | None = None


@dataclass(frozen=True)
class FeeDay:
    day: date
    # The day whose net assets it goes by.
    base_on: date
    # The classes that have none for that day.
    missing: list[str]
    charges: dict[Fee, Charge]

    @property
    def net_assets(self) -> Decimal | None:
        return self.charges[Fee(FeeKind.MANAGEMENT)].base


@dataclass(frozen=True)
class MonthFees:
    fund: Fund
    month: date
    due_on: date
    days: list[FeeDay]

    @property
    def last(self) -> date:
        """A fund's last month ends with its last dealing day, so that the liquidation can pay its fees."""
        return max(min(last_of(self.month), self.fund.last_dealing_on or date.max), self.month)

    @property
    def fees(self) -> list[Fee]:
        return list(dict.fromkeys(fee for day in self.days for fee in day.charges))

    @property
    def missing_days(self) -> list[FeeDay]:
        return [day for day in self.days if day.missing]

    @property
    def differing_days(self) -> list[FeeDay]:
        return [day for day in self.days if any(charge.difference for charge in day.charges.values())]

    def total(self, kind: FeeKind) -> Decimal | None:
        """None if a day lacks its net assets."""
        amounts = [charge.amount for charge in self._charges(kind)]
        return None if None in amounts else sum(filter(None, amounts), ZERO)

    def difference(self, kind: FeeKind) -> Decimal | None:
        """Over the days that can be compared, if there are any."""
        found = [charge.difference for charge in self._charges(kind) if charge.difference is not None]
        return sum(found, ZERO) if found else None

    def _charges(self, kind: FeeKind) -> Iterator[Charge]:
        return (charge for day in self.days for fee, charge in day.charges.items() if fee.kind == kind)


def last_of(month: date) -> date:
    return months_after(month, 1) - ONE_DAY


def daily_fee(net_assets: Decimal, rate: Decimal, day: date) -> Decimal:
    return r2(net_assets * rate / (366 if isleap(day.year) else 365))


def month_fees(fund: Fund, month: date, calendar: Calendar, today: date) -> MonthFees:
    """The month that starts on `month`, from the day after the fund took effect, and up to today."""
    books, last = _Books(fund, month, calendar), last_of(month)
    terms = books.terms_on(last)
    first = max(month - LOOK_BACK, terms.effective + ONE_DAY)
    until = min(last, today, fund.last_dealing_on or last)
    days = books.compared([books.accrue(day) for day in days_from(first, until + ONE_DAY)])
    due_on = calendar.after(last, terms.fees_due_days)
    return MonthFees(fund, month, due_on, [day for day in days if day.day >= month])


class _Books:
    """What a month's fees depend on, read in two queries."""

    def __init__(self, fund: Fund, month: date, calendar: Calendar) -> None:
        self.calendar = calendar
        self.terms = [(each.applies_from, parse_terms(each.document)) for each in fund.terms.order_by("-applies_from")]
        rows = NetAssets.objects.filter(share_class__fund=fund, day__range=(month - 2 * LOOK_BACK, last_of(month)))
        self.rows: dict[date, dict[str, NetAssets]] = {}
        for row in rows:
            self.rows.setdefault(row.day, {})[row.share_class_id] = row

    def terms_on(self, day: date) -> FundTerms:
        return next(terms for applies_from, terms in self.terms if applies_from <= day)

    def is_valued(self, day: date) -> bool:
        """A closed day has no valuation of its own, unless it ends a half-year or the manager gives one."""
        return day in self.rows or is_valuation_day(day, self.calendar)

    def accrue(self, day: date) -> FeeDay:
        terms, base_on = self.terms_on(day), day - ONE_DAY
        while base_on > terms.effective and not self.is_valued(base_on):
            base_on -= ONE_DAY
        given = {code: row.amount for code, row in self.rows.get(base_on, {}).items()}
        # A class that later terms added had nothing before them.
        missing = [each.code for each in self.terms_on(base_on).classes if each.code not in given]
        whole = None if missing else sum(given.values(), ZERO)
        bases = {
            Fee(FeeKind.MANAGEMENT): (terms.management_fee, whole),
            Fee(FeeKind.CUSTODY): (terms.custody_fee, whole),
        }
        for each in terms.classes:
            fee = Fee(FeeKind.SERVICE, each.code)
            if each.service_fee or self._stated(fee, day):
                bases[fee] = (each.service_fee, None if each.code in missing else given.get(each.code, ZERO))
        charges = {
            fee: Charge(rate, base, None if base is None else daily_fee(base, rate, day), self._stated(fee, day))
            for fee, (rate, base) in bases.items()
        }
        return FeeDay(day, base_on, missing, charges)

    def compared(self, days: Sequence[FeeDay]) -> Iterator[FeeDay]:
        """The manager books the fees of days that it doesn't value with the next day that it does."""
        covered: list[FeeDay] = []
        for day in days:
            covered.append(day)
            charges = dict(day.charges)
            for fee, charge in day.charges.items():
                ours = [each.charges[fee].amount for each in covered if fee in each.charges]
                if charge.stated is not None and None not in ours:
                    charges[fee] = replace(charge, difference=charge.stated - sum(filter(None, ours), ZERO))
            yield replace(day, charges=charges)
            if self.is_valued(day.day):
                covered = []

    def _stated(self, fee: Fee, day: date) -> Decimal | None:
        rows = [row for code, row in self.rows.get(day, {}).items() if fee.share_class in ("", code)]
        figures = [figure for row in rows if (figure := getattr(row, f"{fee.kind}_fee")) is not None]
        return sum(figures, ZERO) if figures else None
