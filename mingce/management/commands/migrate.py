from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser
from django.core.management.commands import migrate
from django.utils.translation import gettext as _

from mingce.management.base import MingceCommand
from mingce.services import Kind, external, schema


class Upgrade(MingceCommand):
    help = _("Create or upgrade the tables of the database that DATABASE_URL names.")

    def add_arguments(self, parser: CommandParser) -> None:
        explanation = _("don't back up older data first, as you have just done so by other means")
        parser.add_argument("--no-backup", action="store_true", help=explanation)

    def handle(self, *, no_backup: bool, **options: Any) -> None:
        from web.setup import setup_path

        external.check_settings("DATABASE_URL", "SECRET_KEY")
        external.check_database(Kind.REGISTER)
        schema.migrate(Kind.REGISTER, back_up=not no_backup)
        self.stdout.write(_("The database is up to date."))
        if path := setup_path():
            self.stdout.write(_("Create the first administrator at %(url)s") % {"url": settings.SITE_URL + path})


class Command(migrate.Command):
    """Django's own under `call_command`. The command line gets `Upgrade`, so that nobody skips its checks."""

    help = Upgrade.help

    def run_from_argv(self, argv: list[str]) -> None:
        Upgrade().run_from_argv(argv)

    def print_help(self, prog_name: str, subcommand: str) -> None:
        Upgrade().print_help(prog_name, subcommand)
