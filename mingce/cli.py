"""The `mingce` command."""

import os
import sys
from collections.abc import Mapping
from importlib.metadata import version

import django
from django.core.management import execute_from_command_line, load_command_class
from django.utils import translation
from django.utils.translation import gettext as _

from mingce import variables

COMMANDS = (
    *("demo", "serve", "verify", "backup", "restore", "recover", "replay", "read"),
    *("migrate", "web", "worker", "beat"),
)


def terminal_language(environment: Mapping[str, str]) -> str:
    locale = environment.get("LC_ALL") or environment.get("LC_MESSAGES") or environment.get("LANG") or ""
    return "zh-hans" if locale.lower().startswith("zh") else "en"


def _overview() -> str:
    """Django's own list buries these among fifty others, `flush` one of them."""
    lines = [f"  {name:<9}{load_command_class('mingce', name).help}" for name in COMMANDS]
    more = _("“mingce COMMAND --help” gives a command's options. “mingce help --commands” lists Django's too.")
    return "\n".join([*lines, "", more])


def _run(arguments: list[str], database_url: str) -> None:
    from mingce.management.base import REFUSED_EXIT_CODE

    django.setup()
    translation.activate(terminal_language(os.environ))
    if fault := variables.first_fault({**os.environ, "DATABASE_URL": database_url}):
        print(fault, file=sys.stderr)
        sys.exit(REFUSED_EXIT_CODE)
    if arguments in ([], ["help"], ["--help"], ["-h"]):
        print(_overview())
    else:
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
    if variables.is_postgresql_url(database_url := os.environ.pop("DATABASE_URL", "")):
        os.environ["DATABASE_URL"] = database_url
    # Not at the top: importing the rest of Mingce may read the settings, and only now is the environment ready.
    from mingce.services.signals import Interrupted, interruptible

    try:
        with interruptible():
            _run(arguments, database_url)
    except Interrupted as interruption:
        sys.exit(128 + interruption.signal_number)
