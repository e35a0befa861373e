"""The database's part of a backup: rows only, as COPY text. The tables are made again by the migrations.

So a backup moves between versions of PostgreSQL in both directions, needs no superuser, and carries no SQL to run.
"""

from collections.abc import Collection

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from psycopg.sql import Identifier

from core.db import execute, fetch
from mingce.backups.archive import Reader, Writer
from mingce.services import schema

# Whatever the server's defaults, rows are written in one way and no limit cuts the work short.
SETTINGS = """SET LOCAL DateStyle = 'ISO, YMD'; SET LOCAL IntervalStyle = postgres; SET LOCAL TimeZone = 'UTC';
              SET LOCAL extra_float_digits = 3; SET LOCAL bytea_output = hex; SET LOCAL statement_timeout = 0;
              SET LOCAL idle_in_transaction_session_timeout = 0"""
# Each table's own counter of ids.
SEQUENCES = """SELECT attrelid::regclass::text, pg_get_serial_sequence(attrelid::regclass::text, attname)
               FROM pg_attribute WHERE attrelid = ANY (%s::text[]::regclass[]) AND attidentity <> ''"""


def _quoted(*names: str) -> str:
    return ", ".join(Identifier(name).as_string() for name in names)


def _member(table: str) -> str:
    return f"tables/{table}.tsv"


def _columns_after(migrations: Collection[str]) -> dict[str, list[str]]:
    """The tables as those migrations leave them, which may be older than this release's models."""
    loader = MigrationLoader(None)
    state = loader.project_state([node for node in loader.graph.nodes if ".".join(node) in migrations])
    return {
        model._meta.db_table: [str(each.column) for each in model._meta.local_concrete_fields if not each.generated]
        for model in state.apps.get_models(include_auto_created=True)
        if model._meta.managed and not model._meta.proxy
    }


def dump(archive: Writer) -> None:
    """In the caller's snapshot."""
    execute(SETTINGS)
    manifest = archive.manifest
    manifest.migrations = schema.applied()
    manifest.columns = dict(sorted(_columns_after(manifest.migrations).items()))
    [(manifest.head,)] = fetch(
        "SELECT coalesce((SELECT number || ':' || hash FROM registry_seal ORDER BY number DESC LIMIT 1), '')"
    )
    for table, columns in manifest.columns.items():
        with (
            connection.cursor() as cursor,
            connection.wrap_database_errors,
            cursor.copy(f"COPY {_quoted(table)} ({_quoted(*columns)}) TO STDOUT") as rows,
        ):
            archive.add(_member(table), rows)
    for table, sequence in _sequences(manifest.columns):
        [(manifest.sequences[table],)] = fetch(f"SELECT last_value + is_called::int FROM {sequence}")


def _sequences(tables: Collection[str]) -> list[tuple[str, str]]:
    return fetch(SEQUENCES, [list(tables)])


def drop_register() -> None:
    """Found by the apps' names, as it may be a newer release's. Others' tables in the database stay."""
    prefixes = sorted({"django_", *(f"{name.partition('.')[0]}_" for name in schema.applied())})
    tables = [table for table in connection.introspection.table_names() if table.startswith(tuple(prefixes))]
    functions = fetch(
        """SELECT DISTINCT tgfoid::regprocedure::text FROM pg_trigger JOIN pg_proc ON pg_proc.oid = tgfoid
           WHERE tgrelid = ANY (%s::text[]::regclass[]) AND pronamespace = current_schema()::text::regnamespace""",
        [[_quoted(table) for table in tables]],
    )
    # Without CASCADE, so that somebody's view or key on these tables stops the restore, and is not lost.
    execute(f"DROP TABLE {_quoted(*tables)}")
    for (function,) in functions:
        execute(f"DROP FUNCTION {function}")


def load(archive: Reader) -> None:
    """Into a database without a register, in the caller's transaction."""
    execute(SETTINGS)
    manifest = archive.manifest
    schema.create(manifest.kind, manifest.migrations)
    tables = list(_columns_after(manifest.migrations))
    # The guards would refuse posted rows, and count the applications again.
    execute("; ".join(f"ALTER TABLE {_quoted(table)} DISABLE TRIGGER USER" for table in tables))
    execute("; ".join(f"DELETE FROM {_quoted(table)}" for table in tables))  # What a migration put there.
    for table in tables:
        columns = f"({_quoted(*manifest.columns[table])})" if table in manifest.columns else ""
        with (
            connection.cursor() as cursor,
            connection.wrap_database_errors,
            cursor.copy(f"COPY {_quoted(table)} {columns} FROM STDIN") as rows,
        ):
            for chunk in archive.read(_member(table)):
                rows.write(chunk)
    connection.check_constraints()
    execute("; ".join(f"ALTER TABLE {_quoted(table)} ENABLE TRIGGER USER" for table in tables))
    for table, sequence in _sequences(manifest.sequences):
        execute("SELECT setval(%s, %s, false)", [sequence, manifest.sequences[table]])
    execute(f"ANALYZE {_quoted(*tables)}")
