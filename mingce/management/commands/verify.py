import sys
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from custody import verification
from mingce.management.base import RegisterCommand


class Command(RegisterCommand):
    help = _("Prove that journal, lots, confirmations, totals and seals agree. Exits with 1 if they don't.")

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--head", metavar="NUMBER:HASH", help=_("a head of the seals that was kept, to check too"))
        parser.add_argument("--record", action="store_true", help=_("store the result, for the console and metrics"))

    def handle(self, *args: Any, head: str | None = None, record: bool = False, **options: Any) -> None:
        proof = verification.prove(head)
        if record:
            verification.record(proof)
        self.stdout.write(str(proof))
        if proof.differences:
            sys.exit(1)
