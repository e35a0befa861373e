"""Restore a backup. One transaction drops, loads, upgrades and verifies, so nothing is ever half replaced."""

import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from django.conf import settings
from django.db import Error, transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit
from core.db import fetch
from core.problems import Refused
from custody import verification
from mingce.backups import archive, database, exchange
from mingce.services import external, schema
from mingce.services.backends import connected
from mingce.services.folder import DataFolder, FolderInUse, Kind, default_path
from mingce.services.processes import write_privately
from mingce.services.signals import uninterrupted
from registry.exchange import folders
from registry.seals.chain import parse_head

OTHER_SESSIONS = """SELECT count(*) FROM pg_stat_activity
                    WHERE datname = current_database() AND pid <> pg_backend_pid() AND usename IS NOT NULL"""


@dataclass(frozen=True)
class Restored:
    manifest: archive.Manifest
    proof: verification.Proof
    folder: DataFolder | None
    # What had no place to go, or is overridden by the environment.
    left_key: bool
    left_files: int


def restore(
    path: Path,
    data: Path | None,
    *,
    replace: bool = False,
    head: str | None = None,
    accept_differences: bool = False,
) -> Restored:
    """Into the database of DATABASE_URL, or else into the data folder."""
    if head is not None:
        parse_head(head)
    with archive.reading(path) as reader:
        manifest = reader.manifest
        if schema.unknown_among(manifest.migrations):
            raise reader.too_new(manifest.release)
        key = b"".join(reader.read(archive.SECRET_KEY)).decode() if archive.SECRET_KEY in manifest.sha256 else ""
        with _destination(data, manifest.kind) as folder, _explaining_errors(folder), schema.held_still():
            _check_free(folder, manifest.kind, replace=replace)
            with ExitStack() as files, transaction.atomic():
                proof = _load_and_prove(reader, head, accept_differences=accept_differences)
                files.enter_context(exchange.loaded(reader))
                if folder and key:
                    files.enter_context(_key_replaced(folder, key))
            left_files = 0 if folders.are_in_use() else len(exchange.files_in(manifest))
    key_in_use = os.environ.get("SECRET_KEY") or (key if folder else "")
    return Restored(manifest, proof, folder, bool(key) and key != key_in_use, left_files)


def _load_and_prove(reader: archive.Reader, head: str | None, *, accept_differences: bool) -> verification.Proof:
    if schema.kind_held():
        database.drop_register()
    database.load(reader)
    schema.apply_missing()
    proof = verification.prove(head)
    if proof.differences and not accept_differences:
        message = _("The register in %(path)s fails its verification, so nothing was restored.")
        advice = _("If there is no better backup, --accept-differences restores it as it is.")
        raise Refused("\n".join([str(proof), message % {"path": reader.path}, advice]))
    audit.record(None, gettext_noop("Restored from a backup"), reader.path.name, made_at=reader.manifest.made_at)
    verification.record(proof)
    return proof


def _check_free(folder: DataFolder | None, kind: Kind, *, replace: bool) -> None:
    external.check_database(kind)
    if schema.kind_held() is None:
        return
    place = folder.path if folder and not os.environ.get("DATABASE_URL") else _("The database")
    if not replace:
        message = _("%(place)s holds a register already. Restore somewhere else, or add --replace to overwrite it.")
        raise Refused(message % {"place": place})
    if sessions := fetch(OTHER_SESSIONS)[0][0]:
        message = _("The database is in use (other connections: %(count)s). Stop web, worker and beat first.")
        raise Refused(message % {"count": sessions})


@contextmanager
def _destination(data: Path | None, kind: Kind) -> Iterator[DataFolder | None]:
    """Point this process at it. A folder that was new or empty is so again if the block fails."""
    if settings.DATABASE_IS_GIVEN and data is None:
        yield None
        return
    folder = DataFolder(data or default_path(kind))
    is_new, existed, is_ours = folder.kind() is None, folder.path.exists(), False
    with folder.explaining_errors():
        before = set(folder.path.glob("*"))
    try:
        with folder.opened(kind):
            is_ours = True
            with connected(folder, kind, database_url=os.environ.get("DATABASE_URL", ""), broker_url="memory://"):
                yield folder
    except FolderInUse as refusal:
        raise Refused(f"{refusal} {_('Stop it first, or restore to another folder.')}") from None
    except BaseException:
        if is_new and is_ours:
            _remove(set(folder.path.glob("*")) - before if existed else {folder.path})
        raise


def _remove(paths: set[Path]) -> None:
    with uninterrupted():
        for path in paths:
            if path.is_dir() and not path.is_symlink():
                shutil.rmtree(path)
            else:
                path.unlink()


@contextmanager
def _explaining_errors(folder: DataFolder | None) -> Iterator[None]:
    try:
        yield
    except Error as error:
        is_full = folder and any(child.ran_out_of_room() for child in folder.children.running)
        cause = _("the disk is full") if is_full else schema.cause_of(error)
        raise Refused(_("Nothing was restored: %(cause)s") % {"cause": cause}) from error


@contextmanager
def _key_replaced(folder: DataFolder, key: str) -> Iterator[None]:
    """Written before the block ends, when a full disk can still undo everything, and put in place after it."""
    waiting = folder.key_file.with_suffix(".restored")
    try:
        with folder.explaining_errors():
            write_privately(waiting, key)
        yield
        waiting.replace(folder.key_file)
    finally:
        waiting.unlink(missing_ok=True)
