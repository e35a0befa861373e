"""The options that the all-in-one servers share with the single parts."""

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from core.problems import Refused
from mingce.services import programs


def add_address(parser: CommandParser) -> None:
    parser.add_argument("--port", type=int, default=8000, help=_("the port to listen on (default: %(default)s)"))
    parser.add_argument("--host", default="127.0.0.1", help=_("the address to listen on (default: %(default)s)"))


def add_workers(parser: CommandParser) -> None:
    explanation = _("how many processes clear at once (default: %(default)s)")
    parser.add_argument("--workers", type=int, default=programs.cores(), metavar="N", help=explanation)


def check_workers(workers: int) -> None:
    if workers < 1:
        raise Refused(_("--workers must be at least 1."))
