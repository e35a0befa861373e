"""A register on an external database and broker, where each part is a process that something else keeps running."""

import os
from typing import NoReturn

from django.conf import settings
from django.db import connection
from django.utils.translation import gettext as _

from core.db import fetch
from core.problems import Refused
from mingce.services import programs, schema, valkey
from mingce.services.folder import Kind, wrong_kind
from mingce.services.processes import Program

OLDEST_POSTGRESQL = 15
SECRET_KEY_LENGTH = 50


def check_settings(*names: str) -> None:
    if missing := [name for name in names if not os.environ.get(name)]:
        raise Refused(_("This command needs these environment variables: %(names)s.") % {"names": ", ".join(missing)})
    # Django's own measure of a key that can't be guessed.
    if "SECRET_KEY" in names and (len(settings.SECRET_KEY) < SECRET_KEY_LENGTH or len(set(settings.SECRET_KEY)) < 5):
        message = _("SECRET_KEY must have at least %(length)s random characters. Make one with: openssl rand -hex 32")
        raise Refused(message % {"length": SECRET_KEY_LENGTH})


def check_database(kind: Kind) -> None:
    """Refuse a database that can't be reached, holds the other kind, or could not hold a register."""
    if (found := schema.kind_held()) and found is not kind:
        raise wrong_kind(_("The database"), found)
    [(version, encoding)] = fetch(
        "SELECT current_setting('server_version_num')::int / 10000, current_setting('server_encoding')"
    )
    if version < OLDEST_POSTGRESQL:
        message = _("The database is PostgreSQL %(version)s. Mingce needs %(oldest)s or later.")
        raise Refused(message % {"version": version, "oldest": OLDEST_POSTGRESQL})
    if encoding != "UTF8":
        raise Refused(_("The database's encoding is %(encoding)s. Create it with UTF8.") % {"encoding": encoding})


def checked_environment() -> dict[str, str]:
    """The variables for a part, once the settings and both services are known to be fit for it."""
    check_settings("DATABASE_URL", "BROKER_URL", "SECRET_KEY")
    valkey.check_external(os.environ["BROKER_URL"])
    check_database(Kind.REGISTER)
    if not schema.is_up_to_date():
        raise Refused(_("The database's tables are missing or out of date. Run “mingce migrate” first."))
    return programs.environment(os.environ["DATABASE_URL"], os.environ["BROKER_URL"])


def become(program: Program) -> NoReturn:
    """Replace this process, so that a service manager's signals reach the program itself."""
    connection.close()
    os.execve(program.command[0], list(program.command), program.environment)
