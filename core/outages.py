"""Faults of the machine and not of the work: a full disk, a database that went away. The work is simply done again."""

import errno
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from django.conf import settings
from django.db import InterfaceError, OperationalError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

# Stored as they are, and translated for whoever reads them.
DISK_FULL = gettext_noop("A disk is full, so a file could not be written. Make room on it.")
DATABASE_DISK_FULL = gettext_noop("The database's disk is full. Make room on it.")

# The disk, the user's quota, and the limit on a file's size.
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
DISK_FULL_STATE = "53100"
# PostgreSQL adds to its log 16 MB at a time, and stops when it can't.
LEAST_ROOM_BYTES = 32 * 2**20


def _with_causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__


def lack_of_room(error: BaseException | None) -> str | None:
    """If a full disk lies behind an error, the untranslated message for it."""
    for each in _with_causes(error):
        if getattr(each, "sqlstate", None) == DISK_FULL_STATE:
            return DATABASE_DISK_FULL
        # `tempfile` tries to write in each of its folders, and keeps quiet about why it could not.
        if isinstance(each, OSError) and (each.errno in NO_ROOM or "No usable temporary directory" in str(each)):
            return DISK_FULL
    return None


def cause_of(error: OSError) -> str:
    """For a message that names the place. The system's own words are always English."""
    return _("the disk is full") if lack_of_room(error) else str(error.strerror or error)


def database_went_away(error: BaseException) -> bool:
    """Or chose this transaction to break a deadlock."""
    state = getattr(error.__cause__, "sqlstate", None) or "08"
    return isinstance(error, OperationalError | InterfaceError) and state.startswith(("08", "40", "57P"))


def has_room(folder: Path | str) -> bool:
    with suppress(OSError):  # A folder that is not there has another fault.
        return shutil.disk_usage(folder).free >= LEAST_ROOM_BYTES
    return True


def full_folders() -> list[str]:
    """Those that Mingce writes in on this machine, and that have next to no room. It writes and queries nothing."""
    temporary = tempfile.tempdir or os.environ.get("TMPDIR") or "/tmp"
    folders = dict.fromkeys((settings.DATA_DIR, settings.EXCHANGE_DIR, temporary))
    return [folder for folder in folders if folder and not has_room(folder)]
