"""What `serve` and `demo` share."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.db import connection
from django.utils.translation import gettext as _

from mingce.management.base import MingceCommand
from mingce.management.options import add_address, add_workers, check_workers
from mingce.services import supervisor
from mingce.services.address import Address
from mingce.services.folder import DataFolder, Kind, default_path


class ServerCommand(MingceCommand):
    kind: Kind

    def prepare(self, url: str) -> list[str]:
        """Do what must precede the worker's start, and return the lines to print once all is up."""
        raise NotImplementedError

    def add_arguments(self, parser: CommandParser) -> None:
        add_address(parser)
        parser.add_argument(
            "--data",
            type=Path,
            default=default_path(self.kind),
            metavar="FOLDER",
            help=_("where the data is kept (default: %(default)s)"),
        )
        add_workers(parser)

    def say(self, line: str) -> None:
        # A closed terminal or pipe is no reason to stop a register.
        with suppress(OSError):
            self.stdout.write(line)
            self.stdout.flush()

    def handle(self, *, host: str, port: int, data: Path, workers: int, **options: Any) -> None:
        check_workers(workers)
        address = Address.resolve(host, port)
        folder = DataFolder(data)
        # A signal is the ordinary way to stop a server.
        with suppress(KeyboardInterrupt), supervisor.prepared(folder, self.kind, address) as backend:
            self.say(_("Starting Mingce. Its data and logs are in %(path)s") % {"path": folder.path})
            welcome = self.prepare(address.url)
            connection.close()
            supervisor.start(backend, address, workers=workers)
            ready = _("Mingce is ready at %(url)s") % {"url": f"{address.url}/"}
            self.say("\n".join(["", ready, "", *welcome, _("Press Ctrl-C to stop.")]))
            supervisor.keep_running(backend, self.say)
        self.say(_("Mingce has stopped."))
