"""The views that every endpoint is made from. One that names no kind of key is denied to everyone."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, ClassVar, Literal

from django.http import HttpRequest, HttpResponseBase
from django.utils import translation
from django.utils.cache import patch_vary_headers
from django.utils.translation import gettext as _
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.serializers import Serializer
from rest_framework.views import APIView

from core.models import User
from core.roles import Role
from core.snapshot import in_snapshot
from registry.keys import key_for
from registry.models import Account, ApiKey, Distributor
from web.access import by_key
from web.api.errors import ApiError, Code
from web.api.limits import count_request
from web.api.parsing import language_of


class ApiView(APIView):
    """Reading (GET) needs a key's `read` scope, and anything else its `write` scope. Cookies count for nothing."""

    kind: ClassVar[ApiKey.Kind | Literal["public"] | None] = None
    max_body: ClassVar[int] = 64 * 1024
    http_method_names = ["get", "post", "put", "patch", "delete", "head"]
    key: ApiKey

    @classmethod
    def as_view(cls, **options: Any) -> Any:
        return by_key(super().as_view(**options))

    def body(self, shape: type[Serializer[Any]]) -> dict[str, Any]:
        """The request's body, checked."""
        return _checked(shape(data=self.request.data))

    def query(self, shape: type[Serializer[Any]]) -> dict[str, Any]:
        """The address's parameters, checked."""
        given = {name: values[0] if len(values) == 1 else values for name, values in self.request.GET.lists()}
        return _checked(shape(data=given))

    def admits(self, key: ApiKey, method: str) -> bool:
        return key.kind == self.kind

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        with translation.override(language_of(request)):
            response = super().dispatch(request, *args, **kwargs)
        patch_vary_headers(response, ["Accept-Language"])
        return response

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        method = str(request.method)
        if method not in self.allowed_methods:
            raise ApiError(Code.METHOD_NOT_ALLOWED)
        scheme, _space, secret = request.headers.get("Authorization", "").partition(" ")
        key = key_for(secret.strip()) if scheme.lower() == "bearer" else None
        allowance = count_request(request, key)
        self.headers.update(allowance.headers)
        if allowance.is_exceeded:
            raise ApiError(Code.RATE_LIMITED)
        if self.kind != "public":
            self.key = self._admitted(key, "GET" if method in SAFE_METHODS else method)
        self._check_size(request)
        if method in SAFE_METHODS:
            # The handler alone: in a snapshot, a caller's parallel calls would collide over their count.
            setattr(self, method.lower(), partial(in_snapshot, getattr(self, method.lower())))

    def _admitted(self, key: ApiKey | None, method: str) -> ApiKey:
        if key is None:
            raise ApiError(Code.UNAUTHENTICATED)
        if not self.admits(key, method):
            raise ApiError(Code.FORBIDDEN)
        if (scope := scope_for(method)) not in key.scopes:
            raise ApiError(Code.FORBIDDEN, _("This needs a key with the scope %(scope)s.") % {"scope": scope})
        return key

    def _check_size(self, request: Request) -> None:
        length = request.META.get("CONTENT_LENGTH") or ""
        if not length and "Transfer-Encoding" in request.headers:
            raise ApiError(Code.LENGTH_REQUIRED)
        if length.isdecimal() and int(length) > self.max_body:
            raise ApiError(Code.TOO_LARGE, _("The body can have at most %(most)s bytes.") % {"most": self.max_body})


class PublicView(ApiView):
    kind = "public"


class PersonView(ApiView):
    @property
    def user(self) -> User:
        assert self.key.user
        return self.key.user


class InvestorView(PersonView):
    kind = ApiKey.Kind.INVESTOR

    @property
    def account(self) -> Account:
        """It always comes from the key, never from the request."""
        if account := Account.objects.filter(number=self.key.account).first():
            return account
        raise ApiError(Code.FORBIDDEN, _("Your sign-in is not linked to a fund account. Ask the registrar to link it."))


class StaffView(PersonView):
    """`roles` says who may use each method, as in `{"GET": READERS, "POST": [Role.OPERATOR]}`."""

    kind = ApiKey.Kind.STAFF
    roles: ClassVar[Mapping[str, Sequence[Role]]] = {}

    def admits(self, key: ApiKey, method: str) -> bool:
        return super().admits(key, method) and key.user is not None and key.user.has_role(*self.roles.get(method, ()))


class DistributorView(ApiView):
    kind = ApiKey.Kind.DISTRIBUTOR

    @property
    def distributor(self) -> Distributor:
        """It always comes from the key, never from the request."""
        assert self.key.distributor
        return self.key.distributor


def scope_for(method: str) -> str:
    return (ApiKey.Scope.READ if method in SAFE_METHODS else ApiKey.Scope.WRITE).value


def _checked(given: Serializer[Any]) -> dict[str, Any]:
    given.is_valid(raise_exception=True)
    return dict(given.validated_data)
