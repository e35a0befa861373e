"""Back up the register that this process points at, while it goes on working."""

from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.db import Error
from django.utils.translation import gettext as _

from core import clock
from core.problems import Refused
from core.snapshot import snapshot
from mingce.backups import archive, database, exchange
from mingce.services import schema
from mingce.services.folder import Kind


def back_up(path: Path) -> archive.Manifest:
    manifest = archive.Manifest(version("mingce"), schema.kind_held() or Kind.REGISTER)
    try:
        with schema.held_still(), archive.writing(path, manifest) as writer:
            with suppress(ImproperlyConfigured):  # A command that is given only DATABASE_URL has no key.
                writer.add(archive.SECRET_KEY, [settings.SECRET_KEY.encode()])
            exchange.dump(writer)
            with snapshot():
                manifest.made_at = clock.wall_time().isoformat(timespec="seconds")
                database.dump(writer)
    except Error as error:
        raise Refused(_("No backup was made: %(cause)s") % {"cause": schema.cause_of(error)}) from error
    return manifest
