"""Amounts and rates, as exact decimals."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Literal

from django.utils.translation import gettext as _

from core.tables.kinds import Kind, Unreadable, all_match, fold, joined_if_clean, refuse_lost_digits, shown

PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)", re.ASCII)
GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([, '’])\d{3}(\1\d{3})*(\.\d*)?", re.ASCII)
WITH_EXPONENT = re.compile(r"[+-]?\d(?:\.(\d+))?[eE]([+-]\d\d?)", re.ASCII)
UNITS = re.compile(r"^(¥|CNY|RMB)\s*|\s*(元|份|CNY|RMB)$", re.IGNORECASE)


def _number(text: str, *, places: int) -> Decimal:
    # With an exponent, a figure is whole only if its digits reach down to the fen, or to a NAV's fourth decimal.
    if (written := WITH_EXPONENT.fullmatch(text)) and len(written[1] or "") - int(written[2]) >= min(places, 4):
        text = f"{Decimal(text):f}"
    refuse_lost_digits(text)
    digits = UNITS.sub("", text).replace("\u2212", "-")
    if digits.startswith("(") and digits.endswith(")"):
        digits = "-" + digits[1:-1]
    # Where three decimals are allowed, 1,056 could be 1.056 as well as 1056.
    if GROUPED.fullmatch(digits) and not (places >= 3 and re.fullmatch(r"[+-]?\d+,\d{3}", digits)):
        digits = re.sub("[, '’]", "", digits)
    if not PLAIN.fullmatch(digits):
        if re.fullmatch(r"[+-]?[\d., ]*,[\d.]*", digits):
            raise Unreadable(
                _("The comma in %(value)s could be a decimal mark. Write decimals after a point, as in 1234.50.")
                % {"value": shown(text)}
            )
        raise Unreadable(_("%(value)s is not a number.") % {"value": shown(text)})
    if len(digits.partition(".")[2].rstrip("0")) > places:
        raise Unreadable(_("%(value)s has more than %(places)s decimals.") % {"value": shown(text), "places": places})
    return Decimal(digits)


class Amount(Kind):
    """Yuan, shares or a price, with at most `places` decimals and `digits` before the point. It is never rounded."""

    def __init__(
        self, *, places: int = 2, digits: int = 13, sign: Literal["positive", "not negative", "any"] = "positive"
    ) -> None:
        self.places = places
        self.digits = digits
        self.sign = sign
        not_zero = r"(?![0.]+\n)" if sign == "positive" else ""
        self.clean = all_match(rf"{not_zero}\d{{1,{digits}}}+(?:\.\d{{1,{places}}}+)?+|")

    def parse(self, text: str) -> Decimal:
        value = _number(text, places=self.places)
        if value.copy_abs() >= 10**self.digits:
            raise Unreadable(
                _("%(value)s has more than %(digits)s digits before the point.")
                % {"value": shown(text), "digits": self.digits}
            )
        if self.sign == "positive" and value <= 0:
            raise Unreadable(_("%(value)s must be above zero.") % {"value": shown(text)})
        if self.sign == "not negative" and value < 0:
            raise Unreadable(_("%(value)s must not be negative.") % {"value": shown(text)})
        return value

    def read_clean(self, cells: Sequence[str]) -> Sequence[Decimal | None] | None:
        if joined_if_clean(cells, self.clean) is None:
            return None
        return [Decimal(cell) if cell else None for cell in cells]


class Rate(Kind):
    """A fraction from 0 to 1, written 0.1, 10% or 1折. Only a percentage may pass 1, up to `max_percent`.

    `words` are other values, each with its spellings.
    """

    NUMERALS = str.maketrans("一二三四五六七八九", "123456789")

    def __init__(
        self, *, places: int = 4, max_percent: int = 100, words: Mapping[str, Sequence[str]] | None = None
    ) -> None:
        self.max_percent = max_percent
        self.places = places
        self.words = {fold(word): value for value, others in (words or {}).items() for word in (value, *others)}

    def parse(self, text: str) -> Decimal | str:
        if fold(text) in self.words:
            return self.words[fold(text)]
        if text.endswith("%"):
            value = _number(text[:-1].strip(), places=self.places - 2).scaleb(-2)
        elif re.fullmatch(r"([一二三四五六七八九]{1,2}|\d(\.\d+)?)折", text):
            tenths = text[:-1] if text[0].isdigit() else ".".join(text[:-1].translate(self.NUMERALS))
            value = _number(tenths, places=self.places - 1).scaleb(-1)
        else:
            value = _number(text, places=self.places)
        if not 0 <= value * 100 <= (self.max_percent if text.endswith("%") else 100):
            raise Unreadable(
                _("%(value)s is not between 0 and 1. Write a percentage with its sign.") % {"value": shown(text)}
            )
        return value
