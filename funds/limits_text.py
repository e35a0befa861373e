"""Limits written out again, as the keys of a terms file. A key that has its default is left out."""

from dataclasses import fields
from decimal import Decimal
from typing import Any

from funds.limits import Limit, Selection, Tier


def limit_document(limit: Limit) -> dict[str, Any]:
    return _keys(limit, limit.in_days)


def _keys(part: Limit | Selection | Tier, in_days: bool) -> dict[str, Any]:
    return {
        field.name: _written(value, in_days and field.name != "top_ten_over")
        for field in fields(part)
        if (value := getattr(part, field.name)) != field.default
    }


def _written(value: Any, in_days: bool) -> Any:
    if isinstance(value, tuple):
        return [_written(item, in_days) for item in value]
    if isinstance(value, Selection) and value == Selection(value.kinds[:1]):
        return value.kinds[0]
    if isinstance(value, Selection | Tier):
        return _keys(value, in_days)
    if isinstance(value, Decimal):
        return int(value) if in_days else f"{(value * 100).normalize():f}%"
    return value
