import sys
from typing import Any

from django.utils.translation import gettext as _

from custody.settlement.checks import CHECKS as SETTLEMENT_CHECKS
from mingce.management.base import RegisterCommand
from registry.verify import CHECKS as REGISTER_CHECKS
from registry.verify import verify

CHECKS = REGISTER_CHECKS | SETTLEMENT_CHECKS


class Command(RegisterCommand):
    help = _("Prove that journal, lots, confirmations and totals agree. Exits with 1 if they don't.")

    def handle(self, *args: Any, **options: Any) -> None:
        differences = verify(CHECKS)
        for difference in differences:
            self.stdout.write(str(difference))
        if differences:
            counts = {"failed": len({each.check for each in differences}), "all": len(CHECKS)}
            self.stdout.write(_("%(failed)s of %(all)s checks failed.") % counts)
            sys.exit(1)
        self.stdout.write(_("All %(all)s checks hold.") % {"all": len(CHECKS)})
