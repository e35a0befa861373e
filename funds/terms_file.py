"""Read a fund's terms from TOML, or from the same keys as stored. Every fault names its key."""

from collections.abc import Mapping
from datetime import time
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from core.money import ONE, ZERO
from core.problems import BadInput, Problem
from core.toml_file import line_of_key, read_toml
from funds import terms_keys as read
from funds.limits_file import limits_in
from funds.terms import (
    DIVIDEND_METHODS,
    FUND_KINDS,
    INVESTOR_TYPES,
    PAR,
    RISK_LEVELS,
    SERIES_KINDS,
    BenchmarkPart,
    ClassTerms,
    EntryFee,
    ExitFee,
    FundTerms,
)
from funds.terms_keys import REQUIRED, Keys

MAX_LAG = 7  # Redemption money is due to its holder by T+7.
MAX_DUE_DAYS = 60


def read_terms(content: bytes, file: str = "") -> dict[str, Any]:
    """Check a TOML file, and give its keys in the form that `parse_terms` and the database take."""
    text, document = read_toml(content, file)
    try:
        parse_terms(document)
    except BadInput as bad:
        raise BadInput(Problem(p.cause, file, line_of_key(text, p.field), p.field) for p in bad.problems) from None
    return document


def parse_terms(document: Mapping[str, Any]) -> FundTerms:
    keys = Keys(document, "", [])
    kind = keys.get("kind", read.one_of(FUND_KINDS))
    terms = FundTerms(
        code=keys.get("code", read.code),
        name=(name := keys.get("name", read.text)),
        short_name=keys.get("short_name", read.text, name),
        kind=kind,
        risk_level=keys.get("risk_level", read.one_of(RISK_LEVELS), None),
        manager=keys.get("manager", read.text),
        custodian=keys.get("custodian", read.text),
        offering=keys.get("offering", read.period, None),
        effective=keys.get("effective", read.day),
        purchases_from=keys.get("purchases_from", read.day),
        redemptions_from=keys.get("redemptions_from", read.day),
        min_holding_days=keys.get("min_holding_days", read.days, 0),
        investors=keys.get("investors", read.some_of(INVESTOR_TYPES)),
        max_holder=keys.get("max_holder", read.share_of_fund, None),
        large_redemption=keys.get("large_redemption", read.share_of_fund, Decimal("0.10")),
        dividend_methods=keys.get("dividend_methods", read.some_of(DIVIDEND_METHODS), ()),
        reinvested_keep_holding=keys.get("reinvested_keep_holding", read.flag, False),
        share_rounding=keys.get("share_rounding", read.one_of(("half-up", "down")), "half-up"),
        carry=keys.get("carry", read.one_of(("daily", "monthly")), REQUIRED if kind == "money-market" else None),
        management_fee=keys.get("management_fee", read.rate, ZERO),
        custody_fee=keys.get("custody_fee", read.rate, ZERO),
        purchase_lag=keys.get("purchase_lag", read.working_days(MAX_LAG), 2),
        redemption_lag=keys.get("redemption_lag", read.working_days(MAX_LAG), 3),
        conversion_lag=keys.get("conversion_lag", read.working_days(MAX_LAG), 3),
        receipt_by=keys.get("receipt_by", read.time_of_day, time(15)),
        payment_by=keys.get("payment_by", read.time_of_day, time(12)),
        instruction_cut_off=keys.get("instruction_cut_off", read.time_of_day, time(15)),
        fees_due_days=keys.get("fees_due_days", read.working_days(MAX_DUE_DAYS), 5),
        register_due_days=keys.get("register_due_days", read.working_days(MAX_DUE_DAYS), 5),
        register_on_request=keys.get("register_on_request", read.flag, False),
        benchmark=keys.tables("benchmark", _benchmark_part),
        classes=keys.tables("class", _share_class, REQUIRED),
        limits=limits_in(keys),
    )
    keys.refuse_others()
    if not keys.problems:
        _check_together(terms, keys)
    if keys.problems:
        raise BadInput(keys.problems)
    return terms


