"""What all of Mingce's commands share."""

import sys
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser
from django.utils.translation import gettext as _

from core.outages import lack_of_room
from core.problems import Refused
from mingce.services.attaching import attached

REFUSED_EXIT_CODE = 2


class MingceCommand(BaseCommand):
    """On the command line, a refusal is its message and exit code 2. Under `call_command` it stays an exception."""

    # The checks import every page, which slows each start. `mingce check` runs them.
    requires_system_checks = []
    suppressed_base_arguments = {
        "--version",
        "--verbosity",
        "--settings",
        "--pythonpath",
        "--traceback",
        "--no-color",
        "--force-color",
    }

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        parser = super().create_parser(prog_name, subcommand, **kwargs)
        parser.description = str(self.help)  # argparse can't wrap a lazy translation.
        return parser

    def run_from_argv(self, argv: list[str]) -> None:
        try:
            super().run_from_argv(argv)
        except Refused as refusal:
            self.stderr.write(str(refusal))
            sys.exit(REFUSED_EXIT_CODE)
        except Exception as error:
            if not (cause := lack_of_room(error)):
                raise
            self.stderr.write(_(cause))
            # What is left in the output's buffer would fail again as Python exits, and change the exit code.
            sys.stdout = None
            sys.exit(REFUSED_EXIT_CODE)


class RegisterCommand(MingceCommand):
    """A command whose `handle` runs on an existing register: that of DATABASE_URL, or else the one in `--data`."""

    takes_older_data = False

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        parser = super().create_parser(prog_name, subcommand, **kwargs)
        explanation = _("the register's data folder (default: that of “mingce serve”)")
        parser.add_argument("--data", type=Path, metavar="FOLDER", help=explanation)
        return parser

    def execute(self, *args: Any, **options: Any) -> str | None:
        with attached(options.get("data"), takes_older_data=self.takes_older_data):
            return super().execute(*args, **options)
