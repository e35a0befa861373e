"""A notice's text on a page."""

from django import template
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import get_language

from funds.models import Notice
from funds.notices.text import to_html

register = template.Library()


@register.filter
def markdown(text: str) -> SafeString:
    return mark_safe(to_html(text))


@register.filter
def headline(notice: Notice) -> str:
    """Its title in the reader's language, if it has one."""
    return notice.title_en if notice.title_en and get_language() == "en" else notice.title
