from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from mingce.backups import archive, exchange
from mingce.backups.saving import back_up
from mingce.management.base import RegisterCommand


class Command(RegisterCommand):
    help = _("Write the whole register to one file. The site may go on running.")
    takes_older_data = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help=_("the backup to write, which must not exist yet"))

    def handle(self, *, file: Path, **options: Any) -> None:
        manifest = back_up(file)
        facts = {"path": file, "time": manifest.made_at}
        self.stdout.write(_("%(path)s holds the register as it stood at %(time)s.") % facts)
        if settings.EXCHANGE_DIR:
            files = {"path": settings.EXCHANGE_DIR, "count": len(exchange.files_in(manifest))}
            self.stdout.write(_("Files from the distributors’ folders in %(path)s: %(count)s") % files)
        if archive.SECRET_KEY not in manifest.sha256:
            self.stdout.write(_("It has no secret key, as SECRET_KEY is not set."))
        if manifest.head:
            self.stdout.write(_("The head of the seals, to keep somewhere else: %(head)s") % {"head": manifest.head})
