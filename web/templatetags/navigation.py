"""Links that follow the views' own access markers, so that no menu offers a page that would refuse."""

from django import template
from django.http import HttpRequest
from django.urls import resolve, reverse
from django.utils.html import format_html

from web.access import admits

register = template.Library()


@register.filter
def may_open(request: HttpRequest, route: str) -> bool:
    return admits(resolve(reverse(route)).func, request)


@register.simple_tag(takes_context=True)
def menu_link(context: template.RequestContext, route: str, label: str, area: bool = False) -> str:
    """A link that is marked on its own page or, with `area`, on every page of its namespace."""
    request = context["request"]
    if not may_open(request, route):
        return ""
    here = request.resolver_match
    current = here and (here.view_name == route or (area and route.startswith(f"{here.namespace}:")))
    return format_html('<a href="{}" aria-current="{}">{}</a>', reverse(route), "page" if current else "false", label)
