"""A fund's dealing terms, as plain values. Rates are fractions: 0.30% is 0.003."""

from dataclasses import dataclass, field
from datetime import date, time
from decimal import Decimal

from funds.limits import Limit

PAR = Decimal("1.00")
# Of a money-market class that is dealt on an exchange. Its income per 100 shares is, like any other's, that of ¥10,000.
EXCHANGE_PAR = Decimal("100.00")
FUND_KINDS = ("bond", "mixed", "equity", "money-market")
INVESTOR_TYPES = ("individual", "institution", "product")
DIVIDEND_METHODS = ("cash", "reinvest")
RISK_LEVELS = ("R1", "R2", "R3", "R4", "R5")
RISK_BY_KIND = {"money-market": "R1", "bond": "R2", "mixed": "R3", "equity": "R4"}
SERIES_KINDS = ("index", "deposit")


@dataclass(frozen=True, slots=True)
class EntryFee:
    """A tier of a subscription or purchase fee. A fixed fee takes the place of the rate."""

    from_amount: Decimal
    rate: Decimal
    fixed: Decimal | None = None


@dataclass(frozen=True, slots=True)
class ExitFee:
    """A tier of a redemption fee, of which the fund keeps the part `to_fund`."""

    from_days: int
    rate: Decimal
    to_fund: Decimal


@dataclass(frozen=True, slots=True)
class BenchmarkPart:
    """A series of an index's levels or of a deposit's annual rates, and its weight in the benchmark."""

    series: str
    kind: str
    weight: Decimal


@dataclass(frozen=True, slots=True)
class ClassTerms:
    code: str
    name: str
    min_first_purchase: Decimal
    min_purchase: Decimal
    min_redemption: Decimal
    min_balance: Decimal
    service_fee: Decimal
    subscription_fee: tuple[EntryFee, ...]
    purchase_fee: tuple[EntryFee, ...]
    redemption_fee: tuple[ExitFee, ...]
    # A regular plan's own minimum. Without one, an instalment is judged as any other purchase is.
    min_instalment: Decimal | None = None
    par: Decimal = PAR
    # A position with `upgrade_at` shares or more belongs in the class `upgrade_to`, and one with fewer in this one.
    upgrade_to: str | None = None
    upgrade_at: Decimal | None = None

    @property
    def is_exchange_class(self) -> bool:
        return self.par == EXCHANGE_PAR

    @property
    def weight(self) -> int:
        """What one share counts as in the fund's totals."""
        return int(self.par)


@dataclass(frozen=True, slots=True)
class FundTerms:
    code: str
    name: str
    short_name: str
    kind: str
    risk_level: str | None
    manager: str
    custodian: str
    offering: tuple[date, date] | None
    effective: date
    purchases_from: date
    redemptions_from: date
    min_holding_days: int
    investors: tuple[str, ...]
    max_holder: Decimal | None
    large_redemption: Decimal
    dividend_methods: tuple[str, ...]
    reinvested_keep_holding: bool
    share_rounding: str
    carry: str | None
    management_fee: Decimal
    custody_fee: Decimal
    # Working days from T until the fund's cash moves.
    purchase_lag: int
    redemption_lag: int
    conversion_lag: int
    # When a net transfer to the fund, or from it, must have been made on its day.
    receipt_by: time
    payment_by: time
    # From this time on, a custodian is not held to pay an instruction on the same day.
    instruction_cut_off: time
    # Working days for paying a month's fees, and for handing the register of holders to the custodian.
    fees_due_days: int
    register_due_days: int
    register_on_request: bool
    benchmark: tuple[BenchmarkPart, ...]
    classes: tuple[ClassTerms, ...]
    limits: tuple[Limit, ...] = field(default=(), hash=False)

    @property
    def is_money_market(self) -> bool:
        return self.kind == "money-market"

    @property
    def risk(self) -> str:
        return self.risk_level or RISK_BY_KIND[self.kind]

    @property
    def weights(self) -> dict[str, int]:
        return {terms.code: terms.weight for terms in self.classes}

    def share_class(self, code: str) -> ClassTerms:
        return {terms.code: terms for terms in self.classes}[code]
