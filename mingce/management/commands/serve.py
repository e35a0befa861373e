from django.utils.translation import gettext as _

from mingce.management.server import ServerCommand
from mingce.services import Kind


class Command(ServerCommand):
    help = _("Run a register for real use, with its database, broker, worker and web server.")
    kind = Kind.REGISTER

    def prepare(self, url: str) -> list[str]:
        from web.setup import setup_path

        path = setup_path()
        return [_("Create the first administrator at %(url)s") % {"url": url + path}, ""] if path else []
