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
from web.paging import beyond

Item = TypeVar("Item")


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
    return _answer(request, shape, prepare(shown), last)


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
    return _answer(request, shape, prepare(shown), [key(shown[-1])] if len(found) > len(shown) else [])


def _signer(request: Request) -> signing.Signer:
    return signing.Signer(salt=f"api.cursor.{request.path}")


def _opened(request: Request, query: dict[str, Any]) -> list[str]:
    try:
        return list(_signer(request).unsign_object(query["cursor"])) if query.get("cursor") else []
    except signing.BadSignature:
        raise BadInput([Problem(_("This is not a cursor of this list."), field="cursor")]) from None


def _answer(
    request: Request, shape: type[serializers.Serializer[Any]], shown: Iterable[Any], last: list[str]
) -> Response:
    cursor = _signer(request).sign_object(last) if last else None
    return Response({"results": shape(list(shown), many=True).data, "next_cursor": cursor})


def page_found_by(
    request: Request,
    query: dict[str, Any],
    find: Callable[[str | None, int], tuple[Iterable[Any], object]],
    shape: type[serializers.Serializer[Any]],
) -> Response:
    """For a list that no one index serves. `find(after, limit)` gives a page, and the key to go on from or None."""
    after = _opened(request, query)
    shown, last = find(after[0] if after else None, query["limit"])
    return _answer(request, shape, shown, [] if last is None else [str(last)])
