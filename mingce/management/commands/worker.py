from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from mingce.management.base import MingceCommand
from mingce.management.options import add_workers, check_workers
from mingce.services import external, programs


class Command(MingceCommand):
    help = _("Run only a worker, on the database and broker that the environment names.")

    def add_arguments(self, parser: CommandParser) -> None:
        add_workers(parser)

    def handle(self, *, workers: int, **options: Any) -> None:
        check_workers(workers)
        external.become(programs.worker(external.checked_environment(), concurrency=workers))
