"""The keys of one table in a terms file, and the kinds of value that they take."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from datetime import date, time
from decimal import Decimal
from difflib import get_close_matches
from itertools import pairwise
from typing import Any, TypeVar

from django.utils.translation import gettext as _

from core.money import r2
from core.problems import Problem
from funds.terms import EXCHANGE_PAR, PAR

T = TypeVar("T")
REQUIRED: Any = object()
FAULTY: Any = ()
MAX_DAYS = 36_500


class Keys:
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

    def tables(self, key: str, read: Callable[["Keys"], T], default: Any = ()) -> tuple[T, ...]:
        found = []
        for number, table in enumerate(self.get(key, tables, default), start=1):
            keys = Keys(table, f"{self.path}{key}[{number}].", self.problems)
            found.append(read(keys))
            keys.refuse_others()
        return tuple(found)

    def tiers(self, key: str, read: Callable[["Keys"], T], bound: Callable[[T], Decimal | int]) -> tuple[T, ...]:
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


def text(value: Any) -> str:
    if not isinstance(value, str) or not value.strip() or "\0" in value:
        raise ValueError(_("text in quotes"))
    return value.strip()


def code(value: Any) -> str:
    if not isinstance(value, str) or not re.fullmatch(r"[0-9A-Za-z]{6}", value.strip()):
        raise ValueError(_('a six-character code in quotes, such as "015008"'))
    return value.strip()


def day(value: Any) -> date:
    try:
        found = date.fromisoformat(value)
    except (TypeError, ValueError):
        found = date.min
    if not 1990 <= found.year <= 2200:
        raise ValueError(_("a date, such as 2024-02-07"))
    return found


def period(value: Any) -> tuple[date, date]:
    if not isinstance(value, list) or len(value) != 2 or day(value[0]) > day(value[1]):
        raise ValueError(_("a first and a last date"))
    return day(value[0]), day(value[1])


def days(value: Any) -> int:
    if type(value) is not int or not 0 <= value <= MAX_DAYS:
        raise ValueError(_("a whole number of days"))
    return value


def working_days(most: int) -> Callable[[Any], int]:
    def convert(value: Any) -> int:
        if type(value) is not int or not 1 <= value <= most:
            raise ValueError(_("a number of working days from 1 to %(most)s") % {"most": most})
        return value

    return convert


def time_of_day(value: Any) -> time:
    match = re.fullmatch(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(:00)?", unicodedata.normalize("NFKC", str(value)).strip())
    if not match:
        raise ValueError(_('a time of day, such as "15:00"'))
    return time(int(match[1]), int(match[2]))


def flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise ValueError(_("true or false"))
    return value


def figure(value: Any) -> Decimal:
    written = unicodedata.normalize("NFKC", str(value)).strip()
    if not re.fullmatch(r"([0-9]{1,13}|[0-9]{1,3}(,[0-9]{3}){1,3})(\.[0-9]{1,2})?", written):
        raise ValueError(_('an amount with at most two decimals, such as "1000.00"'))
    return r2(Decimal(written.replace(",", "")))


def par(value: Any) -> Decimal:
    if (found := figure(value)) not in (PAR, EXCHANGE_PAR):
        raise ValueError(_("one of: %(choices)s") % {"choices": f"{PAR}, {EXCHANGE_PAR}"})
    return found


def rate(value: Any) -> Decimal:
    # A bare 0.3 could mean 0.3% or 30%, so the sign is required.
    match = re.fullmatch(r"([0-9]{1,3}(\.[0-9]{1,6})?) ?%", unicodedata.normalize("NFKC", str(value)).strip())
    if not match or Decimal(match[1]) > 100:
        raise ValueError(_('a percentage up to 100, such as "0.30%"'))
    return Decimal(match[1]).scaleb(-2)


def share_of_fund(value: Any) -> Decimal:
    if not (share := rate(value)):
        raise ValueError(_("above zero"))
    return share


def tables(value: Any) -> list[Mapping[str, Any]]:
    if not isinstance(value, list) or not all(isinstance(table, dict) for table in value):
        raise ValueError(_("a list of tables"))
    return value


def one_of(choices: tuple[str, ...]) -> Callable[[Any], str]:
    def convert(value: Any) -> str:
        if value not in choices:
            raise ValueError(_("one of: %(choices)s") % {"choices": ", ".join(choices)})
        return str(value)

    return convert


def some_of(choices: tuple[str, ...]) -> Callable[[Any], tuple[str, ...]]:
    def convert(value: Any) -> tuple[str, ...]:
        if not isinstance(value, list) or not all(item in choices for item in value):
            raise ValueError(_("a list drawn from: %(choices)s") % {"choices": ", ".join(choices)})
        return tuple(value)

    return convert
