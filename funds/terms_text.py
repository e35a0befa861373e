"""Terms written out again: as the keys of a terms file, as TOML, and under their names for people."""

import json
from dataclasses import fields
from datetime import date, time
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _

from funds.limits import Limit
from funds.limits_text import limit_document
from funds.terms import PAR, BenchmarkPart, ClassTerms, EntryFee, ExitFee, FundTerms

SETTLEMENT_LABELS = {
    "purchase_lag": _("Purchases settle at T+"),
    "redemption_lag": _("Redemptions settle at T+"),
    "conversion_lag": _("Conversions settle at T+"),
    "receipt_by": _("Net receipt due by"),
    "payment_by": _("Net payment due by"),
    "instruction_cut_off": _("Cut-off for same-day instructions"),
    "fees_due_days": _("Fees paid in (working days)"),
    "register_due_days": _("Register of holders due in (working days)"),
    "register_on_request": _("The register goes to the custodian only on request"),
}
FUND_LABELS = {
    "name": _("Full name"),
    "short_name": _("Short name"),
    "kind": _("Kind of fund"),
    "risk_level": _("Risk level"),
    "manager": _("Fund manager"),
    "custodian": _("Custodian bank"),
    "offering": _("Offering period"),
    "effective": _("Effective from"),
    "purchases_from": _("Purchases from"),
    "redemptions_from": _("Redemptions from"),
    "min_holding_days": _("Minimum holding (days)"),
    "investors": _("Sold to"),
    "max_holder": _("Single-holder limit"),
    "large_redemption": _("Large-redemption threshold"),
    "dividend_methods": _("Dividend methods"),
    "reinvested_keep_holding": _("Reinvested shares keep their holding start"),
    "share_rounding": _("Rounding of shares"),
    "carry": _("Money-market income"),
    "management_fee": _("Management fee"),
    "custody_fee": _("Custody fee"),
    **SETTLEMENT_LABELS,
}
CLASS_LABELS = {
    "code": _("Class code"),
    "name": _("Class name"),
    "min_first_purchase": _("Minimum first purchase (yuan)"),
    "min_purchase": _("Minimum later purchase (yuan)"),
    "min_instalment": _("Minimum plan instalment (yuan)"),
    "min_redemption": _("Minimum redemption (shares)"),
    "min_balance": _("Minimum balance (shares)"),
    "service_fee": _("Sales service fee"),
    "par": _("Par (yuan)"),
    "upgrade_to": _("Large holdings move to class"),
    "upgrade_at": _("Threshold of the class change (shares)"),
}
FEE_LABELS = {
    "subscription_fee": _("Subscription fee"),
    "purchase_fee": _("Purchase fee"),
    "redemption_fee": _("Redemption fee"),
}
SERIES_LABELS = {"index": _("Benchmark index"), "deposit": _("Benchmark deposit rate")}
RISK_LABELS = {
    "R1": _("R1 low risk"),
    "R2": _("R2 low to medium risk"),
    "R3": _("R3 medium risk"),
    "R4": _("R4 medium to high risk"),
    "R5": _("R5 high risk"),
}
ROUNDINGS = {"half-up": _("Half up"), "down": _("Cut down")}
CARRIES = {"daily": _("Becomes shares every working day"), "monthly": _("Becomes shares once a month")}
# By the methods in order, of which the first is the default.
DIVIDEND_OFFERS = {
    "": _("No dividends"),
    "cash": _("Cash only"),
    "reinvest": _("Reinvestment only"),
    "cash reinvest": _("Cash, unless the holder chooses to reinvest"),
    "reinvest cash": _("Reinvestment, unless the holder chooses cash"),
}
RATES = {"max_holder", "large_redemption", "management_fee", "custody_fee", "service_fee", "rate", "to_fund", "weight"}
KEYS = {"classes": "class", "limits": "limit", "from_amount": "from", "from_days": "days"}


def income_label(*, is_exchange_class: bool) -> str:
    """Either way it is the income of ¥10,000."""
    return str(_("Income per 100 shares") if is_exchange_class else _("Income per 10,000 shares"))


def document_of(terms: FundTerms | ClassTerms | EntryFee | ExitFee | BenchmarkPart) -> dict[str, Any]:
    """The keys that `parse_terms` reads back. Equal terms give equal keys, however their files spelled them."""
    values = {KEYS.get(field.name, field.name): getattr(terms, field.name) for field in fields(terms)}
    if values.get("fixed") is not None:
        del values["rate"]
    if values.get("par") == PAR:
        del values["par"]
    return {key: _written(key, value) for key, value in values.items() if value is not None}


def _written(key: str, value: Any) -> Any:
    if isinstance(value, tuple):
        return [_written(key, item) for item in (dict.fromkeys(value) if key != "offering" else value)]
    if isinstance(value, Limit):
        return limit_document(value)
    if isinstance(value, ClassTerms | EntryFee | ExitFee | BenchmarkPart):
        return document_of(value)
    if isinstance(value, Decimal) and key in RATES:
        percentage = (value * 100).normalize()
        return f"{percentage:.{max(2, -int(percentage.as_tuple().exponent))}f}%"
    if isinstance(value, Decimal):
        return f"{value:.2f}"
    if isinstance(value, time):
        return f"{value:%H:%M}"
    return value.isoformat() if isinstance(value, date) else value


def toml_of(terms: FundTerms) -> str:
    fund = document_of(terms)
    tables = [toml_tables(name, fund.pop(name)) for name in ("class", "limit")]
    return toml_keys(fund) + "".join(tables)


def toml_tables(name: str, tables: list[dict[str, Any]]) -> str:
    return "".join(f"\n[[{name}]]\n{toml_keys(table)}" for table in tables)


def toml_keys(table: dict[str, Any]) -> str:
    return "".join(f"{key} = {_toml(value)}\n" for key, value in table.items())


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        return "[\n" + "".join(f"  {_toml(item)},\n" for item in value) + "]"
    # JSON's text, numbers and lists are TOML's too, except that TOML wants DEL escaped.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
