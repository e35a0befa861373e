"""Reading and checking the environment variables.

The settings are read before there is a language to complain in. So they take a default for a value that can't be
read, and `mingce` then refuses to go on.
"""

import os
import re
from collections.abc import Iterator, Mapping
from urllib.parse import urlsplit

from django.utils.module_loading import import_string
from django.utils.translation import gettext as _

from mingce import logs

LAST_PORT = 65_535
API_RATES = {"public": 300, "investor": 300, "staff": 600, "distributor": 6000}
COUNTS = ("MINGCE_IDLE_MINUTES", "MINGCE_ACCOUNTS_PER_PART", *(f"MINGCE_API_RATE_{kind.upper()}" for kind in API_RATES))
COUNT = re.compile(r"[1-9][0-9]{0,8}")
HOST = re.compile(r"\*|[\w.-]+|\[[\w:.%]+\]", re.ASCII)
YES, NO = ("true", "1", "yes", "on"), ("false", "0", "no", "off")
CHOICES = {"MINGCE_LOG_FORMAT": logs.FORMATS, "MINGCE_LOG_LEVEL": logs.LEVELS, "MINGCE_HTTPS": (*YES, *NO)}


def count(name: str, default: int) -> int:
    text = os.environ.get(name, "")
    return int(text) if COUNT.fullmatch(text) else default


def is_behind_https() -> bool:
    return os.environ.get("MINGCE_HTTPS", "").lower() in YES


def hosts_in(environment: Mapping[str, str]) -> list[str]:
    return environment.get("ALLOWED_HOSTS", "").replace(",", " ").split()


def is_postgresql_url(text: str) -> bool:
    try:
        url = urlsplit(text)
        has_usable_port = "," in url.netloc or url.port != 0
    except ValueError:
        return False
    return url.scheme in ("postgres", "postgresql") and len(url.path) > 1 and has_usable_port


def first_fault(environment: Mapping[str, str]) -> str:
    """Empty if there is none. A variable that is empty counts as unset."""
    return next(_faults(environment), "")


def _faults(environment: Mapping[str, str]) -> Iterator[str]:
    if (url := environment.get("DATABASE_URL")) and not is_postgresql_url(url):
        yield _("DATABASE_URL must look like postgresql://user:password@host:5432/name.")
    for name, choices in CHOICES.items():
        if environment.get(name, "").lower() not in ("", *choices):
            yield _("%(name)s must be one of: %(choices)s.") % {"name": name, "choices": ", ".join(choices)}
    for name in COUNTS:
        if (text := environment.get(name)) and not COUNT.fullmatch(text):
            yield _("%(name)s must be a whole number, from 1 to 999999999.") % {"name": name}
    if not all(map(HOST.fullmatch, hosts_in(environment))):
        yield _("ALLOWED_HOSTS must be host names with no scheme or port, such as funds.example.com,10.0.0.5.")
    if not re.fullmatch(r"(https?://\S+)?", environment.get("MINGCE_SITE_URL", "")):
        yield _("MINGCE_SITE_URL must look like https://funds.example.com.")
    if url := environment.get("EMAIL_URL"):
        yield from _faults_of_mail(url, environment.get("EMAIL_FROM", ""))
    if (path := environment.get("MINGCE_SMS_SENDER")) and not _names_a_function(path):
        yield _("MINGCE_SMS_SENDER must name a function that can be imported, such as gateway.send_text.")


def _faults_of_mail(url: str, sender: str) -> Iterator[str]:
    found = re.fullmatch(r"smtp(?:\+tls|\+ssl)?://(?:[^@/?#\[\]]*@)?(?:[\w.-]+|\[[\da-fA-F:]+\]):(\d{1,5})/?", url)
    if not found or int(found[1]) > LAST_PORT:
        yield _("EMAIL_URL must look like smtp+tls://user:password@host:587.")
    if "@" not in sender:
        yield _("With EMAIL_URL, set EMAIL_FROM to the sender's address.")


def _names_a_function(path: str) -> bool:
    try:
        return callable(import_string(path))
    except (ImportError, TypeError, ValueError):
        return False
