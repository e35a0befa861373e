from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from core.staff import recover
from mingce.management.base import RegisterCommand
from web.sign_in import activation_path


class Command(RegisterCommand):
    help = _("End a staff member's password and second factor, and print a link to choose new ones.")

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username", help=_("the user name of the person who is locked out"))

    def handle(self, *args: Any, **options: Any) -> None:
        path = activation_path(recover(options["username"]))
        self.stdout.write(_("Open this path on the register's site. It works once: %(path)s") % {"path": path})
