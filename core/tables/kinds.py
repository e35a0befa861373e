"""What a cell may hold: the base of all kinds, and text, codes and choices."""

import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from django.utils.translation import gettext as _

from core.masking import with_cards_masked

INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u202a\u202c\u202d\u2060\ufeff"))
# What databases, data frames and typists put for "nothing".
PLACEHOLDERS = frozenset({"-", "--", "—", "/", "n/a", "na", "nan", "nat", "null", "none", "\\n", "无"})
FORMULA_ERROR = re.compile(r"#(N/A|NAME\?|GETTING_DATA|[A-Z]{3,8}!|DIV/0!)")
SCIENTIFIC = re.compile(r"[+-]?\d(\.\d+)?[eE][+-]\d+|\d\.\d+[eE]\d+")
# Text that a spreadsheet would run. An export puts an apostrophe before it, and the reader takes that off again.
LIKE_A_FORMULA = re.compile(r"'*\s*[=+\-@＝＋－＠]")
GUARDED = re.compile("'" + LIKE_A_FORMULA.pattern)
# No figure, date or code is this long, and some patterns take a time that grows with the square of the length.
LONGEST_VALUE = 300


class Unreadable(ValueError):
    """A cell has no certain value. The message gives the cause."""


def tidy(cell: str) -> str:
    """Undo full-width forms, and the marks by which exports keep a spreadsheet from making a number of a code."""
    text = unicodedata.normalize("NFKC", cell).translate(INVISIBLE).strip()
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    return text.lstrip("'`").strip()


def fold(text: str) -> str:
    """The form in which headers and choices are compared."""
    return re.sub(r"[\s_\-*:.]+", "", tidy(text)).casefold()


def shown(text: str) -> str:
    """A user's value as a message quotes it: short, on one line, and without a card's whole number."""
    text = with_cards_masked(text)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def refuse_lost_digits(text: str) -> None:
    if SCIENTIFIC.fullmatch(text):
        raise Unreadable(
            _("%(value)s has lost digits: a spreadsheet shortened it. Format the column as text and enter it again.")
            % {"value": shown(text)}
        )


def _refuse_error(text: str) -> None:
    if FORMULA_ERROR.fullmatch(text):
        raise Unreadable(_("%(value)s is a formula's error.") % {"value": shown(text)})


def _refuse_longer(text: str, limit: int) -> None:
    if len(text) > limit:
        raise Unreadable(_("%(value)s is longer than %(limit)s characters.") % {"value": shown(text), "limit": limit})


def all_match(pattern: str) -> re.Pattern[str]:
    """A pattern for a whole column of cells, each followed by a line break. One match is far faster than many."""
    return re.compile(f"(?:(?:{pattern})\n)*+", re.ASCII)


def joined_if_clean(cells: Sequence[str], pattern: re.Pattern[str]) -> str | None:
    joined = "\n".join(cells) + "\n"
    return joined if pattern.fullmatch(joined) and joined.count("\n") == len(cells) else None


class Kind(ABC):
    def read(self, cell: str) -> Any:
        """One cell's value however it is spelled, or None if it is empty. Raises `Unreadable`."""
        text = tidy(cell)
        _refuse_longer(text, LONGEST_VALUE)
        _refuse_error(text)
        return self.parse(text) if text and text.casefold() not in PLACEHOLDERS else None

    @abstractmethod
    def parse(self, text: str) -> Any:
        """The value of a tidied cell that is not empty."""

    def read_clean(self, cells: Sequence[str]) -> Sequence[Any] | None:
        """What `read` gives for each cell if all are plainly spelled, else None. For kinds that seldom repeat."""
        return None


class Text(Kind):
    """Free text, kept as it was written but for the space around it."""

    CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ufffd]")

    def __init__(self, max_length: int = 200) -> None:
        self.max_length = max_length

    def read(self, cell: str) -> str | None:
        text = cell.strip().strip("\ufeff\u200b").strip()
        return self.parse(text[1:].lstrip() if GUARDED.match(text) else text) if text else None

    def parse(self, text: str) -> str:
        _refuse_longer(text, self.max_length)
        _refuse_error(text)
        if self.CONTROL.search(text):
            raise Unreadable(_("%(value)s has a control character or a damaged one.") % {"value": shown(text)})
        return text

    def read_clean(self, cells: Sequence[str]) -> Sequence[str | None] | None:
        joined = "".join(cells)
        if max(map(len, cells)) > self.max_length or not joined.isprintable() or "\ufffd" in joined or "'" in joined:
            return None
        if FORMULA_ERROR.search(joined):
            return None
        return [cell.strip() or None for cell in cells]


