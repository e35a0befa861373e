"""Links that follow the views' own access markers, so that no menu offers a page that would refuse."""

from functools import cache

from django import template
from django.http import HttpRequest
from django.urls import ResolverMatch, resolve, reverse
from django.utils.html import format_html

from core.approvals import count_waiting
from core.roles import NEED_NUMBERS
from registry import questions
from registry.inbox.reading import unread
from web.access import admits, user_of

register = template.Library()

# Every staff role may open the last. Neither desk shows a figure that a custodian may want to key blind.
CONSOLE_HOMES = ("console:day", "console:custodian-desk", "console:nav-desk", "console:approvals")


@cache
def _found(route: str) -> tuple[str, ResolverMatch]:
    """Looked up afresh, the console's menu would take much of each page's time."""
    path = reverse(route)
    return path, resolve(path)


@register.filter
def may_open(request: HttpRequest, route: str) -> bool:
    return admits(_found(route)[1].func, request)


@register.filter
def needs_numbers(request: HttpRequest) -> bool:
    return user_of(request).has_role(*NEED_NUMBERS)


@register.filter
def console_home(request: HttpRequest) -> str:
    """The route at which this user enters the console."""
    return next((route for route in CONSOLE_HOMES if may_open(request, route)), CONSOLE_HOMES[-1])


@register.filter
def approvals_waiting(request: HttpRequest) -> int:
    return count_waiting(user_of(request))


@register.filter
def questions_waiting(request: HttpRequest) -> int:
    return questions.waiting().count() if may_open(request, "console:questions") else 0


@register.filter
def unread_messages(request: HttpRequest) -> int:
    return unread(user_of(request).account).count()


@register.simple_tag(takes_context=True)
def menu_link(context: template.RequestContext, route: str, label: str, area: bool = False, count: int = 0) -> str:
    """A link that is marked on its own page and those under it or, with `area`, on every page of its namespace."""
    request = context["request"]
    if not may_open(request, route):
        return ""
    here, path = request.resolver_match, _found(route)[0]
    # An area's front page, such as /console/, lies above all of its pages.
    is_under = path.count("/") > 2 and request.path.startswith(path)
    current = is_under or (here and (here.view_name == route or (area and route.startswith(f"{here.namespace}:"))))
    if count:
        label = format_html('{} <span class="count">{}</span>', label, count)
    return format_html('<a href="{}" aria-current="{}">{}</a>', path, "page" if current else "false", label)
