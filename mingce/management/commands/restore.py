from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from mingce.backups.restoring import restore
from mingce.management.base import MingceCommand


class Command(MingceCommand):
    help = _("Check a backup, verify the register in it, and only then put it in place.")

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help=_("a file that “mingce backup” wrote"))
        explanation = _("the register's data folder (default: that of “mingce serve”)")
        parser.add_argument("--data", type=Path, metavar="FOLDER", help=explanation)
        parser.add_argument("--replace", action="store_true", help=_("overwrite the register that is there"))
        parser.add_argument("--head", metavar="NUMBER:HASH", help=_("a head of the seals that was kept, to check too"))
        explanation = _("restore it even if it fails its verification")
        parser.add_argument("--accept-differences", action="store_true", help=explanation)

    def handle(self, *, file: Path, data: Path | None, **options: Any) -> None:
        restored = restore(file, data, **{name: options[name] for name in ("replace", "head", "accept_differences")})
        proof, say = restored.proof, self.stdout.write
        say(_("The register is restored as it stood at %(time)s.") % {"time": restored.manifest.made_at})
        if restored.folder:
            say(_("Its data folder is %(path)s") % {"path": restored.folder.path})
        say(str(proof))
        if restored.left_key:
            say(_("SECRET_KEY is not the key in the backup. With another key, sign-ins and unused links end."))
        if restored.left_files:
            message = _(
                "Distributors’ files that were left in the backup, as MINGCE_EXCHANGE_DIR is not set: %(count)s"
            )
            say(message % {"count": restored.left_files})
