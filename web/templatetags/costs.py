"""The sum that leads from one line of a position's cost to the next."""

from collections.abc import Sequence

from django import template

from core.money import r2
from registry.returns.cost import CostLine
from web.templatetags.figures import money, shares

register = template.Library()


@register.filter
def with_sums(latest: Sequence[CostLine], every: Sequence[CostLine]) -> list[tuple[CostLine, str]]:
    """`latest` are the last lines of `every`."""
    before = [None, *every][-len(latest) - 1 : -1]
    return [(line, _sum(old, line) if old else "") for old, line in zip(before, latest, strict=True)]


def _sum(old: CostLine, new: CostLine) -> str:
    if new.cost > old.cost:
        return f"{money(old.cost)} + {money(new.cost - old.cost)}"
    if new.cost < old.cost and new.cost == r2(old.cost * new.shares / old.shares):
        return f"{money(old.cost)} × {shares(new.shares)} ÷ {shares(old.shares)}"
    return ""
