"""A working as data: sentences, and formulas with their real numbers. `<c-working>` shows one."""

from dataclasses import dataclass, field
from decimal import Decimal
from string import Formatter
from typing import NamedTuple

from django.utils.translation import gettext as _

from core.money import down2
from registry.rules.day import Dealing
from registry.rules.pricing import LotCharge


class Term(NamedTuple):
    """A piece of a formula. Its unit is `text`, `figure`, `nav` or `rate`."""

    unit: str
    value: str | Decimal


class Step(NamedTuple):
    label: str
    formula: list[Term]
    result: Decimal
    remark: str = ""


class LotWorking(NamedTuple):
    charge: LotCharge
    fee: list[Term]
    fee_to_fund: list[Term]


@dataclass
class Working:
    notes: list[str] = field(default_factory=list)
    lots: list[LotWorking] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    # What the rules give now, by the name of the stored field.
    figures: dict[str, object] = field(default_factory=dict)
    # False if a NAV, a plan or the terms were corrected after a run that no longer stands.
    agrees: bool = True

    def add(self, label: str, pattern: str, *values: Decimal, result: Decimal, remark: str = "") -> None:
        self.steps.append(Step(label, formula(pattern, *values), result, remark))

    def add_sum(self, label: str, values: list[Decimal], *, result: Decimal) -> None:
        terms = [value for value in values if value]
        self.add(label, " + ".join(["{figure}"] * len(terms)) if len(terms) > 1 else "", *terms, result=result)

    def add_shares(self, label: str, money: Decimal, dealing: Dealing, nav: Decimal, *, result: Decimal) -> None:
        remark = _("Cut down to 0.01, as this fund's terms say") if dealing.round_shares is down2 else ""
        self.add(label, "{figure} ÷ {nav}", money, nav, result=result, remark=remark)

    def compare_with(self, stored: object, figures: dict[str, object]) -> None:
        self.figures = figures
        self.agrees = all(getattr(stored, name) == figure for name, figure in figures.items())


def formula(pattern: str, *values: Decimal) -> list[Term]:
    """Each `{unit}` in the pattern takes the next value, `{plain}` as text. Square brackets round to 0.01."""
    terms, remaining = [], iter(values)
    for text, unit, _format, _conversion in Formatter().parse(pattern):
        if text:
            terms.append(Term("text", text))
        if unit == "plain":
            terms.append(Term("text", f"{next(remaining).normalize():f}"))
        elif unit:
            terms.append(Term(unit, next(remaining)))
    return terms


def written(figure: Decimal) -> str:
    """Yuan or shares, inside a sentence."""
    return f"{figure:,.2f}"


def written_rate(rate: Decimal) -> str:
    return f"{(rate * 100).normalize():f}%"
