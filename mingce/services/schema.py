"""What a database holds, and bringing its tables up to date."""

from django.core.management import call_command
from django.db import OperationalError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder
from django.utils.translation import gettext as _

from core.problems import Refused
from mingce.services.folder import Kind, wrong_kind

# The mark is in the database too, since DATABASE_URL can pair any database with any folder.
DEMO_MARK = "Mingce demo: simulated figures"


def kind_held() -> Kind | None:
    try:
        connection.ensure_connection()
    except OperationalError as error:
        cause = str(error).strip().partition("\n")[0]
        raise Refused(_("The database can't be reached: %(cause)s") % {"cause": cause}) from error
    with connection.cursor() as cursor:
        cursor.execute("SELECT t IS NOT NULL, obj_description(t, 'pg_class') FROM to_regclass('django_migrations') t")
        has_tables, mark = cursor.fetchone()
    if not has_tables:
        return None
    return Kind.DEMO if mark == DEMO_MARK else Kind.REGISTER


def is_up_to_date() -> bool:
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def migrate(kind: Kind) -> None:
    found = kind_held()
    if found is None and kind is Kind.DEMO:
        with transaction.atomic(), connection.cursor() as cursor:
            MigrationRecorder(connection).ensure_schema()
            cursor.execute(f"COMMENT ON TABLE django_migrations IS '{DEMO_MARK}'")
    elif found not in (None, kind):
        raise wrong_kind(_("The database"), Kind(found))
    if not is_up_to_date():
        call_command("migrate", interactive=False, verbosity=0, skip_checks=True)
