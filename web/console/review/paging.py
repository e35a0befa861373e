"""Paging a list that was worked out in memory, and so has no keys to page by."""

from collections.abc import Sequence
from typing import Any

from django.core.exceptions import BadRequest
from django.http import HttpRequest

ROWS_A_PAGE = 50


def page_of(request: HttpRequest, rows: Sequence[Any]) -> dict[str, Any]:
    """The page that the request asks for, as `c-pager` takes it."""
    try:
        place = int(request.GET.get("after") or request.GET.get("before") or 0)
    except ValueError as error:
        raise BadRequest("The page's key is not valid") from error
    first = max(place - ROWS_A_PAGE if "before" in request.GET else place, 0)
    stop = first + ROWS_A_PAGE
    return {"rows": rows[first:stop], "before": [first] if first else [], "after": [stop] if stop < len(rows) else []}
