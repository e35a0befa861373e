"""The `mingce` command."""

import os
import sys
from collections.abc import Mapping
from importlib.metadata import version

import django
from django.core.management import execute_from_command_line
from django.utils import translation

from mingce.services.signals import Interrupted, interruptible


def terminal_language(environment: Mapping[str, str]) -> str:
    locale = environment.get("LC_ALL") or environment.get("LC_MESSAGES") or environment.get("LANG") or ""
    return "zh-hans" if locale.lower().startswith("zh") else "en"


def main() -> None:
    arguments = sys.argv[1:]
    if arguments in (["--version"], ["version"]):
        print(f"mingce {version('mingce')}")
        return
    os.environ["DJANGO_SETTINGS_MODULE"] = "mingce.settings"
    # Settings and URLs are read before a command runs, and a stray variable must never open a real register as a demo.
    if arguments[:1] in (["demo"], ["serve"]):
        os.environ["MINGCE_DEMO"] = str(arguments[0] == "demo")
    try:
        with interruptible():
            django.setup()
            translation.activate(terminal_language(os.environ))
            execute_from_command_line(["mingce", *arguments])
    except Interrupted as interruption:
        sys.exit(128 + interruption.signal_number)
