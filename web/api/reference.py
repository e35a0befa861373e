"""The schema, and the page that shows it."""

from functools import cache
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import translation
from django.views.decorators.http import require_safe
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from web.access import public
from web.api.base import PublicView


@cache
def described() -> Any:
    with translation.override("en"):
        return SchemaGenerator().get_schema(public=True)


class Schema(PublicView):
    @extend_schema(exclude=True)
    def get(self, request: Request) -> Response:
        return Response(described())


@public
@require_safe
def reference(request: HttpRequest) -> HttpResponse:
    return render(request, "site/api_reference.html")
