"""PostgreSQL refuses to run as root, so root runs it as `nobody`."""

import os
import pwd
import subprocess
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from core.problems import Refused


def is_root() -> bool:
    return os.geteuid() == 0


def _nobody() -> pwd.struct_passwd:
    try:
        return pwd.getpwnam("nobody")
    except KeyError:
        raise Refused(_("PostgreSQL can't run as root, and there is no user “nobody”. Run as another user.")) from None


def as_database_user() -> dict[str, Any]:
    """The arguments that make `subprocess` run a program as the database's user."""
    if not is_root():
        return {}
    nobody = _nobody()
    return {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}


def make_database_folder(path: Path) -> None:
    path.mkdir(mode=0o700)
    if is_root():
        nobody = _nobody()
        os.chown(path, nobody.pw_uid, nobody.pw_gid)


def closed_folder(path: Path) -> Path | None:
    """The first existing folder on the way to `path` that the database's user may not enter."""
    if not is_root():
        return None
    for folder in (*reversed(path.parents), path):
        # The system is asked, since the mode alone doesn't tell of access lists.
        may_enter = ["/bin/sh", "-c", 'test -x "$0"', str(folder)]
        if folder.is_dir() and subprocess.run(may_enter, cwd="/", check=False, **as_database_user()).returncode:
            return folder
    return None