class Code(Kind):
    """An identifier. It is text, and its leading zeros count.

    `rule` gives the fault, if any, of a code that has more than letters and digits.
    """

    MAX_LENGTH = 64
    CLEAN = all_match(f"(?![Nn](?i:a|an|at|ull|one)\n)[0-9A-Za-z]{{0,{MAX_LENGTH}}}")

    def __init__(self, rule: Callable[[str], str | None] | None = None, max_length: int = MAX_LENGTH) -> None:
        self.rule = rule
        self.max_length = max_length

    def parse(self, text: str) -> str:
        refuse_lost_digits(text)
        # A code that went through a column of numbers: 6519.0 or 6,519.
        if re.fullmatch(r"[1-9]\d*\.0+|0\.0+|[1-9]\d{0,2}(,\d{3})+(\.0+)?", text):
            text = text.partition(".")[0].replace(",", "")
        if not text.isprintable():
            raise Unreadable(_("%(value)s has a control character or a damaged one.") % {"value": shown(text)})
        if self.rule and not text.isalnum() and (fault := self.rule(text)):
            raise Unreadable(f"{shown(text)}: {fault}")
        return Text(self.max_length).parse(text)

    def read_clean(self, cells: Sequence[str]) -> Sequence[str | None] | None:
        if joined_if_clean(cells, self.CLEAN) is None:
            return None
        return cells if all(cells) else [cell or None for cell in cells]


class KnownCode(Code):
    """A code that refers to one of `known`. Leading zeros that a spreadsheet dropped are put back if that is certain.

    Any other code is refused with `unknown`, a message with a `%(value)s`, or passed on as it is if there is none.
    """

    def __init__(
        self, known: Collection[str], rule: Callable[[str], str | None] | None = None, *, unknown: str = ""
    ) -> None:
        super().__init__(rule)
        self.known = known
        self.unknown = unknown

    def read(self, cell: str) -> Any:
        return cell if cell in self.known else super().read(cell)

    def parse(self, text: str) -> str:
        code = super().parse(text)
        if code in self.known:
            return code
        # A spreadsheet drops all the zeros or none.
        if code.isdigit() and (code == "0" or not code.startswith("0")):
            widths = range(len(code) + 1, self.MAX_LENGTH + 1)
            matches = [padded for width in widths if (padded := code.zfill(width)) in self.known]
            if len(matches) == 1:
                return matches[0]
            if matches:
                raise Unreadable(
                    _("%(value)s has lost its leading zeros, and could be any of %(codes)s.")
                    % {"value": shown(code), "codes": ", ".join(matches)}
                )
        if code.isdigit() and (bare := code.lstrip("0")) in self.known:
            cause = _("%(value)s was named before as %(bare)s, which may have lost its leading zeros.")
            raise Unreadable(cause % {"value": shown(code), "bare": shown(bare)})
        if self.unknown:
            raise Unreadable(self.unknown % {"value": shown(code)})
        return code

    def read_clean(self, cells: Sequence[str]) -> Sequence[str | None] | None:
        return cells if all(map(self.known.__contains__, cells)) else None


class Choice(Kind):
    """One of some values, each given with its other spellings. Case, spaces and underscores don't matter."""

    def __init__(self, spellings: Mapping[str, Sequence[str]]) -> None:
        self.spellings = spellings
        self.values = {fold(word): value for value, words in spellings.items() for word in (value, *words)}

    def parse(self, text: str) -> str:
        try:
            return self.values[fold(text)]
        except KeyError:
            choices = ", ".join(f"{value} ({words[0]})" if words else value for value, words in self.spellings.items())
            raise Unreadable(
                _("%(value)s is not one of: %(choices)s.") % {"value": shown(text), "choices": choices}
            ) from None
