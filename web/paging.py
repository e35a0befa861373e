"""Paging by key, so that a page costs the same wherever it lies in a table of any size."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from django.core.exceptions import BadRequest, ValidationError
from django.db.models import Model, Q, QuerySet
from django.http import HttpRequest

Row = TypeVar("Row", bound=Model)

# How many rows one request searches for a filter that no index serves. The next page searches on from there.
SEARCH_ROWS = 20_000


@dataclass(frozen=True)
class Page(Generic[Row]):
    """`before` and `after` lead to the pages on either side, and are empty where there is none."""

    rows: list[Row]
    before: list[str]
    after: list[str]
    search_goes_on: bool


def paginate(
    request: HttpRequest,
    rows: QuerySet[Row],
    keys: Sequence[str],
    *,
    size: int,
    matching: Q | None = None,
    search: int | None = None,
) -> Page[Row]:
    """The page that the request asks for. The `keys` are as for `order_by`: unique together, the first one indexed.

    `search` is how many rows to search, for a `matching` that costs more a row than most.
    """
    backward = "before" in request.GET
    cursor = request.GET.getlist("before" if backward else "after")[: len(keys)]
    if backward:
        keys = [key[1:] if key.startswith("-") else f"-{key}" for key in keys]
    try:
        rows = rows.filter(beyond(keys, cursor)) if cursor else rows
    except (ValueError, ValidationError) as error:
        raise BadRequest("The page's key is not valid") from error

    names = [key.lstrip("-") for key in keys]
    edge: list[Any] = []
    if matching:
        search = search or SEARCH_ROWS
        edge = list(rows.order_by(keys[0]).values_list(names[0], flat=True)[search : search + 1])
        rows = rows.filter(matching, *[Q(**{f"{names[0]}__{_back(keys[0])}e": last}) for last in edge])
    found = list(rows.order_by(*keys)[: size + 1])
    shown, is_full = found[:size], len(found) > size

    def key_of(row: Row) -> list[str]:
        return [str(getattr(row, name)) for name in names]

    onward = key_of(shown[-1]) if is_full else [str(last) for last in edge]
    back = key_of(shown[0]) if cursor and shown else cursor
    search_goes_on = bool(edge) and not is_full
    return Page(shown[::-1], onward, back, search_goes_on) if backward else Page(shown, back, onward, search_goes_on)


def _back(key: str) -> str:
    return "gt" if key.startswith("-") else "lt"


def beyond(keys: Sequence[str], values: Sequence[str]) -> Q:
    name, onward = keys[0].lstrip("-"), "lt" if keys[0].startswith("-") else "gt"
    past = Q(**{f"{name}__{onward}": values[0]})
    if len(values) == 1:
        return past
    # The first term is implied by the second, but only it lets the index start at the cursor.
    return Q(**{f"{name}__{onward}e": values[0]}) & (past | beyond(keys[1:], values[1:]))
