from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from mingce.management.base import MingceCommand
from mingce.management.options import add_address
from mingce.services import external, programs
from mingce.services.address import Address


class Command(MingceCommand):
    help = _("Run only the web server, on the database and broker that the environment names.")

    def add_arguments(self, parser: CommandParser) -> None:
        add_address(parser)

    def handle(self, *, host: str, port: int, **options: Any) -> None:
        address = Address.resolve(host, port)
        variables = external.checked_environment() | {"ALLOWED_HOSTS": address.allowed_hosts()}
        address.check_free()
        external.become(programs.web(variables, host=address.ip, port=address.port))
