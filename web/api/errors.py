"""The one shape of every error, and its codes. A code is promised for ever; a message is not."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from http import HTTPStatus
from typing import Any

from django.core import exceptions as django
from django.db.models import TextChoices
from django.http import Http404, HttpRequest, HttpResponseBase, JsonResponse
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from rest_framework import exceptions, serializers
from rest_framework.response import Response

from core.outages import lack_of_room
from core.problems import BadInput, Problem, Refused
from registry.orders.placing import ConsentNeeded, WouldBeRejected
from web.api.parsing import language_of
from web.middleware import Handler

logger = logging.getLogger(__name__)
MOST_PROBLEMS = 1000


class Code(TextChoices):
    MALFORMED = "malformed", gettext_lazy("The request can't be read.")
    INVALID = "invalid", gettext_lazy("The input has faults. Nothing was changed.")
    UNAUTHENTICATED = "unauthenticated", gettext_lazy("Send a working key, as Authorization: Bearer KEY.")
    FORBIDDEN = "forbidden", gettext_lazy("This key may not do that.")
    NOT_FOUND = "not_found", gettext_lazy("There is nothing at this address.")
    METHOD_NOT_ALLOWED = "method_not_allowed", gettext_lazy("This address does not take that method.")
    REFUSED = "refused", gettext_lazy("It was refused. Nothing was changed.")
    ID_CONFLICT = "id_conflict", gettext_lazy("This id has been used for other content.")
    WOULD_BE_REJECTED = "would_be_rejected", gettext_lazy("The rules would reject this order.")
    CONSENT_NEEDED = "consent_needed", gettext_lazy("This order needs the holder's consent.")
    LENGTH_REQUIRED = "length_required", gettext_lazy("Send the body with a Content-Length.")
    TOO_LARGE = "too_large", gettext_lazy("The body is too large.")
    UNSUPPORTED_MEDIA_TYPE = "unsupported_media_type", gettext_lazy("This address does not take that Content-Type.")
    RATE_LIMITED = "rate_limited", gettext_lazy("Too many requests. Wait as long as Retry-After says.")
    SERVER_ERROR = "server_error", gettext_lazy("The server failed. It is safe to send the same id again.")


# The first code of a status is the one for an error that has none of its own.
CODES = {
    400: [Code.MALFORMED, Code.INVALID],
    401: [Code.UNAUTHENTICATED],
    403: [Code.FORBIDDEN],
    404: [Code.NOT_FOUND],
    405: [Code.METHOD_NOT_ALLOWED],
    409: [Code.REFUSED, Code.ID_CONFLICT, Code.WOULD_BE_REJECTED, Code.CONSENT_NEEDED],
    411: [Code.LENGTH_REQUIRED],
    413: [Code.TOO_LARGE],
    415: [Code.UNSUPPORTED_MEDIA_TYPE],
    429: [Code.RATE_LIMITED],
    500: [Code.SERVER_ERROR],
}
STATUS_OF = {code: status for status, codes in CODES.items() for code in codes}


class ProblemSerializer(serializers.Serializer[Any]):
    field = serializers.CharField(allow_blank=True, help_text="Such as `amount` or `applications.3.amount`")
    cause = serializers.CharField()
    file = serializers.CharField(allow_blank=True)
    line = serializers.IntegerField(allow_null=True)


class FaultSerializer(serializers.Serializer[Any]):
    code = serializers.ChoiceField(Code.values)
    message = serializers.CharField(help_text="For people. Its wording may change")
    reason = serializers.CharField(allow_null=True, help_text="With `would_be_rejected`, the reason's code")
    problems = ProblemSerializer(many=True)


class ErrorSerializer(serializers.Serializer[Any]):
    error = FaultSerializer()


class ApiError(Exception):
    """Raise it in a view for a code that `Refused` (`refused`) and `BadInput` (`invalid`) don't give."""

    def __init__(
        self, code: Code, message: str = "", problems: Iterable[Problem] = (), reason: str | None = None
    ) -> None:
        self.code, self.reason, self.problems = code, reason, list(problems)[:MOST_PROBLEMS]
        super().__init__(message or str(code.label))

    @property
    def body(self) -> dict[str, Any]:
        problems = [
            {name: str(part) for name, part in asdict(each).items()} | {"line": each.line} for each in self.problems
        ]
        return {"error": {"code": self.code.value, "message": str(self), "reason": self.reason, "problems": problems}}


