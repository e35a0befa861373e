from typing import Any

from django.utils.translation import gettext as _

from mingce.management.base import MingceCommand
from mingce.services import external, programs


class Command(MingceCommand):
    help = _("Run only the scheduler, on the database and broker that the environment names.")

    def handle(self, **options: Any) -> None:
        external.become(programs.beat(external.checked_environment()))
