"""What a trade date means for each class, worked out once for the whole run."""

from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from core.money import Split, down2, r2
from funds.calendar import Calendar
from funds.terms import ClassTerms, FundTerms

Rounding = Callable[[Decimal], Decimal]


class MissingNav(Exception):
    """Something has to be priced in the class that this names, and the day has no NAV for it."""


class Restriction(NamedTuple):
    fund: str
    kind: str
    limit: Decimal | None = None


class Minimums(NamedTuple):
    """A distributor's own, for a class that it sells."""

    first_purchase: Decimal
    purchase: Decimal
    redemption: Decimal


class ClassPair(NamedTuple):
    """A position with `threshold` shares or more belongs in the higher class, and any other in the lower."""

    lower: str
    higher: str
    threshold: Decimal

    def other(self, code: str) -> str:
        return self.higher if code == self.lower else self.lower


class IncomeSplit(NamedTuple):
    """How one calendar day's income falls on a class. Positions up to `last_winner` win a tie."""

    split: Split
    last_winner: tuple[str, str]


@dataclass(slots=True)
class Dealing:
    """One class on one trade date."""

    code: str
    fund: FundTerms
    terms: ClassTerms
    known_nav: Decimal | None
    round_shares: Rounding
    in_offering: bool
    takes_effect: bool
    offering_failed: bool
    open_for_purchases: bool
    open_for_redemptions: bool
    suspensions: frozenset[str]
    daily_limit: Decimal | None
    holding_period: timedelta
    new_holding_ends_on: date
    dividend_per_10: Decimal | None
    carries_income: bool
    # One for each calendar day that the run covers; None for a day on which nobody earns.
    income: tuple[IncomeSplit | None, ...] = ()
    # Past its fund's last dealing day. Its shares stand still until the liquidation cancels them.
    has_stopped: bool = False
    weight: int = field(init=False)

    def __post_init__(self) -> None:
        self.weight = self.terms.weight

    def stop(self) -> None:
        self.has_stopped, self.dividend_per_10 = True, None
        self.open_for_purchases = self.open_for_redemptions = self.carries_income = False

    def nav(self) -> Decimal:
        if self.known_nav is None:
            raise MissingNav(self.code)
        return self.known_nav

    @property
    def concerns_every_position(self) -> bool:
        return not self.has_stopped and (self.fund.is_money_market or self.dividend_per_10 is not None)

    @property
    def concerns_every_lot(self) -> bool:
        return self.carries_income or (self.dividend_per_10 is not None and self.fund.reinvested_keep_holding)


@dataclass(slots=True)
class Day:
    trade_date: date
    confirmed_on: date
    covers_from: date  # The first calendar day whose income it credits.
    funds: Mapping[str, FundTerms]
    classes: Mapping[str, Dealing]
    caps: Mapping[str, Mapping[str, Decimal]]  # Yuan, by fund and kind.
    # By distributor and class. Those in `selective` sell only the classes that they have an entry for.
    agreements: Mapping[tuple[str, str], Minimums] = field(default_factory=dict)
    selective: Container[str] = ()
    side_classes: Container[str] = ()  # Side pockets' classes, which are not among `classes`.
    # Inflows that staff let past the single-holder limit: the yuan or shares to confirm, or None for all.
    holder_rulings: Mapping[int, Decimal | None] = field(default_factory=dict)
    class_pairs: Mapping[str, ClassPair] = field(default_factory=dict)  # By either of its classes.

    def stop_funds(self, codes: Container[str]) -> None:
        for dealing in self.classes.values():
            if dealing.fund.code in codes:
                dealing.stop()
        self.class_pairs = {code: pair for code, pair in self.class_pairs.items() if not self.classes[code].has_stopped}


def plan_day(
    trade_date: date,
    calendar: Calendar,
    funds: Mapping[str, FundTerms],
    navs: Mapping[str, Decimal],
    restrictions: Iterable[Restriction] = (),
    dividends_per_10: Mapping[str, Decimal] | None = None,
    failed_offerings: Container[str] = (),
    covers: tuple[date, date] | None = None,
) -> Day:
    covers_from, confirmed_on = covers or (trade_date, calendar.after(trade_date))
    restrictions = list(restrictions)
    classes = {}
    pairs = {}
    caps: dict[str, dict[str, Decimal]] = {}
    for code, kind, limit in restrictions:
        if kind.endswith("_cap") and limit is not None:
            caps.setdefault(code, {})[kind] = min(limit, caps[code].get(kind, limit) if code in caps else limit)
    for fund in funds.values():
        restricted = [restriction for restriction in restrictions if restriction.fund == fund.code]
        limits = [each.limit for each in restricted if each.kind == "daily_limit" and each.limit is not None]
        failed = fund.code in failed_offerings
        in_offering = fund.offering is not None and fund.offering[0] <= trade_date <= fund.offering[1]
        for terms in fund.classes:
            if terms.upgrade_to and terms.upgrade_at:
                pairs[terms.code] = pairs[terms.upgrade_to] = ClassPair(terms.code, terms.upgrade_to, terms.upgrade_at)
            classes[terms.code] = Dealing(
                code=terms.code,
                fund=fund,
                terms=terms,
                known_nav=terms.par if fund.is_money_market else navs.get(terms.code),
                round_shares=down2 if fund.share_rounding == "down" else r2,
                in_offering=in_offering and not failed,
                takes_effect=covers_from < fund.effective <= confirmed_on,
                offering_failed=failed,
                open_for_purchases=fund.purchases_from <= trade_date and not failed,
                open_for_redemptions=fund.redemptions_from <= trade_date,
                suspensions=frozenset(each.kind for each in restricted if each.kind.startswith("no_")),
                daily_limit=min(limits, default=None),
                holding_period=timedelta(days=fund.min_holding_days),
                new_holding_ends_on=confirmed_on + timedelta(days=fund.min_holding_days),
                dividend_per_10=(dividends_per_10 or {}).get(terms.code),
                carries_income=fund.carry == "daily"
                or (fund.carry == "monthly" and confirmed_on.month != covers_from.month),
            )
    return Day(trade_date, confirmed_on, covers_from, funds, classes, caps, class_pairs=pairs)
