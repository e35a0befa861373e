"""The demo's banner and its one-click sign-ins. Outside the demo these addresses are not found."""

from collections.abc import Callable
from datetime import date
from functools import wraps
from http import HTTPStatus
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import authenticate, login
from django.core.exceptions import BadRequest
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.functional import SimpleLazyObject
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from core.models import DemoMail
from core.problems import Refused
from funds.operations import load_calendar
from mingce.demo import SIGN_INS, next_working_day, people
from mingce.demo.waiting import hold_up
from registry.models import Run
from web.access import public
from web.console.day.standing import Standing
from web.paging import paginate
from web.sign_in import home_of, record_sign_in


def demo_context(request: HttpRequest) -> dict[str, Any]:
    return {"demo": SimpleLazyObject(_demo_state)} if settings.DEMO else {}


def _demo_state() -> dict[str, Any]:
    day = Standing(load_calendar())
    held = hold_up(day)
    return {
        "today": day.now.date(),
        "roles": [role for role, _username, _password in SIGN_INS],
        "newcomer": people.with_details(people.NEWCOMER),
        "hold_up": held,
        "is_clearing": not held and day.next_day <= day.now.date(),
        "has_unreleased": not held and Run.objects.filter(state=Run.State.POSTED, released_at=None).exists(),
    }


def _demo_only(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    @wraps(view)
    def guarded(request: HttpRequest, **kwargs: str) -> HttpResponse:
        if not settings.DEMO:
            raise Http404
        return view(request, **kwargs)

    return public(guarded)


def _is_our_page(url: str) -> bool:
    return url.startswith("/") and url_has_allowed_host_and_scheme(url, allowed_hosts=None)


def _return_to(request: HttpRequest) -> HttpResponse:
    url = request.POST.get("next", "")
    return redirect(url if _is_our_page(url) else home_of(request))


@_demo_only
@require_POST
def sign_in_as(request: HttpRequest, role: str) -> HttpResponse:
    known = {each.value: (username, password) for each, username, password in SIGN_INS}
    if role not in known:
        raise Http404
    username, password = known[role]
    user = authenticate(request, username=username, password=password)
    if user is None:
        raise Refused(_("This sign-in has been changed. Use the form instead."))
    login(request, user)
    record_sign_in(request)
    return _return_to(request)


@_demo_only
@require_POST
def next_day(request: HttpRequest) -> HttpResponse:
    try:
        # The form names the day that it leaves, so a double click moves on once.
        next_working_day(date.fromisoformat(request.POST.get("today", "")))
    except ValueError as error:
        raise BadRequest("The form names no day") from error
    except Refused as refusal:
        messages.warning(request, str(refusal))
    return _return_to(request)


@_demo_only
@require_safe
@never_cache
def progress(request: HttpRequest) -> HttpResponse:
    return HttpResponse(status=HTTPStatus.NO_CONTENT) if _demo_state()["is_clearing"] else HttpResponseClientRefresh()


@_demo_only
@require_safe
@never_cache
def outbox(request: HttpRequest) -> HttpResponse:
    page = paginate(request, DemoMail.objects.all(), ["-id"], size=20)
    mails = [(mail, [(line, _is_our_page(line)) for line in mail.body.splitlines()]) for mail in page.rows]
    return render(request, "demo/outbox.html", {"page": page, "mails": mails})
