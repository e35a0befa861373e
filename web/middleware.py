"""What every request and response goes through, apart from access control."""

from collections.abc import Callable

from django.conf import settings
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponseBase
from django.utils import translation
from django.utils.cache import patch_vary_headers

Handler = Callable[[HttpRequest], HttpResponseBase]

# plotly writes inline styles. Nothing needs an inline script.
POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


def content_security_policy(get_response: Handler) -> Handler:
    def handle(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        response.headers.setdefault("Content-Security-Policy", POLICY)
        return response

    return handle


def chosen_language(get_response: Handler) -> Handler:
    """Chinese, unless the visitor has used the switch. The browser's own preference is not asked."""

    def handle(request: HttpRequest) -> HttpResponseBase:
        chosen = request.COOKIES.get(settings.LANGUAGE_COOKIE_NAME, "")
        language = chosen if chosen in dict(settings.LANGUAGES) else settings.LANGUAGE_CODE
        with translation.override(language):
            response = get_response(request)
        if response.get("Content-Type", "").startswith("text/html"):
            response.headers["Content-Language"] = language
            patch_vary_headers(response, ["Cookie"])
        return response

    return handle


def refuse_null_characters(get_response: Handler) -> Handler:
    """PostgreSQL's text can't hold one, so an address with one would fail in whichever query it reached."""

    def handle(request: HttpRequest) -> HttpResponseBase:
        if "%00" in request.get_full_path():
            raise BadRequest("The address has a null character")
        return get_response(request)

    return handle
