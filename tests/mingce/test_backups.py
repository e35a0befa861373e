"""A backup brings back every row, and a restore or an upgrade that fails changes nothing."""

import errno
import json
import os
import resource
import stat
import threading
import uuid
from contextlib import contextmanager
from urllib.parse import urlsplit
from zipfile import ZipFile

import psycopg
import pytest
from django.core.management import call_command
from django.db import DatabaseError, connection
from django.utils import translation

from core.db import execute, fetch
from core.problems import Refused
from mingce.backups import archive, exchange
from mingce.backups.restoring import restore
from mingce.backups.saving import back_up
from mingce.services import Backend, Kind, attaching, pointing, postgres, schema
from mingce.services.folder import DataFolder, throwaway_folder
from mingce.services.processes import Program
from registry.models import Run, Seal, Verification
from registry.verify import verify
from tests.mingce import system_services
from tests.mingce.servers import mingce
from tests.office import Office

KEY = "the key of the register that was backed up"
WAITING = "exchange/001/in/名册.TXT"
# A restore adds to the first two. The third has the times at which the tables were made.
NOT_COMPARED = ("core_auditevent", "registry_verification", "django_migrations")


def contents():
    tables = [table for table in connection.introspection.table_names() if table not in NOT_COMPARED]
    queries = (f"SELECT '{table}', row::text FROM {table} row" for table in tables)
    return sorted(fetch(" UNION ALL ".join(queries)))


@pytest.fixture(scope="module")
def copy_of(django_db_blocker, database_server_url):
    """Points this process at a new copy of a database: by default, of the one that it points at."""
    server = urlsplit(database_server_url)

    @contextmanager
    def copied(original=None):
        original, name = original or connection.settings_dict["NAME"], f"copy_{uuid.uuid4().hex}"
        connection.close()
        with psycopg.connect(database_server_url, autocommit=True) as admin:
            admin.execute(f'CREATE DATABASE {name} TEMPLATE "{original}"')
            try:
                with pointing.database_at(f"{server.scheme}://{server.netloc}/{name}?{server.query}"):
                    yield
            finally:
                admin.execute(f"DROP DATABASE {name} WITH (FORCE)")

    with django_db_blocker.unblock(), translation.override("en"):
        yield copied


@pytest.fixture(scope="module")
def office(copy_of, tmp_path_factory):
    home = tmp_path_factory.mktemp("original")
    (home / WAITING).parent.mkdir(parents=True)
    (home / WAITING).write_bytes(b"not read yet")
    (home / "private").write_text("of no concern to distributors")
    (home / WAITING).with_name("link.TXT").symlink_to(home / "private")
    with copy_of("template0"), pointing.settings_changed(SECRET_KEY=KEY, EXCHANGE_DIR=str(home / "exchange")):
        schema.migrate(Kind.REGISTER)
        office = Office(("1", "006519", "500"), ("2", "040038", "50000"))
        office.apply("3", "purchase", "015009", "1000")
        office.clear()
        execute("UPDATE registry_account SET address = %s WHERE number = '1'", ["上海\t\\N\r\n\\.\n𠮷"])
        yield office


@pytest.fixture(scope="module")
def backup(office, tmp_path_factory):
    path = tmp_path_factory.mktemp("backups") / "名册 backup.zip"
    back_up(path)
    return path


@pytest.fixture
def register(backup, copy_of):
    """A copy of the backed-up register, to spoil."""
    with copy_of():
        yield


