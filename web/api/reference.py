"""The schema, and the page that shows it."""

from functools import cache
from typing import Any

from django.utils import translation
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from web.api.base import PublicView


@cache
def described() -> Any:
    with translation.override("en"):
        return SchemaGenerator().get_schema(public=True)


class Schema(PublicView):
    @extend_schema(exclude=True)
    def get(self, request: Request) -> Response:
        return Response(described())
