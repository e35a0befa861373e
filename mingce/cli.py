"""The `mingce` command."""

import os
import re
import sys
from collections.abc import Mapping
from importlib.metadata import version
from urllib.parse import urlsplit

import django
from django.core.management import execute_from_command_line
from django.utils import translation
from django.utils.translation import gettext as _

from mingce import logs

LAST_PORT = 65_535


def terminal_language(environment: Mapping[str, str]) -> str:
    locale = environment.get("LC_ALL") or environment.get("LC_MESSAGES") or environment.get("LANG") or ""
    return "zh-hans" if locale.lower().startswith("zh") else "en"


def _is_postgresql_url(text: str) -> bool:
    try:
        url = urlsplit(text)
        has_usable_port = "," in url.netloc or url.port != 0
    except ValueError:
        return False
    return url.scheme in ("postgres", "postgresql") and len(url.path) > 1 and has_usable_port


def _fault_in_mail_settings(environment: Mapping[str, str]) -> str:
    if not (url := environment.get("EMAIL_URL")):
        return ""
    if not re.fullmatch(r"smtp(\+tls|\+ssl)?://([^@/?#\[\]]*@)?([\w.-]+|\[[\da-fA-F:]+\]):\d{1,5}/?", url) or (
        int(url.rstrip("/").rpartition(":")[2]) > LAST_PORT
    ):
        return _("EMAIL_URL must look like smtp+tls://user:password@host:587.")
    if "@" not in environment.get("EMAIL_FROM", ""):
        return _("With EMAIL_URL, set EMAIL_FROM to the sender's address.")
    if not re.fullmatch(r"(https?://\S+)?", environment.get("MINGCE_SITE_URL", "")):
        return _("MINGCE_SITE_URL must look like https://funds.example.com.")
    return ""


def _fault_in_log_settings(environment: Mapping[str, str]) -> str:
    for name, choices in (("MINGCE_LOG_FORMAT", logs.FORMATS), ("MINGCE_LOG_LEVEL", logs.LEVELS)):
        if environment.get(name, "").lower() not in ("", *choices):
            return _("%(name)s must be one of: %(choices)s.") % {"name": name, "choices": ", ".join(choices)}
    return ""


def _fault_in_idle_time(environment: Mapping[str, str]) -> str:
    if re.fullmatch(r"([1-9][0-9]*)?", environment.get("MINGCE_IDLE_MINUTES", "")):
        return ""
    return _("MINGCE_IDLE_MINUTES must be a whole number of minutes, from 1 up.")


def _run(arguments: list[str], database_url: str) -> None:
    from mingce.management.base import REFUSED_EXIT_CODE

    django.setup()
    translation.activate(terminal_language(os.environ))
    if database_url and not _is_postgresql_url(database_url):
        print(_("DATABASE_URL must look like postgresql://user:password@host:5432/name."), file=sys.stderr)
        sys.exit(REFUSED_EXIT_CODE)
    for find_fault in (_fault_in_mail_settings, _fault_in_log_settings, _fault_in_idle_time):
        if fault := find_fault(os.environ):
            print(fault, file=sys.stderr)
            sys.exit(REFUSED_EXIT_CODE)
    execute_from_command_line(["mingce", *arguments])


def main() -> None:
    arguments = sys.argv[1:]
    if arguments in (["--version"], ["version"]):
        print(f"mingce {version('mingce')}")
        return
    os.environ["DJANGO_SETTINGS_MODULE"] = "mingce.settings"
    # Settings and URLs are read before a command runs, and a stray variable must never open a real register as a demo.
    if arguments[:1] in (["demo"], ["serve"], ["web"], ["worker"], ["beat"], ["migrate"]):
        os.environ["MINGCE_DEMO"] = str(arguments[0] == "demo")
    # The settings would fail on a bad URL with a traceback, before there is a language to complain in.
    if _is_postgresql_url(database_url := os.environ.pop("DATABASE_URL", "")):
        os.environ["DATABASE_URL"] = database_url
    # Not at the top: importing the rest of Mingce may read the settings, and only now is the environment ready.
    from mingce.services.signals import Interrupted, interruptible

    try:
        with interruptible():
            _run(arguments, database_url)
    except Interrupted as interruption:
        sys.exit(128 + interruption.signal_number)
