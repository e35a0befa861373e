"""Sign-ins, and ways to read a page."""

import html
import re
from itertools import count

from django.conf import settings
from django.test import Client
from django.utils.html import strip_tags
from django_otp import DEVICE_ID_SESSION_KEY
from django_otp.plugins.otp_totp.models import TOTPDevice

from core.models import User
from core.roles import STAFF

ACCOUNT = "1"
_numbers = count(1)


def in_english():
    client = Client()
    client.cookies[settings.LANGUAGE_COOKIE_NAME] = "en"
    return client


def person(*roles, **fields):
    return User.objects.create(**{"username": f"user{next(_numbers)}", "roles": list(roles), **fields})


def signed_in_as(user):
    """A client past the password and, for staff, the second factor. Its `user` is that user."""
    client = in_english()
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    client.user = user
    if user.has_role(*STAFF):
        session = client.session
        session[DEVICE_ID_SESSION_KEY] = TOTPDevice.objects.get_or_create(user=user, confirmed=True)[0].persistent_id
        session.save()
    return client


def signed_in(*roles, **fields):
    return signed_in_as(person(*roles, **fields))


def text_of(response):
    return " ".join(html.unescape(strip_tags(response.text.replace("<", " <"))).split())


def link(response, rel):
    found = re.search(rf'rel="{rel}" href="([^"]*)"', response.text)
    return found and response.request["PATH_INFO"] + html.unescape(found[1])
