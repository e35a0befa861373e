"""Read a fund's terms from TOML, or from the same keys as stored. Every fault names its key."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from difflib import get_close_matches
from itertools import pairwise
from typing import Any, TypeVar

from django.utils.translation import gettext as _

from core.money import ONE, ZERO, r2
from core.problems import BadInput, Problem
from core.toml_file import line_of_key, read_toml
from funds.terms import (
    DIVIDEND_METHODS,
    FUND_KINDS,
    INVESTOR_TYPES,
    RISK_LEVELS,
    SERIES_KINDS,
    BenchmarkPart,
    ClassTerms,
    EntryFee,
    ExitFee,
    FundTerms,
)

T = TypeVar("T")
REQUIRED: Any = object()
FAULTY: Any = ()
MAX_DAYS = 36_500


def read_terms(content: bytes, file: str = "") -> dict[str, Any]:
    """Check a TOML file, and give its keys in the form that `parse_terms` and the database take."""
    text, document = read_toml(content, file)
    try:
        parse_terms(document)
    except BadInput as bad:
        raise BadInput(Problem(p.cause, file, line_of_key(text, p.field), p.field) for p in bad.problems) from None
    return document


def parse_terms(document: Mapping[str, Any]) -> FundTerms:
    keys = _Keys(document, "", [])
    kind = keys.get("kind", _one_of(FUND_KINDS))
    terms = FundTerms(
        code=keys.get("code", _code),
        name=(name := keys.get("name", _text)),
        short_name=keys.get("short_name", _text, name),
        kind=kind,
        risk_level=keys.get("risk_level", _one_of(RISK_LEVELS), None),
        manager=keys.get("manager", _text),
        custodian=keys.get("custodian", _text),
        offering=keys.get("offering", _period, None),
        effective=keys.get("effective", _date),
        purchases_from=keys.get("purchases_from", _date),
        redemptions_from=keys.get("redemptions_from", _date),
        min_holding_days=keys.get("min_holding_days", _days, 0),
        investors=keys.get("investors", _some_of(INVESTOR_TYPES)),
        max_holder=keys.get("max_holder", _share_of_fund, None),
        large_redemption=keys.get("large_redemption", _share_of_fund, Decimal("0.10")),
        dividend_methods=keys.get("dividend_methods", _some_of(DIVIDEND_METHODS), ()),
        reinvested_keep_holding=keys.get("reinvested_keep_holding", _flag, False),
        share_rounding=keys.get("share_rounding", _one_of(("half-up", "down")), "half-up"),
        carry=keys.get("carry", _one_of(("daily", "monthly")), REQUIRED if kind == "money-market" else None),
        management_fee=keys.get("management_fee", _rate, ZERO),
        custody_fee=keys.get("custody_fee", _rate, ZERO),
        benchmark=keys.tables("benchmark", _benchmark_part),
        classes=keys.tables("class", _share_class, REQUIRED),
    )
    keys.refuse_others()
    if not keys.problems:
        _check_together(terms, keys)
    if keys.problems:
        raise BadInput(keys.problems)
    return terms


class _Keys:
    """One TOML table. It notes each fault and reads on, so that all are reported together."""

    def __init__(self, table: Mapping[str, Any], path: str, problems: list[Problem]) -> None:
        self.table, self.path, self.problems = table, path, problems
        self.known: list[str] = []

    def fault(self, key: str, cause: str) -> None:
        self.problems.append(Problem(cause, field=self.path + key))

    def get(self, key: str, convert: Callable[[Any], T], default: Any = REQUIRED) -> T:
        self.known.append(key)
        value: T = FAULTY if default is REQUIRED else default
        if key in self.table:
            try:
                value = convert(self.table[key])
            except ValueError as error:
                self.fault(
                    key, _("%(value)s is not %(expected)s") % {"value": repr(self.table[key]), "expected": error}
                )
        elif default is REQUIRED:
            self.fault(key, _("this key is missing"))
        return value

    def tables(self, key: str, read: Callable[["_Keys"], T], default: Any = ()) -> tuple[T, ...]:
        found = []
        for number, table in enumerate(self.get(key, _tables, default), start=1):
            keys = _Keys(table, f"{self.path}{key}[{number}].", self.problems)
            found.append(read(keys))
            keys.refuse_others()
        return tuple(found)

    def tiers(self, key: str, read: Callable[["_Keys"], T], bound: Callable[[T], Decimal | int]) -> tuple[T, ...]:
        faults_before = len(self.problems)
        tiers = self.tables(key, read)
        if tiers and len(self.problems) == faults_before:
            bounds = [bound(tier) for tier in tiers]
            if bounds[0] != 0 or any(lower >= upper for lower, upper in pairwise(bounds)):
                self.fault(key, _("the tiers must start at 0 and rise"))
        return tiers

    def refuse_others(self) -> None:
        # A mistyped key would otherwise fall back on its default, and a fee or limit would vanish unseen.
        for key in self.table:
            if key not in self.known:
                close = get_close_matches(key, self.known, n=1)
                self.fault(
                    key, _("unknown key; did you mean %(key)s?") % {"key": close[0]} if close else _("unknown key")
                )


def _share_class(keys: _Keys) -> ClassTerms:
    return ClassTerms(
        code=keys.get("code", _code),
        name=keys.get("name", _text),
        min_purchase=(min_purchase := keys.get("min_purchase", _figure)),
        min_first_purchase=keys.get("min_first_purchase", _figure, min_purchase),
        min_instalment=keys.get("min_instalment", _figure, None),
        min_redemption=keys.get("min_redemption", _figure),
        min_balance=keys.get("min_balance", _figure),
        service_fee=keys.get("service_fee", _rate, ZERO),
        subscription_fee=keys.tiers("subscription_fee", _entry_fee, lambda tier: tier.from_amount),
        purchase_fee=keys.tiers("purchase_fee", _entry_fee, lambda tier: tier.from_amount),
        redemption_fee=keys.tiers("redemption_fee", _exit_fee, lambda tier: tier.from_days),
    )


def _entry_fee(keys: _Keys) -> EntryFee:
    if ("rate" in keys.table) == ("fixed" in keys.table):
        keys.fault("rate", _("a tier has either a rate or a fixed fee"))
    return EntryFee(keys.get("from", _figure), keys.get("rate", _rate, ZERO), keys.get("fixed", _figure, None))


def _exit_fee(keys: _Keys) -> ExitFee:
    return ExitFee(keys.get("days", _days), keys.get("rate", _rate), keys.get("to_fund", _rate, ONE))


def _benchmark_part(keys: _Keys) -> BenchmarkPart:
    return BenchmarkPart(
        keys.get("series", _text), keys.get("kind", _one_of(SERIES_KINDS)), keys.get("weight", _share_of_fund)
    )


def _check_together(terms: FundTerms, keys: _Keys) -> None:
    codes = [share_class.code for share_class in terms.classes]
    if codes[:1] != [terms.code]:
        keys.fault("code", _("a fund's code must be that of its first class"))
    for number, code in enumerate(codes, start=1):
        if code in codes[: number - 1]:
            keys.fault(f"class[{number}].code", _("two classes have this code"))
    if terms.offering and terms.offering[1] >= terms.effective:
        keys.fault("offering", _("the offering must end before the effective date"))
    for key in ("purchases_from", "redemptions_from"):
        if getattr(terms, key) < terms.effective:
            keys.fault(key, _("dealing can't open before the effective date"))
    if terms.carry and not terms.is_money_market:
        keys.fault("carry", _("only a money-market fund carries income"))
    if terms.benchmark and sum(part.weight for part in terms.benchmark) != ONE:
        keys.fault(f"benchmark[{len(terms.benchmark)}].weight", _("the weights must add up to 100 percent"))
    series = [part.series for part in terms.benchmark]
    for number, name in enumerate(series, start=1):
        if name in series[: number - 1]:
            keys.fault(f"benchmark[{number}].series", _("the benchmark has this series already"))


def _text(value: Any) -> str:
    if not isinstance(value, str) or not value.strip() or "\0" in value:
        raise ValueError(_("text in quotes"))
    return value.strip()


def _code(value: Any) -> str:
    if not isinstance(value, str) or not re.fullmatch(r"[0-9A-Za-z]{6}", value.strip()):
        raise ValueError(_('a six-character code in quotes, such as "015008"'))
    return value.strip()


def _date(value: Any) -> date:
    try:
        day = date.fromisoformat(value)
    except (TypeError, ValueError):
        day = date.min
    if not 1990 <= day.year <= 2200:
        raise ValueError(_("a date, such as 2024-02-07"))
    return day


def _period(value: Any) -> tuple[date, date]:
    if not isinstance(value, list) or len(value) != 2 or _date(value[0]) > _date(value[1]):
        raise ValueError(_("a first and a last date"))
    return _date(value[0]), _date(value[1])


def _days(value: Any) -> int:
    if type(value) is not int or not 0 <= value <= MAX_DAYS:
        raise ValueError(_("a whole number of days"))
    return value


def _flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise ValueError(_("true or false"))
    return value


def _figure(value: Any) -> Decimal:
    text = unicodedata.normalize("NFKC", str(value)).strip()
    if not re.fullmatch(r"([0-9]{1,13}|[0-9]{1,3}(,[0-9]{3}){1,3})(\.[0-9]{1,2})?", text):
        raise ValueError(_('an amount with at most two decimals, such as "1000.00"'))
    return r2(Decimal(text.replace(",", "")))


def _rate(value: Any) -> Decimal:
    # A bare 0.3 could mean 0.3% or 30%, so the sign is required.
    match = re.fullmatch(r"([0-9]{1,3}(\.[0-9]{1,6})?) ?%", unicodedata.normalize("NFKC", str(value)).strip())
    if not match or Decimal(match[1]) > 100:
        raise ValueError(_('a percentage up to 100, such as "0.30%"'))
    return Decimal(match[1]).scaleb(-2)


def _share_of_fund(value: Any) -> Decimal:
    if not (rate := _rate(value)):
        raise ValueError(_("above zero"))
    return rate


def _tables(value: Any) -> list[Mapping[str, Any]]:
    if not isinstance(value, list) or not all(isinstance(table, dict) for table in value):
        raise ValueError(_("a list of tables"))
    return value


def _one_of(choices: tuple[str, ...]) -> Callable[[Any], str]:
    def convert(value: Any) -> str:
        if value not in choices:
            raise ValueError(_("one of: %(choices)s") % {"choices": ", ".join(choices)})
        return str(value)

    return convert


def _some_of(choices: tuple[str, ...]) -> Callable[[Any], tuple[str, ...]]:
    def convert(value: Any) -> tuple[str, ...]:
        if not isinstance(value, list) or not all(item in choices for item in value):
            raise ValueError(_("a list drawn from: %(choices)s") % {"choices": ", ".join(choices)})
        return tuple(value)

    return convert
