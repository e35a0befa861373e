"""Sign-ins end when they have been idle, and in any case after a working day. This is the SESSION_ENGINE."""

from typing import Any

from django.conf import settings
from django.contrib.auth import SESSION_KEY, user_logged_in
from django.contrib.sessions.backends import db
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from core import clock
from web.middleware import Handler

BEGAN_AT, ACTIVE_AT, ENDED = "began_at", "active_at", "ended"
# Activity is written down this often within the idle time, and not on each request.
RENEWALS = 10


class SessionStore(db.SessionStore):
    def load(self) -> dict[str, Any]:
        """Of a sign-in that has run out only the cause is left, so that the sign-in page can give it."""
        data, now = super().load(), _now()
        if SESSION_KEY in data:
            if now - data.get(ACTIVE_AT, 0) >= settings.IDLE_MINUTES * 60:
                return {ENDED: "idle"}
            if now - data.get(BEGAN_AT, 0) >= settings.SESSION_COOKIE_AGE:
                return {ENDED: "old"}
        return data


def note_activity(get_response: Handler) -> Handler:
    def handle(request: HttpRequest) -> HttpResponseBase:
        response, session = get_response(request), request.session
        # A view that didn't read the session, such as the API's, must not cost a query here.
        if session.accessed and SESSION_KEY in session and _is_by_a_person(request):
            now = _now()
            if now - session[ACTIVE_AT] >= settings.IDLE_MINUTES * 60 / RENEWALS:
                session[ACTIVE_AT] = now
        return response

    return handle


def why_ended(request: HttpRequest) -> str:
    """Empty unless this browser's sign-in has run out."""
    causes = {
        "idle": _("You were signed out after %(minutes)s minutes without activity. Sign in again to go on."),
        "old": _("You were signed out because a sign-in lasts %(hours)s hours at most. Sign in again to go on."),
    }
    figures = {"minutes": settings.IDLE_MINUTES, "hours": settings.SESSION_COOKIE_AGE // 3600}
    return causes.get(request.session.get(ENDED, ""), "") % figures


def _is_by_a_person(request: HttpRequest) -> bool:
    """A page that polls, or reloads itself when a poll tells it to, says nothing of whether anyone is there."""
    if request.method == "POST":
        return True
    # Browsers send these only over HTTPS and to localhost.
    if "Sec-Fetch-Mode" in request.headers:
        return "Sec-Fetch-User" in request.headers
    return "HX-Request" not in request.headers


@receiver(user_logged_in)
def _begin(request: HttpRequest, **_more: Any) -> None:
    request.session.pop(ENDED, None)
    request.session[BEGAN_AT] = request.session[ACTIVE_AT] = _now()


def _now() -> int:
    return int(clock.wall_time().timestamp())
