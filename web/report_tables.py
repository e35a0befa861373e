"""A periodic report's tables, as pages write them."""

from collections.abc import Iterable
from decimal import Decimal

from registry.disclosure.figures import Table
from web.templatetags.figures import MISSING, decimals, whole


def written(tables: Iterable[Table]) -> list[Table]:
    return [table._replace(rows=[[_cell(value) for value in row] for row in table.rows]) for table in tables]


def _cell(value: object) -> str:
    if isinstance(value, Decimal):
        return decimals(value, max(2, -int(value.as_tuple().exponent)))
    return whole(value) if isinstance(value, int) else MISSING if value is None else str(value)
