"""A fund's investment limits, as plain values. Ratios are fractions: 10% is 0.1."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from funds.calendar import Calendar
from funds.deadlines import months_after

AVERAGES = ("average-maturity", "average-life")
MEASURES = ("ratio", "forbidden", *AVERAGES, "shadow-price", "manual")
TOTALS = ("net-assets", "total-assets")
# Sizes that a holding states of its issue or issuer, with the `per` that each needs.
SIZES = {"issue-size": "issue", "tradable-shares": "issuer", "originator-size": "issuer", "issuer-net-assets": "issuer"}
SCOPES = ("fund", "manager", "manager-at-custodian")
ACTIONS = ("cure", "suspend-purchases", "use-reserves", "revalue-or-wind-up")


@dataclass(frozen=True, slots=True)
class Selection:
    """The holdings of some kinds, or groups of kinds, that meet every condition given."""

    kinds: tuple[str, ...]
    within_days: int | None = None
    beyond_days: int | None = None
    within_years: int | None = None
    beyond_years: int | None = None
    within_working_days: int | None = None
    beyond_working_days: int | None = None
    to_reset: bool = False
    rated_at_least: str | None = None
    rated_below: str | None = None
    issuer_rated_below: str | None = None
    illiquid: bool | None = None
    custodian_bank: bool | None = None


@dataclass(frozen=True, slots=True)
class Tier:
    """The bound that applies while the ten largest holders have more than `top_ten_over` of the fund."""

    top_ten_over: Decimal
    bound: Decimal


@dataclass(frozen=True, slots=True)
class Limit:
    """`id` is the same in every version of the fund's terms, so that history and breaches can follow it."""

    id: str
    name: str
    clause: str
    name_en: str = ""
    measure: str = "ratio"
    of: tuple[Selection, ...] = ()
    over: str | tuple[Selection, ...] = "net-assets"
    per: str | None = None
    across: str = "fund"
    same_kind_only: bool = False
    min: Decimal | None = None
    max: Decimal | None = None
    tiers: tuple[Tier, ...] = ()
    breached_at_bound: bool = False
    action: str | None = None
    days_running: int = 1
    needs: str = ""
    grace_days: int = 10
    grace_months: int = 0
    build_up_months: int = 0

    @property
    def in_days(self) -> bool:
        return self.measure in AVERAGES

    def name_in(self, language: str) -> str:
        return self.name if language.startswith("zh") else self.name_en or self.name

    def cure_by(self, breached_on: date, calendar: Calendar) -> date | None:
        """The last day to cure a breach that no trade caused. None if the limit allows no grace."""
        if self.grace_months:
            return months_after(breached_on, self.grace_months)
        return calendar.after(breached_on, self.grace_days) if self.grace_days else None

    def binds_from(self, effective: date) -> date:
        return months_after(effective, self.build_up_months)
