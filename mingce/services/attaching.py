"""How a command reaches an existing register, whether or not a server is running on it."""

import json
import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from django.conf import settings
from django.utils.translation import gettext as _

from core.problems import Refused
from mingce.services import pointing, schema
from mingce.services.backends import Backend, connected, settings_of
from mingce.services.folder import DataFolder, FolderInUse, Kind, default_path
from mingce.services.processes import write_privately

PATIENCE_SECONDS = 120


def publish(backend: Backend) -> None:
    """Let commands share a server's services. A command doesn't publish its own: it may end at any moment."""
    addresses = {"database": backend.database_url, "broker": backend.broker_url}
    # The server's environment may have set these, and a command's may not.
    in_use = {"SECRET_KEY": settings.SECRET_KEY, "EXCHANGE_DIR": settings.EXCHANGE_DIR}
    write_privately(backend.folder.addresses, json.dumps({**addresses, "settings": in_use}))


@contextmanager
def attached(path: Path | None, *, takes_older_data: bool = False) -> Iterator[None]:
    """Point this process at the given database, or else at the register in `path`. Nothing is created or migrated."""
    with ExitStack() as stack:
        if settings.DATABASE_IS_GIVEN:
            place: object = _("The database")
            # `mingce serve` on an external database still keeps its key and files in a folder.
            if path and (beside := DataFolder(path).kind()):
                stack.enter_context(pointing.settings_changed(**settings_of(DataFolder(path), beside)))
        else:
            folder = DataFolder(path or default_path(Kind.REGISTER))
            place = folder.path
            _attach_to_folder(folder, stack)
        kind = schema.kind_held()
        if kind is None:
            raise _no_register(place)
        if not schema.is_up_to_date() and not takes_older_data:
            message = _("%(place)s was made by an earlier version. Start the server on it once, which upgrades it.")
            raise Refused(message % {"place": place})
        stack.enter_context(pointing.settings_changed(DEMO=settings.DEMO or kind is Kind.DEMO))
        yield


def _no_register(place: object) -> Refused:
    return Refused(_("%(place)s holds no register. Name the register's folder with --data.") % {"place": place})


def _attach_to_folder(folder: DataFolder, stack: ExitStack) -> None:
    kind = folder.kind()
    if kind is None:
        raise _no_register(folder.path)
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        try:
            stack.enter_context(folder.opened(kind))
            break
        except FolderInUse:
            if _share_server(folder, kind, stack):
                return
            # A server is starting or stopping, or another command is at work.
            if time.monotonic() > deadline:
                raise
            time.sleep(0.2)
    if not folder.database.exists():
        raise _no_register(folder.path)
    stack.enter_context(connected(folder, kind, broker_url=os.environ.get("BROKER_URL", "")))


def _share_server(folder: DataFolder, kind: Kind, stack: ExitStack) -> bool:
    try:
        addresses = json.loads(folder.addresses.read_text())
    except FileNotFoundError:
        return False
    stack.enter_context(connected(folder, kind, database_url=addresses["database"], broker_url=addresses["broker"]))
    stack.enter_context(pointing.settings_changed(**addresses["settings"]))
    return True
