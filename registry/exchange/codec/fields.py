"""One field of a record: its bytes to a value, and back."""

import datetime as dt
import re
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _

from core.masking import with_cards_masked
from core.problems import BadInput, Problem

ENCODING = "gb18030"
CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")
SHOWN_CHARACTERS = 40
# Two or more Chinese characters in UTF-8, and nothing else but ASCII.
LIKE_UTF8 = re.compile(rb"[\0-\x7f]*+(?:[\xe3-\xe9\xef][\x80-\xbf]{2}[\0-\x7f]*+){2,}")

Value = str | bytes | Decimal | int | dt.date | dt.time | None


class BadField(BadInput):
    """One value can't be read or written. The rest of its file may be sound."""

    def __init__(self, field: str, cause: str) -> None:
        super().__init__([Problem(cause, field=field)])
        self.field, self.cause = field, cause


def legible(raw: bytes) -> str:
    """Any bytes as text that is safe to store and show, with a mark for each that is no character."""
    return CONTROLS.sub("\ufffd", raw.decode(ENCODING, "replace")).rstrip(" ")


def quoted(raw: bytes) -> str:
    text = with_cards_masked(legible(raw))
    return f"“{text[:SHOWN_CHARACTERS]}{'…' * (len(text) > SHOWN_CHARACTERS)}”"


@dataclass(frozen=True, slots=True)
class Field:
    """The readers take the field's own bytes, as `cut` or a layout's slicer gives them, and raise BadField."""

    name: str
    length: int
    is_number: bool = False
    decimals: int = 0
    is_prose: bool = False
    offset: int = 0

    @property
    def span(self) -> slice:
        return slice(self.offset, self.offset + self.length)

    def cut(self, record: bytes) -> bytes:
        return record[self.offset : self.offset + self.length]

    def text(self, raw: bytes) -> str:
        """Without its filling. A control character is a space in prose, and a fault in a code."""
        if not (is_ascii := raw.isascii()) and _is_in_utf8(raw):
            raise BadField(self.name, _("the record is in UTF-8; save the file as GB18030"))
        try:
            text = raw.rstrip(b" ").decode("ascii" if is_ascii else ENCODING)
        except UnicodeDecodeError:
            raise self._fault(_("%(value)s is not GB18030 text, or is cut inside a character"), raw) from None
        if text.isprintable() or not CONTROLS.search(text):
            return text
        if self.is_prose:
            return CONTROLS.sub(" ", text).rstrip(" ")
        raise self._fault(_("%(value)s holds a control character"), raw)

    def units(self, raw: bytes) -> int:
        """A number as a count of its last decimal place: fen, for an amount. Blank is zero."""
        if raw.isdigit():
            return int(raw)
        if raw.strip(b" "):
            raise self._fault(_("%(value)s is not a number: only digits, filled with zeros, are allowed"), raw)
        return 0

    def number(self, raw: bytes) -> Decimal:
        return Decimal(self.units(raw)).scaleb(-self.decimals)

    def day(self, raw: bytes) -> dt.date | None:
        """None for blanks or zeros."""
        if not raw.strip(b" 0"):
            return None
        try:
            if len(raw) == len("YYYYMMDD") and raw.isdigit():
                return dt.date(int(raw[:4]), int(raw[4:6]), int(raw[6:]))
        except ValueError:
            pass
        raise self._fault(_("%(value)s is not a date written as YYYYMMDD"), raw)

    def time(self, raw: bytes) -> dt.time | None:
        """None for blanks. Zeros are midnight."""
        if not raw.strip(b" "):
            return None
        try:
            if len(raw) == len("HHMMSS") and raw.isdigit():
                return dt.time(int(raw[:2]), int(raw[2:4]), int(raw[4:]))
        except ValueError:
            pass
        raise self._fault(_("%(value)s is not a time written as HHMMSS"), raw)

    def value(self, raw: bytes) -> str | Decimal:
        return self.number(raw) if self.is_number else self.text(raw)

    def encode(self, value: Value) -> bytes:
        """Exactly the field's width."""
        if self.is_number:
            return b"%0*d" % (self.length, self.to_units(value))
        return self.to_bytes(value).ljust(self.length)

    def from_units(self, units: object) -> Decimal:
        if not isinstance(units, int):
            raise TypeError(f"{self.name} takes an int, not {type(units).__name__}")
        return Decimal(units).scaleb(-self.decimals)

    def to_units(self, value: Value) -> int:
        """Nothing is rounded here: the caller names its rounding."""
        if value is None:
            return 0
        if not isinstance(value, Decimal | int):
            raise TypeError(f"{self.name} takes a Decimal or an int, not {type(value).__name__}")
        if isinstance(value, int) or (value.is_finite() and (not value or abs(value.adjusted()) < 2 * self.length)):
            numerator, denominator = value.as_integer_ratio()
            units, rest = divmod(numerator * 10**self.decimals, denominator)
            if not rest and 0 <= units < 10**self.length:
                return int(units)
        cause = _("%(value)s doesn't fit: the field has %(length)s digits, %(decimals)s of them decimals, and no sign")
        raise BadField(self.name, cause % {"value": value, "length": self.length, "decimals": self.decimals})

    def to_bytes(self, value: Value) -> bytes:
        """Control characters become spaces. Prose is cut between characters; a code that is cut would be another."""
        text = _as_text(value)
        if not text.isprintable():
            text = CONTROLS.sub(" ", text)
        raw = text.encode("ascii" if text.isascii() else ENCODING, "replace")
        if len(raw) <= self.length:
            return raw
        if self.is_prose or not raw[self.length :].strip(b" "):
            text = text[: self.length]
            while len(raw := text.encode(ENCODING, "replace")) > self.length:
                text = text[:-1]
            return raw
        cause = _("%(value)s is longer than the field's %(length)s bytes")
        raise BadField(self.name, cause % {"value": quoted(raw), "length": self.length})

    def _fault(self, cause: str, raw: bytes) -> BadField:
        return BadField(self.name, cause % {"value": quoted(raw)})


def _is_in_utf8(raw: bytes) -> bool:
    """Such bytes are often GB18030 as well, but as nonsense. Real GB18030 next to never spells common characters so."""
    return bool(LIKE_UTF8.fullmatch(raw)) and all(each.encode("gb2312", "ignore") for each in raw.decode())


def _as_text(value: Value) -> str:
    if isinstance(value, str):
        return value
    if value is None:
        return ""
    if isinstance(value, bytes):
        # One byte for each that is no character, so that an echo never outgrows its field.
        return re.sub("[\udc80-\udcff]", "?", value.decode(ENCODING, "surrogateescape"))
    if isinstance(value, dt.date):
        return f"{value.year:04}{value.month:02}{value.day:02}"
    if isinstance(value, dt.time):
        return f"{value:%H%M%S}"
    return str(value)
