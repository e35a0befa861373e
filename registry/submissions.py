"""An application on its way in, and what can be wrong with its form."""

from datetime import datetime
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from django.utils.translation import gettext as _

from core.money import ZERO, r2
from registry.codes import MAX_CODE_LENGTH, code_fault

MAX_FIGURE = Decimal("9999999999999.99")
TYPES = ("subscribe", "purchase", "redeem", "convert", "dividend_method", "cancel")
ECHOED = ("trading_account", "branch", "business_code")


class Submission(NamedTuple):
    """An application on its way in. What its type has no use for is ignored. A naive time is Beijing time."""

    distributor: str
    serial: str
    submitted_at: datetime
    account: str
    type: str
    share_class: str
    amount: Decimal | None = None
    shares: Decimal | None = None
    to_class: str = ""
    discount: Decimal | None = None
    if_large: str = ""
    method: str = ""
    interest: Decimal | None = None
    ref: str = ""
    line: int | None = None  # Its place in a file, for error messages.
    trading_account: str = ""
    branch: str = ""
    business_code: str = ""


def find_faults(each: Submission) -> list[tuple[str, str]]:
    """Why an application can't be taken in at all, as (field, cause). Whether it is valid is for the run to say."""
    kind, found = each.type, []
    codes = (each.distributor, each.serial, each.account, each.share_class)
    # One look at all four is enough when they are plain, as they nearly always are.
    if not (all(codes) and (joined := "".join(codes)).isalnum() and len(joined) <= MAX_CODE_LENGTH):
        named = zip(("distributor", "id", "account", "class"), codes, strict=True)
        found = [(field, code_fault(code)) for field, code in named if code or (field, kind) != ("class", "cancel")]
    if kind in ("purchase", "subscribe"):
        if cause := figure_fault(each.amount):
            found.append(("amount", cause))
    elif kind in ("redeem", "convert"):
        if cause := figure_fault(each.shares):
            found.append(("shares", cause))
    elif kind == "cancel":
        found.append(("ref", code_fault(each.ref)))
    elif kind == "dividend_method":
        found.append(("method", _choice_fault(each.method, ("cash", "reinvest"))))
    else:
        found.append(("type", _choice_fault(kind, TYPES)))
    if kind == "convert":
        found.append(("to_class", code_fault(each.to_class)))
    elif kind == "redeem" and each.if_large not in ("", "defer", "cancel"):
        found.append(("if_large", _choice_fault(each.if_large, ("defer", "cancel"))))
    elif kind == "subscribe" and each.interest:
        found.append(("interest", figure_fault(each.interest)))
    if each.discount is not None and not _is_discount(each.discount):
        found.append(("discount", _("a discount is from 0 to 1, with at most four decimals")))
    if (echoed := each.trading_account + each.branch + each.business_code) and not (
        echoed.isalnum() and len(echoed) <= MAX_CODE_LENGTH
    ):
        found += [(field, code_fault(code)) for field in ECHOED if (code := getattr(each, field))]
    if not 1990 <= each.submitted_at.year <= 2200:
        found.append(("submitted_at", _("the year is out of range")))
    return [(field, cause) for field, cause in found if cause] if found else []


@lru_cache(maxsize=1000)
def _is_discount(discount: Decimal) -> bool:
    return discount.is_finite() and 0 <= discount <= 1 and discount == round(discount, 4)


def figure_fault(figure: Decimal | None) -> str | None:
    if figure is None:
        return _("a value is needed")
    if not figure.is_finite() or figure <= ZERO:
        return _("it must be above zero")
    if figure > MAX_FIGURE:
        return _("it is too large")
    return None if figure == r2(figure) else _("it may have at most two decimals")


def _choice_fault(value: str, choices: tuple[str, ...]) -> str | None:
    return None if value in choices else _("it must be one of: %(choices)s") % {"choices": ", ".join(choices)}
