"""The data folder: everything that one installation keeps between starts."""

import fcntl
import os
import re
import secrets
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from enum import StrEnum
from pathlib import Path

from django.utils.translation import gettext as _

from core.files import draft_name
from core.outages import cause_of
from core.problems import Refused
from mingce.services import account
from mingce.services.processes import Children, write_privately
from mingce.services.signals import interruptible, uninterrupted

THROWAWAY_PREFIX = "mingce-throwaway-"
# A socket's whole path may have 103 bytes on macOS, and it has to pass through URLs and lists unquoted.
FIT_FOR_SOCKETS = re.compile(r"[\w/.-]{1,75}", re.ASCII)
# What an otherwise empty folder may hold: the system's own files, and ours from a first start that was killed.
HARMLESS_NAMES = {".DS_Store", "lost+found", "mingce.lock", draft_name("mingce.kind")}


class Kind(StrEnum):
    REGISTER = "register"
    DEMO = "demo"


class FolderInUse(Refused):
    pass


def default_path(kind: Kind) -> Path:
    if account.is_root():
        base = Path("/var/lib")
    elif sys.platform == "darwin":
        base = Path.home() / "Library" / "Application Support"
    else:
        base = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    return base / "mingce" / kind


def wrong_kind(place: object, found: Kind) -> Refused:
    if found is Kind.DEMO:
        message = _("%(place)s holds the demo, not a real register. Open it with “mingce demo”.")
    else:
        message = _("%(place)s holds a real register, not the demo. Open it with “mingce serve”.")
    return Refused(message % {"place": place})


def _let_database_pass(folder: Path) -> None:
    if account.is_root():
        folder.chmod(folder.stat().st_mode | 0o011)


class DataFolder:
    def __init__(self, path: Path | str) -> None:
        self.path = Path(os.path.realpath(os.path.expanduser(path)))
        self.database = self.path / "database"
        self.broker = self.path / "broker"
        self.programs = self.path / "programs"
        self.exchange = self.path / "exchange"
        self.backups = self.path / "backups"
        self.key_file = self.path / "secret-key"
        self.logs = self.path / "logs"
        self.addresses = self.path / "addresses.json"
        self.ledger = self.path / "processes.json"
        self.children = Children(self.ledger, self.logs)
        self._sockets = self.path / "sockets"

    def unusable(self, cause: object) -> Refused:
        return Refused(_("The data folder %(path)s can't be used: %(cause)s") % {"path": self.path, "cause": cause})

    @contextmanager
    def explaining_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise self.unusable(cause_of(error)) from error

    def kind(self) -> Kind | None:
        with self.explaining_errors():
            marker = self.path / "mingce.kind"
            try:
                return Kind(marker.read_text().strip()) if marker.exists() else None
            except ValueError:
                raise self.unusable(_("its file mingce.kind is damaged.")) from None

    def secret_key(self) -> str:
        with self.explaining_errors():
            if not self.key_file.exists() or not self.key_file.read_bytes().strip():
                write_privately(self.key_file, secrets.token_urlsafe(50))
            return self.key_file.read_text().strip()

    @property
    def sockets(self) -> Path:
        return self._sockets.resolve()

    @property
    def _sockets_prefix(self) -> str:
        """It names this very folder, so that a copy never removes the original's sockets."""
        return f"mingce-sockets-{self.path.stat().st_ino}-"

    @contextmanager
    def opened(self, kind: Kind) -> Iterator[None]:
        """Hold the folder, creating it if need be. On leaving, every process started in it is stopped."""
        with interruptible(), ExitStack() as stack:
            with self.explaining_errors():
                self._check(kind)
                self._create()
                stack.enter_context(self._locked())
                if self.kind() is None:
                    write_privately(self.path / "mingce.kind", kind)
                self.logs.mkdir(mode=0o700, exist_ok=True)
                self._clear_up()
                stack.callback(self._clear_up)
                self._make_sockets_folder()
            yield

    def _check(self, kind: Kind) -> None:
        if self.path.exists() and not self.path.is_dir():
            raise self.unusable(_("it is a file."))
        found = self.kind()
        if found is None and self.path.exists() and set(os.listdir(self.path)) - HARMLESS_NAMES:
            raise self.unusable(_("it holds other files. Choose a new or empty folder."))
        if found is not None and found is not kind:
            raise wrong_kind(self.path, found)
        if found is not None and (self.path / "mingce.kind").stat().st_uid != os.geteuid():
            raise self.unusable(_("it belongs to another user. Run Mingce as that user."))
        if closed := account.closed_folder(self.path.parent):
            cause = _(
                "as root, PostgreSQL runs as the user “nobody”, who may not enter %(closed)s. "
                "Choose a folder elsewhere, such as under /var/lib."
            )
            raise self.unusable(cause % {"closed": closed})

    def _create(self) -> None:
        for folder in (*reversed(self.path.parents), self.path):
            if not folder.exists():
                folder.mkdir(mode=0o700 if folder == self.path else 0o777, exist_ok=True)
                _let_database_pass(folder)
        _let_database_pass(self.path)

    @contextmanager
    def _locked(self) -> Iterator[None]:
        # The system drops the lock when its holder dies, however it dies. Children don't inherit it.
        with open(self.path / "mingce.lock", "a+", opener=lambda name, flags: os.open(name, flags, 0o600)) as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                lock.seek(0)
                message = _("The data folder %(path)s is in use by another Mingce (process %(pid)s).")
                raise FolderInUse(message % {"path": self.path, "pid": lock.read().strip()}) from None
            lock.truncate(0)
            print(os.getpid(), file=lock, flush=True)
            yield

    def _make_sockets_folder(self) -> None:
        if FIT_FOR_SOCKETS.fullmatch(str(self._sockets)):
            self._sockets.mkdir(mode=0o700)
        else:
            self._sockets.symlink_to(tempfile.mkdtemp(prefix=self._sockets_prefix, dir="/tmp"))
        _let_database_pass(self.sockets)

    def _clear_up(self) -> None:
        with uninterrupted():
            self.addresses.unlink(missing_ok=True)
            self.children.end_orphans()
            self.children.stop_all()
            if not self._sockets.is_symlink():
                shutil.rmtree(self._sockets, ignore_errors=True)
                return
            if self.sockets.name.startswith(self._sockets_prefix):
                shutil.rmtree(self.sockets, ignore_errors=True)
            self._sockets.unlink()


def _remove_abandoned(base: Path) -> None:
    """A throw-away folder whose owner was killed has no next start of its own."""
    for path in base.glob(f"{THROWAWAY_PREFIX}*"):
        # Whatever is wrong with a leftover, it must not stop this run.
        with suppress(Exception):
            folder = DataFolder(path)
            # The ledger is written under the lock, so a folder that has one is not just being made.
            if not path.is_symlink() and path.stat().st_uid == os.geteuid() and folder.ledger.exists():
                with folder._locked():
                    folder._clear_up()
                    shutil.rmtree(path)


@contextmanager
def throwaway_folder() -> Iterator[DataFolder]:
    base = Path(tempfile.gettempdir()).resolve()
    if account.closed_folder(base):
        base = Path("/tmp")
    _remove_abandoned(base)
    path = tempfile.mkdtemp(prefix=THROWAWAY_PREFIX, dir=base)
    try:
        yield DataFolder(path)
    finally:
        with uninterrupted():
            shutil.rmtree(path, ignore_errors=True)