@contextmanager
def files_up_to(size):
    """To this process, the disk is full."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def rewritten(backup, path, members=(), **stated):
    with ZipFile(backup) as old, ZipFile(path, "w") as new:
        manifest = json.dumps(json.loads(old.read("manifest.json")) | stated)
        changed = {name: old.read(name) for name in old.namelist()} | {"manifest.json": manifest, **dict(members)}
        for name, content in changed.items():
            if content is not None:
                new.writestr(name, content)
    return path


def test_the_commands_bring_back_the_register_with_its_key_and_files(backup, data_folder, tmp_path):
    head = str(Seal.objects.get(number=2))
    result = mingce("restore", backup, "--data", data_folder, "--head", head)
    assert (result.returncode, result.stderr) == (0, "")
    assert result.stdout.endswith(f"checks hold.\nThe head of the seals, to keep somewhere else: {head}\n")
    assert (data_folder / "secret-key").read_text() == KEY
    assert os.listdir((data_folder / WAITING).parent) == ["名册.TXT"]

    again = tmp_path / "again.zip"
    result = mingce("backup", again, "--data", data_folder)
    assert (result.returncode, result.stderr) == (0, "")
    assert stat.S_IMODE(again.stat().st_mode) == stat.S_IMODE((data_folder / "secret-key").stat().st_mode) == 0o600
    with ZipFile(backup) as first, ZipFile(again) as second:
        assert first.namelist() == second.namelist()
        assert second.read(WAITING) == b"not read yet"
        changed = {name for name in first.namelist() if first.read(name) != second.read(name)}
    assert changed == {"manifest.json", "tables/core_auditevent.tsv", "tables/registry_verification.tsv"}

    with DataFolder(data_folder).opened(Kind.REGISTER), pytest.raises(Refused, match=r"in use.*Stop it first"):
        restore(backup, data_folder, replace=True)
    assert (data_folder / "database").exists()


def test_older_data_is_backed_up_and_upgraded_and_that_backup_works_on_postgresql_15(
    office, register, settings, tmp_path
):
    system_services.require_them()
    before = contents()
    call_command("migrate", "registry", "0002", verbosity=0)
    with pytest.raises(Refused, match="Set MINGCE_BACKUP_DIR"):
        schema.migrate(Kind.REGISTER)
    settings.BACKUP_DIR = str(tmp_path / "backups")
    execute("CREATE FUNCTION keep_used_figure() RETURNS int RETURN 1")  # In the migration's way.
    with pytest.raises(Refused, match=r"are as they were: .*keep_used_figure"):
        schema.migrate(Kind.REGISTER)
    assert (schema.is_up_to_date(), os.listdir(settings.BACKUP_DIR)) == (False, [])
    execute("DROP FUNCTION keep_used_figure")
    older = schema.migrate(Kind.REGISTER)
    assert (schema.is_up_to_date(), schema.migrate(Kind.REGISTER), contents()) == (True, None, before)
    with archive.reading(older) as reader:
        assert "registry.0003_keep_used_figures" not in reader.manifest.migrations

    settings.EXCHANGE_DIR = ""
    with throwaway_folder() as folder, folder.opened(Kind.REGISTER):
        url = system_services.start_database(folder).create("registrar")
        with pointing.database_at(url):
            restored = restore(older, None)
            assert (restored.left_key, restored.left_files) == (True, 1)
            assert (schema.is_up_to_date(), contents(), Verification.objects.get().holds) == (True, before, True)
            for guarded in ("DELETE FROM registry_entry", "UPDATE funds_nav SET nav = 2"):
                with pytest.raises(DatabaseError, match="posted"):
                    execute(guarded)
            office.apply("4", "purchase", "015009", "1000")
            office.clear()
            assert (Seal.objects.count(), verify()) == (3, [])


def test_a_backup_is_of_one_moment_and_replaces_a_register_only_when_asked(office, register, monkeypatch, tmp_path):
    def clear_a_day():
        office.apply("4", "purchase", "015009", "1000")
        office.clear()
        connection.close()

    def add_while_a_day_is_cleared(writer, name, content):
        add(writer, name, content)
        if name == "tables/registry_confirmation.tsv":
            (meanwhile := threading.Thread(target=clear_a_day)).start()
            meanwhile.join()

    before, add, path = contents(), archive.Writer.add, tmp_path / "b.zip"
    monkeypatch.setattr(archive.Writer, "add", add_while_a_day_is_cleared)
    back_up(path)
    with pytest.raises(Refused, match="never overwritten"):
        back_up(path)
    with pytest.raises(Refused, match="holds a register already"):
        restore(path, None)
    with psycopg.connect(**connection.get_connection_params()), pytest.raises(Refused, match="Stop web, worker"):
        restore(path, None, replace=True)
    assert Run.objects.count() == 2

    # Going back on an upgrade: the newer release's table goes, and a stranger's stays.
    execute("CREATE TABLE registry_later (); CREATE TABLE somebody_elses ()")
    execute("INSERT INTO django_migrations (app, name, applied) VALUES ('registry', '0999_later', now())")
    for refuses in (lambda: schema.migrate(Kind.REGISTER), schema.is_up_to_date):
        with pytest.raises(Refused, match=r"newer release.*registry\.0999_later"):
            refuses()
    restore(path, None, replace=True)
    assert contents() == before
    assert fetch("SELECT to_regclass('registry_later'), to_regclass('somebody_elses')") == [(None, "somebody_elses")]


def test_another_django_sites_database_is_not_taken_for_a_register(backup, copy_of):
    with copy_of("template0"):
        call_command("migrate", "sessions", verbosity=0)
        execute("CREATE TABLE shop_order AS SELECT 1 AS id")
        execute("INSERT INTO django_migrations (app, name, applied) VALUES ('shop', '0001_initial', now())")
        for refuses in (lambda: restore(backup, None, replace=True), lambda: schema.migrate(Kind.REGISTER)):
            with pytest.raises(Refused, match="another Django site"):
                refuses()
        assert fetch("SELECT id FROM shop_order") == [(1,)]


def test_no_failed_upgrade_leaves_its_backup_behind(register, settings, monkeypatch, tmp_path):
    settings.BACKUP_DIR = str(tmp_path)
    call_command("migrate", "registry", "0002", verbosity=0)
    for migration, failure in (
        (lambda: execute("UPDATE funds_shareclass SET main_class_id = '-' || code"), Refused),
        (lambda: 1 / 0, ZeroDivisionError),
    ):
        monkeypatch.setattr(schema, "apply_missing", migration)
        with pytest.raises(failure):
            schema.migrate(Kind.REGISTER)
        assert os.listdir(tmp_path) == []


def test_a_distributors_stray_file_stops_neither_a_backup_nor_its_restore(
    office, settings, monkeypatch, caplog, tmp_path
):
    def refusing(name, flags, *more, **options):
        if name == "closed.TXT":  # Root may read any file, whatever its mode.
            raise PermissionError(errno.EACCES, "Permission denied")
        return real_open(name, flags, *more, **options)

    box, real_open = (tmp_path / WAITING).parent, os.open
    box.mkdir(parents=True)
    for name in ("closed.TXT", "名" * 85, "名册.TXT"):
        (box / name).write_bytes(b"waiting")
    monkeypatch.setattr(os, "open", refusing)
    settings.EXCHANGE_DIR = str(tmp_path / "exchange")
    back_up(tmp_path / "b.zip")
    assert "001/in/closed.TXT is left out of the backup: Permission denied" in caplog.text
    settings.EXCHANGE_DIR = str(tmp_path / "new")
    with archive.reading(tmp_path / "b.zip") as reader, exchange.loaded(reader):
        assert os.listdir(tmp_path / "new/001/in") == ["名册.TXT"]


def test_a_backup_that_fails_its_verification_replaces_nothing(backup, copy_of, tmp_path):
    with copy_of():
        execute("SET session_replication_role = replica; UPDATE registry_confirmation SET nav = 2")
        back_up(tmp_path / "forged.zip")
    with copy_of():
        before = contents()
        with pytest.raises(Refused, match=r"(?s)table=registry_confirmation.*nothing was restored"):
            restore(tmp_path / "forged.zip", None, replace=True)
        assert (contents(), verify(), Verification.objects.count()) == (before, [], 0)
        restore(tmp_path / "forged.zip", None, replace=True, accept_differences=True)
        assert not Verification.objects.get().holds


def test_a_backup_has_the_running_servers_key_and_folders_whatever_its_own_environment(
    office, database_server_url, data_folder, settings, tmp_path
):
    server, folder = urlsplit(database_server_url), DataFolder(data_folder)
    url = f"{server.scheme}://{server.netloc}/{connection.settings_dict['NAME']}?{server.query}"
    with folder.opened(Kind.REGISTER):
        attaching.publish(Backend(folder, url, "memory://"))
        settings.DATABASE_IS_GIVEN, settings.SECRET_KEY, settings.EXCHANGE_DIR = False, "another", ""
        call_command("backup", tmp_path / "b.zip", data=data_folder)
    with ZipFile(tmp_path / "b.zip") as members:
        assert (members.read("secret-key").decode(), members.read(WAITING)) == (KEY, b"not read yet")


def test_a_damaged_or_newer_backup_is_refused_before_anything_is_touched(backup, data_folder, tmp_path):
    def refusal(path):
        with pytest.raises(Refused) as refused:
            restore(path, data_folder)
        assert not data_folder.exists()
        return str(refused.value)

    whole, path, lots = backup.read_bytes(), tmp_path / "bad.zip", "tables/registry_lot.tsv"
    assert "can't be read: No such file" in refusal(path)
    for size in (0, 10, len(whole) // 2, len(whole) - 1):
        path.write_bytes(whole[:size])
        assert "cut short" in refusal(path)
    for content in (b"", None):
        assert f"its {lots} is missing or has changed" in refusal(rewritten(backup, path, {lots: content}))
    for content in (b"[]", b"{", None):
        assert "its manifest.json" in refusal(rewritten(backup, path, {"manifest.json": content}))
    assert "newer release, Mingce 9.0" in refusal(rewritten(backup, path, format=2, release="9.0", more=1))
    assert "newer release" in refusal(rewritten(backup, path, migrations=["registry.0999_later"]))

    # One wrong byte is refused, unless it is in a ZIP header's field that changes nothing, such as a time.
    with archive.reading(backup) as sound:
        refused = 0
        for place in range(0, len(whole), len(whole) // 60):
            path.write_bytes(whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :])
            try:
                with archive.reading(path) as reader:
                    assert reader.manifest == sound.manifest
            except Refused:
                refused += 1
    assert refused > 30


def test_a_full_disk_leaves_no_file_and_a_register_that_works(backup, settings, tmp_path):
    for room in (0, backup.stat().st_size // 3, backup.stat().st_size - 1000):
        with pytest.raises(Refused, match="can't be written: the disk is full"), files_up_to(room):
            back_up(tmp_path / "b.zip")
        assert os.listdir(tmp_path) == []
    assert fetch("SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()") == [(0,)]

    settings.EXCHANGE_DIR = str(tmp_path / "exchange")
    with archive.reading(backup) as reader:
        with pytest.raises(Refused, match="the disk is full"), files_up_to(3), exchange.loaded(reader):
            pass
        with pytest.raises(ZeroDivisionError), exchange.loaded(reader):
            print(len((tmp_path / WAITING).read_bytes()) / 0)
    assert os.listdir((tmp_path / WAITING).parent) == []


def test_a_new_folder_whose_database_finds_no_room_is_removed(backup, data_folder, monkeypatch):
    def start(folder, durable):
        # What initdb says on a full disk.
        words = "FATAL: could not extend file: No space left on device\nPANIC: cannot abort transaction 1"
        child = folder.children.start(Program("initdb", ["/bin/sh", "-c", f"echo '{words}'; exit 1"], {}))
        assert not child.succeeds()
        raise child.failure()

    monkeypatch.setattr(postgres, "start", start)
    monkeypatch.delenv("DATABASE_URL", raising=False)
    with pytest.raises(Refused, match="disk is full"):
        restore(backup, data_folder)
    assert not data_folder.exists()
    (data_folder / "lost+found").mkdir(parents=True)
    with pytest.raises(Refused, match="disk is full"):
        restore(backup, data_folder)
    assert os.listdir(data_folder) == ["lost+found"]
    (data_folder / "somebody's").touch()
    with pytest.raises(Refused, match="holds other files"):
        restore(backup, data_folder)
    assert len(os.listdir(data_folder)) == 2


def test_a_file_is_restored_only_into_a_distributors_folder_and_over_no_other(backup, settings, tmp_path):
    settings.EXCHANGE_DIR = str(tmp_path / "exchange")
    (tmp_path / WAITING).parent.mkdir(parents=True)
    (tmp_path / WAITING).write_bytes(b"sent since")
    with archive.reading(backup) as reader:
        reader.manifest.sha256["exchange/../in/x"] = ""
        with pytest.raises(Refused, match="outside the distributors’ folders"), exchange.loaded(reader):
            pass
    assert (os.listdir(tmp_path), (tmp_path / WAITING).read_bytes()) == (["exchange"], b"sent since")
