"""Reading a request: its JSON body, strictly, and what it asks for."""

import json
from collections.abc import Mapping
from decimal import Decimal
from typing import IO, Any

from django.conf import settings
from django.http import HttpRequest
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation.trans_real import parse_accept_lang_header
from rest_framework.exceptions import ParseError
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import BaseParser


class JsonParser(BaseParser):
    """No number becomes a float, and a name that is given twice is an error, not a choice."""

    media_type = "application/json"

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        try:
            text = stream.read().decode("utf-8-sig")
            data = json.loads(text, parse_float=Decimal, parse_constant=_no_constant, object_pairs_hook=_object)
            # Half a surrogate pair is valid JSON, but can be neither stored nor quoted in an error.
            json.dumps(data, ensure_ascii=False, default=str).encode()
        except (ValueError, ArithmeticError, RecursionError) as error:
            raise ParseError(str(error)) from error
        return data


class FirstRenderer(DefaultContentNegotiation):
    """An address has one format, whatever Accept says."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type


def language_of(request: HttpRequest) -> str:
    for language, _weight in parse_accept_lang_header(request.headers.get("Accept-Language", "")):
        if language.startswith(("en", "zh")):
            return "en" if language.startswith("en") else settings.LANGUAGE_CODE
    return translation.get_language() or settings.LANGUAGE_CODE


def _no_constant(name: str) -> None:
    raise ValueError(_("%(name)s is not JSON") % {"name": name})


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, value in pairs:
        if name in found:
            raise ValueError(_("%(name)s is given twice") % {"name": json.dumps(name)})
        found[name] = value
    return found
