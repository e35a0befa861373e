"""Finding the row that an address names."""

from typing import TypeVar

from django.db.models import Model, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from registry.codes import code_fault

Row = TypeVar("Row", bound=Model)


def found_by_code(rows: QuerySet[Row], **codes: str) -> Row:
    """Or a 404. What can't be a code, such as text with a NUL, never reaches the database."""
    if any(map(code_fault, codes.values())):
        raise Http404
    return get_object_or_404(rows, **codes)
