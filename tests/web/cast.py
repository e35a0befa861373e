"""Sign-ins, and ways to read a page."""

import html
import re
from itertools import count

from django.conf import settings
from django.test import Client
from django.utils.html import strip_tags

from core.models import User

ACCOUNT = "1"
_numbers = count(1)


def in_english():
    client = Client()
    client.cookies[settings.LANGUAGE_COOKIE_NAME] = "en"
    return client


def signed_in(*roles, **fields):
    client = in_english()
    user = User.objects.create(username=f"user{next(_numbers)}", roles=list(roles), **fields)
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return client


def text_of(response):
    return " ".join(html.unescape(strip_tags(response.text.replace("<", " <"))).split())


def link(response, rel):
    found = re.search(rf'rel="{rel}" href="([^"]*)"', response.text)
    return found and response.request["PATH_INFO"] + html.unescape(found[1])