def _share_class(keys: Keys) -> ClassTerms:
    return ClassTerms(
        code=keys.get("code", read.code),
        name=keys.get("name", read.text),
        min_purchase=(min_purchase := keys.get("min_purchase", read.figure)),
        min_first_purchase=keys.get("min_first_purchase", read.figure, min_purchase),
        min_instalment=keys.get("min_instalment", read.figure, None),
        min_redemption=keys.get("min_redemption", read.figure),
        min_balance=keys.get("min_balance", read.figure),
        service_fee=keys.get("service_fee", read.rate, ZERO),
        subscription_fee=keys.tiers("subscription_fee", _entry_fee, lambda tier: tier.from_amount),
        purchase_fee=keys.tiers("purchase_fee", _entry_fee, lambda tier: tier.from_amount),
        redemption_fee=keys.tiers("redemption_fee", _exit_fee, lambda tier: tier.from_days),
        par=keys.get("par", read.par, PAR),
        upgrade_to=keys.get("upgrade_to", read.code, REQUIRED if "upgrade_at" in keys.table else None),
        upgrade_at=keys.get("upgrade_at", read.figure, REQUIRED if "upgrade_to" in keys.table else None),
    )


def _entry_fee(keys: Keys) -> EntryFee:
    if ("rate" in keys.table) == ("fixed" in keys.table):
        keys.fault("rate", _("a tier has either a rate or a fixed fee"))
    return EntryFee(
        keys.get("from", read.figure), keys.get("rate", read.rate, ZERO), keys.get("fixed", read.figure, None)
    )


def _exit_fee(keys: Keys) -> ExitFee:
    return ExitFee(keys.get("days", read.days), keys.get("rate", read.rate), keys.get("to_fund", read.rate, ONE))


def _benchmark_part(keys: Keys) -> BenchmarkPart:
    return BenchmarkPart(
        keys.get("series", read.text),
        keys.get("kind", read.one_of(SERIES_KINDS)),
        keys.get("weight", read.share_of_fund),
    )


def _check_money_market_classes(terms: FundTerms, keys: Keys) -> None:
    classes, paired = {each.code: each for each in terms.classes}, set[str]()
    for number, each in enumerate(terms.classes, start=1):
        place = f"class[{number}]."
        if each.is_exchange_class and not terms.is_money_market:
            keys.fault(place + "par", _("this is only for a money-market fund"))
        if each.upgrade_to is None:
            continue
        higher = classes.get(each.upgrade_to)
        if not terms.is_money_market:
            keys.fault(place + "upgrade_to", _("this is only for a money-market fund"))
        elif higher is None or higher is each:
            keys.fault(place + "upgrade_to", _("it must be another class of this fund"))
        elif each.is_exchange_class or higher.is_exchange_class:
            keys.fault(place + "upgrade_to", _("a class with a par of 100 has no class change"))
        elif paired & {each.code, higher.code}:
            keys.fault(place + "upgrade_to", _("a class can be in only one pair of classes"))
        elif not each.upgrade_at:
            keys.fault(place + "upgrade_at", _("the threshold must be above zero"))
        paired |= {each.code, each.upgrade_to}


def _check_together(terms: FundTerms, keys: Keys) -> None:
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
    _check_money_market_classes(terms, keys)
    for number, limit in enumerate(terms.limits, start=1):
        if (limit.tiers or limit.action) and not terms.is_money_market:
            key = "tiers" if limit.tiers else "measure"
            keys.fault(f"limit[{number}].{key}", _("this is only for a money-market fund"))
    if terms.benchmark and sum(part.weight for part in terms.benchmark) != ONE:
        keys.fault(f"benchmark[{len(terms.benchmark)}].weight", _("the weights must add up to 100 percent"))
    series = [part.series for part in terms.benchmark]
    for number, name in enumerate(series, start=1):
        if name in series[: number - 1]:
            keys.fault(f"benchmark[{number}].series", _("the benchmark has this series already"))