def problems_in(detail: Any, path: tuple[str, ...] = ()) -> Iterator[Problem]:
    """A serializer's nested errors, flat."""
    if isinstance(detail, dict):
        for name, inner in detail.items():
            yield from problems_in(inner, path if name == "non_field_errors" else (*path, str(name)))
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from problems_in(inner, path if isinstance(inner, str) else (*path, str(index)))
    else:
        yield Problem(str(detail), field=".".join(path))


def _known(error: Exception) -> ApiError | None:
    if cause := lack_of_room(error):
        logger.error("%s", cause, exc_info=error)
        return ApiError(Code.SERVER_ERROR, f"{_(cause)} {Code.SERVER_ERROR.label}")
    match error:
        case ApiError():
            return error
        case WouldBeRejected():
            return ApiError(Code.WOULD_BE_REJECTED, str(error), reason=str(error.reason))
        case ConsentNeeded():
            return ApiError(Code.CONSENT_NEEDED, str(error))
        case BadInput():
            return ApiError(Code.INVALID, problems=error.problems)
        case Refused():
            return ApiError(Code.REFUSED, str(error))
        case exceptions.ValidationError():
            return ApiError(Code.INVALID, problems=problems_in(error.detail))
        case exceptions.ParseError():
            return ApiError(Code.MALFORMED, _("The request can't be read: %(cause)s") % {"cause": error.detail})
        case exceptions.APIException():
            return _for_status(error.status_code)
        case django.TooManyFilesSent() | django.TooManyFieldsSent() | django.RequestDataTooBig():
            return ApiError(Code.TOO_LARGE)
        case Http404():
            return ApiError(Code.NOT_FOUND)
        case django.PermissionDenied():
            return ApiError(Code.FORBIDDEN)
    return None


def _for_status(status: int) -> ApiError:
    return ApiError(CODES.get(status, CODES[status // 100 * 100])[0])


def answer_error(error: Exception, context: dict[str, Any]) -> Response | None:
    """DRF's exception handler. What it doesn't know is a fault, for Django to log."""
    known = _known(error)
    if known is None:
        return None
    if known.code == Code.UNSUPPORTED_MEDIA_TYPE:
        wanted = context["view"].parser_classes[0].media_type
        known = ApiError(known.code, _("Send the body as Content-Type: %(type)s.") % {"type": wanted})
    headers = {"WWW-Authenticate": "Bearer"} if known.code == Code.UNAUTHENTICATED else {}
    return Response(known.body, STATUS_OF[known.code], headers=headers)


def errors_as_json(get_response: Handler) -> Handler:
    """Give the same shape to what Django answers by itself under /api/: an unknown address, a crash."""

    def handle(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        if not request.path_info.startswith("/api/"):
            return response
        if response.status_code == HTTPStatus.MOVED_PERMANENTLY:
            # To add a missing slash. After a 301, clients would repeat a POST as a GET and take it for done.
            response.status_code = HTTPStatus.PERMANENT_REDIRECT
        if response.status_code >= 400 and response.get("Content-Type", "").startswith("text/html"):
            with translation.override(language_of(request)):
                error = _for_status(response.status_code)
            shaped = JsonResponse(error.body, status=STATUS_OF[error.code], json_dumps_params={"ensure_ascii": False})
            if "Allow" in response:
                shaped["Allow"] = response["Allow"]
            return shaped
        return response

    return handle
