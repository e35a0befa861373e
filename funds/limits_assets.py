"""What a fund can hold, in the words that limits and holdings files share."""

from django.db import models
from django.utils.translation import pgettext_lazy


class AssetKind(models.TextChoices):
    STOCK = "stock", pgettext_lazy("asset", "Stock")
    CONNECT_STOCK = "connect-stock", pgettext_lazy("asset", "Stock Connect stock")
    DEPOSITARY_RECEIPT = "depositary-receipt", pgettext_lazy("asset", "Depositary receipt")
    TREASURY = "treasury", pgettext_lazy("asset", "Treasury bond")
    LOCAL_GOVERNMENT = "local-government", pgettext_lazy("asset", "Local government bond")
    CENTRAL_BANK_BILL = "central-bank-bill", pgettext_lazy("asset", "Central bank bill")
    POLICY_BANK = "policy-bank", pgettext_lazy("asset", "Policy bank bond")
    FINANCIAL = "financial", pgettext_lazy("asset", "Financial bond")
    CORPORATE = "corporate", pgettext_lazy("asset", "Corporate bond")
    SHORT_TERM_NOTE = "short-term-note", pgettext_lazy("asset", "Short-term note")
    MEDIUM_TERM_NOTE = "medium-term-note", pgettext_lazy("asset", "Medium-term note")
    CONVERTIBLE = "convertible", pgettext_lazy("asset", "Convertible or exchangeable bond")
    OTHER_BOND = "other-bond", pgettext_lazy("asset", "Other bond")
    NCD = "ncd", pgettext_lazy("asset", "Interbank certificate of deposit")
    ABS = "abs", pgettext_lazy("asset", "Asset-backed security")
    FUND = "fund", pgettext_lazy("asset", "Fund shares")
    PRECIOUS_METAL = "precious-metal", pgettext_lazy("asset", "Precious metal")
    DERIVATIVE = "derivative", pgettext_lazy("asset", "Derivative")
    REVERSE_REPO = "reverse-repo", pgettext_lazy("asset", "Reverse repo")
    CASH = "cash", pgettext_lazy("asset", "Demand deposit")
    TIME_DEPOSIT = "time-deposit", pgettext_lazy("asset", "Time deposit")
    CALLABLE_DEPOSIT = "callable-deposit", pgettext_lazy("asset", "Deposit that can be drawn early")
    SETTLEMENT_RESERVE = "settlement-reserve", pgettext_lazy("asset", "Settlement reserve")
    MARGIN = "margin", pgettext_lazy("asset", "Margin deposit")
    PURCHASE_RECEIVABLE = "purchase-receivable", pgettext_lazy("asset", "Purchase money receivable")
    OTHER_ASSET = "other-asset", pgettext_lazy("asset", "Other asset")
    # The one liability: money borrowed against bonds. Its value is above zero, and is no part of total assets.
    REPO = "repo", pgettext_lazy("asset", "Repo borrowing")


def _kinds(names: str) -> frozenset[str]:
    return frozenset(AssetKind(name).value for name in names.split())


ASSETS = frozenset(AssetKind.values) - _kinds("repo")
STOCKS = _kinds("stock connect-stock depositary-receipt")
GOVERNMENT_BONDS = _kinds("treasury local-government")
STATE_PAPER = _kinds("treasury central-bank-bill policy-bank")
CREDIT_BONDS = _kinds("financial corporate short-term-note medium-term-note convertible other-bond")
# As the contracts count them. A periodic report's table of bonds has certificates of deposit as well.
BONDS = GOVERNMENT_BONDS | STATE_PAPER | CREDIT_BONDS
DEPOSITS = _kinds("cash time-deposit callable-deposit")
# These have no maturity, and count as due at once in an average.
ON_DEMAND = _kinds("cash settlement-reserve margin")
RECEIVABLES = _kinds("purchase-receivable other-asset")
GROUPS = {
    "assets": ASSETS,
    "non-cash-assets": ASSETS - ON_DEMAND - _kinds("purchase-receivable"),
    "stocks": STOCKS,
    "bonds": BONDS,
    "government-bonds": GOVERNMENT_BONDS,
    "state-paper": STATE_PAPER,
    "credit-bonds": CREDIT_BONDS,
    "deposits": DEPOSITS,
    "company-securities": STOCKS | CREDIT_BONDS | _kinds("ncd"),
    "instruments": ASSETS - ON_DEMAND - RECEIVABLES,
}
# Best first. The short-term scale is not comparable: such paper goes by its issuer's rating.
RATINGS = tuple("AAA AAA- AA+ AA AA- A+ A A- BBB+ BBB BBB- BB+ BB BB- B+ B B- CCC CC C D".split())  # noqa: SIM905
