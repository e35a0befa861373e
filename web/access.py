"""Who may open a page. Every view carries `public` or `allow(...)`; one with neither is denied to everyone."""

from collections.abc import Callable
from functools import wraps
from typing import Any, Literal, TypeVar, cast

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.utils.cache import add_never_cache_headers
from django.utils.deprecation import MiddlewareMixin
from django.utils.http import url_has_allowed_host_and_scheme
from django_htmx.http import HttpResponseClientRefresh

from core import second_factor
from core.models import User
from core.roles import STAFF, Role
from core.snapshot import in_snapshot

View = TypeVar("View", bound=Callable[..., HttpResponseBase])
Audience = frozenset[Role] | Literal["everyone", "keys"]


def public(view: View) -> View:
    """Open a view to everyone, signed in or not."""
    return _marked(view, "everyone")


def allow(*roles: Role) -> Callable[[View], View]:
    """Open a view to users with any of these roles. Being a superuser gives nothing."""
    return lambda view: _marked(view, frozenset(roles))


def by_key(view: View) -> View:
    """Leave it to the view, which goes by the request's API key and never by its session. Only web.api.base does."""
    return _marked(view, "keys")


def before_second_factor(view: View) -> View:
    """Let users open a marked view on their password alone. Only the second factor's own page needs it."""
    view.before_second_factor = True  # type: ignore[attr-defined]
    return view


def has_passed(request: HttpRequest) -> bool:
    """Whether this session has passed a second factor that its user still has."""
    return getattr(request.user, "otp_device", None) is not None


def admits(view: Callable[..., HttpResponseBase], request: HttpRequest) -> bool:
    audience: Audience = getattr(view, "audience", frozenset())
    if isinstance(audience, str):
        return audience == "everyone"
    return request.user.is_authenticated and request.user.has_role(*audience)


def user_of(request: HttpRequest) -> User:
    """The signed-in user, in a view marked with `allow`."""
    if not isinstance(request.user, User):
        raise PermissionDenied
    return request.user


def next_page(request: HttpRequest) -> str:
    """The page of this site that a detour is to lead back to, if it names one."""
    url = request.GET.get("next", "")
    return url if url.startswith("/") and url_has_allowed_host_and_scheme(url, None) else ""


def _marked(view: View, audience: Audience) -> View:
    # A wrapper, so that marking a library's view for one route doesn't open it on another.
    @wraps(view)
    def marked(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        # A page makes many queries, and a run may be posted between two of them. The API counts its call first.
        is_reading = not isinstance(audience, str) and request.method in ("GET", "HEAD")
        response = in_snapshot(view, request, *args, **kwargs) if is_reading else view(request, *args, **kwargs)
        if audience != "everyone":
            add_never_cache_headers(response)
        return response

    marked.audience = audience  # type: ignore[attr-defined]
    return cast(View, marked)


def _owes_second_factor(view: Any, request: HttpRequest) -> bool:
    if view.audience == "everyone" or hasattr(view, "before_second_factor") or has_passed(request):
        return False
    user = user_of(request)
    return not settings.DEMO if user.has_role(*STAFF) else second_factor.is_enrolled(user)


def _send_to(route: str, request: HttpRequest) -> HttpResponse:
    # htmx would put that page inside a fragment; reloading sends the whole page there.
    if "HX-Request" in request.headers:
        return HttpResponseClientRefresh()
    return redirect_to_login(request.get_full_path(), route)


class AccessMiddleware(MiddlewareMixin):
    """The one place where roles and the second factor are enforced."""

    def process_view(
        self, request: HttpRequest, view: Callable[..., HttpResponseBase], args: Any, kwargs: Any
    ) -> HttpResponse | None:
        if getattr(view, "audience", None) == "keys":
            return None
        if admits(view, request):
            return _send_to("second-factor", request) if _owes_second_factor(view, request) else None
        if request.user.is_authenticated or not hasattr(view, "audience"):
            raise PermissionDenied
        return _send_to("sign-in", request)
