"""What a database holds, and bringing its tables up to date."""

import logging
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.db import Error, OperationalError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.utils.translation import gettext as _

from core.db import execute
from core.outages import lack_of_room
from core.problems import Refused
from mingce.services.folder import Kind, wrong_kind
from registry.locks import SCHEMA

logger = logging.getLogger(__name__)
# The mark is in the database too, since DATABASE_URL can pair any database with any folder.
DEMO_MARK = "Mingce demo: simulated figures"
FIRST_MIGRATION = "registry.0001_initial"


def kind_held() -> Kind | None:
    try:
        connection.ensure_connection()
    except OperationalError as error:
        raise Refused(_("The database can't be reached: %(cause)s") % {"cause": cause_of(error)}) from error
    with connection.cursor() as cursor:
        cursor.execute("SELECT t IS NOT NULL, obj_description(t, 'pg_class') FROM to_regclass('django_migrations') t")
        has_tables, mark = cursor.fetchone()
    if not has_tables:
        return None
    if mark == DEMO_MARK:
        return Kind.DEMO
    # Many programs read DATABASE_URL. Taken for a register, their tables would be dropped by a restore.
    if (migrations := applied()) and FIRST_MIGRATION not in migrations:
        raise Refused(_("The database belongs to another Django site. Set DATABASE_URL to one of Mingce's own."))
    return Kind.REGISTER


def cause_of(error: Error) -> str:
    """In one line, without the detail, which may quote a holder's row."""
    return _(cause) if (cause := lack_of_room(error)) else str(error).strip().partition("\n")[0]


def applied() -> list[str]:
    """The database's migrations, each as `app.name`."""
    return sorted(".".join(key) for key in MigrationRecorder(connection).applied_migrations())


def unknown_among(migrations: Collection[str]) -> list[str]:
    """Those that only a newer release has."""
    on_disk = MigrationLoader(None).disk_migrations
    known = {*on_disk, *(key for migration in on_disk.values() for key in migration.replaces)}
    return sorted(set(migrations) - {".".join(key) for key in known})


def is_up_to_date() -> bool:
    """Data from a newer release is refused: this one would write to tables that it doesn't understand."""
    if unknown := unknown_among(applied()):
        message = _(
            "The database is from a newer release of Mingce: this one lacks its migration %(name)s. "
            "Install that release, or restore the backup that was made before the upgrade."
        )
        raise Refused(message % {"name": unknown[0]})
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


@contextmanager
def held_still() -> Iterator[None]:
    """Upgrades, backups and restores take turns."""
    execute("SELECT pg_advisory_lock(%s, 0)", [SCHEMA])
    try:
        yield
    finally:
        with suppress(Error):  # A connection that was lost holds no lock.
            execute("SELECT pg_advisory_unlock(%s, 0)", [SCHEMA])


def create(kind: Kind, only: Collection[str] | None = None) -> None:
    """Make the tables in an empty database: this release's, or those of some earlier migrations."""
    MigrationRecorder(connection).ensure_schema()
    if kind is Kind.DEMO:
        execute(f"COMMENT ON TABLE django_migrations IS '{DEMO_MARK}'")
    if only is None:
        apply_missing()
        return
    executor = MigrationExecutor(connection)
    plan = executor.migration_plan(executor.loader.graph.leaf_nodes())
    executor.migrate([], [(migration, back) for migration, back in plan if str(migration) in only])


def apply_missing() -> None:
    if not is_up_to_date():
        call_command("migrate", interactive=False, verbosity=0, skip_checks=True)


def migrate(kind: Kind, *, back_up: bool = True) -> Path | None:
    """Create or upgrade the tables, in one transaction. Older data is backed up first, to the file that is returned."""
    if (found := kind_held()) and found is not kind:
        raise wrong_kind(_("The database"), found)
    if is_up_to_date():
        return None
    with held_still():
        if is_up_to_date():  # Another has done it meanwhile.
            return None
        backup = _back_up() if back_up and applied() else None
        with transaction.atomic():
            try:
                if kind_held():
                    apply_missing()
                else:
                    create(kind)
                connection.check_constraints()  # Or a deferred one would fail at the commit, unexplained.
            except Exception as error:
                # Nothing has changed, and a service that is started again and again must not fill the disk.
                if backup:
                    backup.unlink()
                if not isinstance(error, Error):
                    raise
                message = _("The tables could not be brought up to date, and are as they were: %(cause)s")
                raise Refused(message % {"cause": cause_of(error)}) from error
    return backup


def _back_up() -> Path:
    # They need the models, and this module is imported before those are loaded.
    from core import clock
    from mingce.backups.saving import back_up

    if not settings.BACKUP_DIR:
        raise Refused(_("The data is backed up before it is upgraded. Set MINGCE_BACKUP_DIR to a folder for that."))
    path = Path(settings.BACKUP_DIR, f"before-upgrade-{clock.wall_time():%Y%m%d-%H%M%S}.zip")
    with suppress(OSError):  # Writing the backup says what is wrong with the folder.
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    back_up(path)
    logger.warning(_("The data is from an earlier release. It was backed up to %s, and is now upgraded."), path)
    return path
