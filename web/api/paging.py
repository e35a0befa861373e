"""Lists, by cursor. A cursor is the last row's key, signed, so a page costs the same wherever it lies."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any, TypeVar

from django.core import signing
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from core.problems import BadInput, Problem
from web.api.fields import Input, Shape, Text
from web.paging import SEARCH_ROWS, beyond

Item = TypeVar("Item")
MAY_BE_SHORT = "A page may be short or empty: go on while there is a cursor."


class PageQuery(Input):
    """Subclass it to add a list's filters."""

    cursor = Text(required=False, max_length=1000, help_text="The `next_cursor` of the page before")
    limit = serializers.IntegerField(min_value=1, max_value=1000, default=100)


@cache
def page_of(shape: type[serializers.Serializer[Any]]) -> type[Shape]:
    """A page of `shape`, for `extend_schema(responses=...)`."""
    fields = {"results": shape(many=True), "next_cursor": serializers.CharField(allow_null=True)}
    return type(f"{shape.__name__.removesuffix('Serializer')}Page", (Shape,), fields)


def page(
    request: Request,
    query: dict[str, Any],
    rows: QuerySet[Any],
    keys: Sequence[str],
    shape: type[serializers.Serializer[Any]],
    prepare: Callable[[list[Any]], Iterable[Any]] = list,
) -> Response:
    """`keys` are as for `order_by`: unique together, never null. `prepare` turns a page's rows into what is shown."""
    if after := _opened(request, query):
        rows = rows.filter(beyond(keys, after))
    found = list(rows.order_by(*keys)[: query["limit"] + 1])
    shown = found[: query["limit"]]
    last = [str(getattr(shown[-1], key.lstrip("-"))) for key in keys] if len(found) > len(shown) else []
    return _answer(request, query, shape, prepare(shown), last)


def page_in_memory(
    request: Request,
    query: dict[str, Any],
    items: Iterable[Item],
    key: Callable[[Item], str],
    shape: type[serializers.Serializer[Any]],
    prepare: Callable[[list[Item]], Iterable[Any]] = list,
) -> Response:
    """For a short list that is loaded whole. It goes up by `key`, which is unique."""
    after = _opened(request, query)
    found = sorted((each for each in items if not after or key(each) > after[0]), key=key)
    shown = found[: query["limit"]]
    return _answer(request, query, shape, prepare(shown), [key(shown[-1])] if len(found) > len(shown) else [])


def page_searched(
    request: Request,
    query: dict[str, Any],
    rows: QuerySet[Any],
    narrow: Callable[[QuerySet[Any]], QuerySet[Any]],
    keys: Sequence[str],
    shape: type[serializers.Serializer[Any]],
    prepare: Callable[[list[Any]], Iterable[Any]] = list,
) -> Response:
    """For a filter that no index serves: a page `narrow`s one stretch of `rows`, so it can be short or empty.

    `keys` go up, and are unique among all the `rows`, of which none is ever deleted. A cursor can be read, and a
    stretch may end on somebody else's row, so the cursor has that row's id and not its keys.
    """
    rows = rows.order_by(*keys)
    if after := _opened(request, query):
        start = rows.filter(id=after[0]).values_list(*keys).first()
        if start is None:
            raise _bad_cursor()
        rows = rows.filter(beyond(keys, start))
    last = []
    for edge_id, *edge in rows.values_list("id", *keys)[SEARCH_ROWS - 1 : SEARCH_ROWS]:
        # The first term is implied by the second, but only it lets the index stop at the edge.
        rows, last = rows.filter(**{f"{keys[0]}__lte": edge[0]}).exclude(beyond(keys, edge)), [str(edge_id)]
    found = list(narrow(rows)[: query["limit"] + 1])
    shown = found[: query["limit"]]
    return _answer(request, query, shape, prepare(shown), [str(shown[-1].id)] if len(found) > len(shown) else last)


def _signer(request: Request, query: dict[str, Any]) -> signing.Signer:
    """A cursor holds for its own filters alone: under others it would skip rows without a word."""
    filters = sorted((name, str(value)) for name, value in query.items() if name not in ("cursor", "limit"))
    return signing.Signer(salt=f"api.cursor.{request.path}{filters}")


def _bad_cursor() -> BadInput:
    return BadInput([Problem(_("This is not a cursor of this list."), field="cursor")])


def _opened(request: Request, query: dict[str, Any]) -> list[str]:
    try:
        return list(_signer(request, query).unsign_object(query["cursor"])) if query.get("cursor") else []
    except signing.BadSignature:
        raise _bad_cursor() from None


def _answer(
    request: Request,
    query: dict[str, Any],
    shape: type[serializers.Serializer[Any]],
    shown: Iterable[Any],
    last: list[str],
) -> Response:
    cursor = _signer(request, query).sign_object(last) if last else None
    return Response({"results": shape(list(shown), many=True).data, "next_cursor": cursor})
