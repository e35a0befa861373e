"""Giving values that were stored as JSON their types back."""

from dataclasses import is_dataclass
from datetime import date, datetime, time
from decimal import Decimal
from enum import Enum
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints


def restore(value: Any, hint: Any) -> Any:
    """The value that `asdict` and `DjangoJSONEncoder` turned into this one, by its annotation."""
    kind, inner = get_origin(hint) or hint, get_args(hint)
    if value is None:
        return None
    if kind in (Union, UnionType):
        choices = [each for each in inner if each is not NoneType]
        return value if type(value) in choices else restore(value, choices[0])
    if kind in (date, datetime, time):
        return kind.fromisoformat(value)
    if kind in (Decimal, int) or (isinstance(kind, type) and issubclass(kind, Enum)):
        return kind(value)
    if kind is dict and inner:
        return {restore(key, inner[0]): restore(each, inner[1]) for key, each in value.items()}
    if kind is tuple and inner and inner[-1] is not Ellipsis:
        return tuple(map(restore, value, inner))
    if kind in (list, tuple) and inner:
        return kind(restore(each, inner[0]) for each in value)
    if hasattr(kind, "_fields"):
        return kind(*map(restore, value, get_type_hints(kind).values()))
    if isinstance(kind, type) and is_dataclass(kind):
        hints = get_type_hints(kind)
        return kind(**{name: restore(each, hints[name]) for name, each in value.items()})
    return value
