"""A register's database and broker, running for as long as a block does."""

import itertools
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from mingce.services import pointing, postgres, programs, pulse, schema, valkey
from mingce.services.folder import DataFolder, Kind, throwaway_folder
from mingce.services.processes import Child

_worker_numbers = itertools.count(1)


@dataclass(frozen=True)
class Backend:
    folder: DataFolder
    database_url: str
    broker_url: str

    def environment(self) -> dict[str, str]:
        """The variables with which another process works on this register."""
        return programs.environment(self.database_url, self.broker_url) | {"MINGCE_DATA_DIR": str(self.folder.path)}

    def start_workers(self, count: int = 1, *, concurrency: int = 1, **variables: str) -> list[Child]:
        """Start `count` Celery workers, each a pool of `concurrency` processes, without waiting for them."""
        children = self.folder.children
        environment = self.environment() | variables
        pulse.forget(self.broker_url, "worker")
        names = [f"worker-{next(_worker_numbers)}" for _ in range(count)]
        return [children.start(programs.worker(environment, concurrency=concurrency, name=name)) for name in names]

    def wait_for_workers(self, workers: list[Child]) -> None:
        """Return once a worker takes tasks."""
        for worker in workers:
            self.folder.children.wait_for(worker, lambda: pulse.read(self.broker_url)["worker"])

    def stop(self, workers: list[Child]) -> None:
        self.folder.children.stop(workers)


def settings_of(folder: DataFolder, kind: Kind) -> dict[str, str]:
    """What a data folder supplies where the environment doesn't."""
    # The demo must never read or fill the folders of real distributors.
    exchange = os.environ.get("MINGCE_EXCHANGE_DIR") if kind is Kind.REGISTER else None
    return {
        "SECRET_KEY": os.environ.get("SECRET_KEY") or folder.secret_key(),
        "EXCHANGE_DIR": os.path.abspath(os.path.expanduser(exchange or folder.exchange)),
        "BACKUP_DIR": os.path.abspath(os.path.expanduser(os.environ.get("MINGCE_BACKUP_DIR") or folder.backups)),
    }


@contextmanager
def connected(
    folder: DataFolder, kind: Kind, *, durable: bool = True, database_url: str = "", broker_url: str = ""
) -> Iterator[Backend]:
    """Point this process at an opened folder's services, starting each one for which no URL is given."""
    broker_url = broker_url or valkey.start(folder, durable=durable)
    database_url = database_url or postgres.start(folder, durable=durable)
    with (
        pointing.database_at(database_url),
        pointing.broker_at(broker_url),
        pointing.settings_changed(DEMO=kind is Kind.DEMO, **settings_of(folder, kind)),
    ):
        yield Backend(folder, database_url, broker_url)


@contextmanager
def backend(folder: Path | str | None, *, durable: bool = True, kind: Kind = Kind.REGISTER) -> Iterator[Backend]:
    """Run a migrated register in `folder`, or in a throw-away folder, and point this process at it.

    It is always the embedded one: DATABASE_URL, BROKER_URL and MINGCE_EXCHANGE_DIR may be in use, and are ignored.
    With `durable` off nothing waits for the disk until the end, and a power cut before then may ruin the folder.
    """
    with ExitStack() as stack:
        data = stack.enter_context(throwaway_folder()) if folder is None else DataFolder(folder)
        stack.enter_context(data.opened(kind))
        started = stack.enter_context(connected(data, kind, durable=durable))
        stack.enter_context(pointing.settings_changed(EXCHANGE_DIR=str(data.exchange)))
        schema.migrate(kind)
        yield started
    if folder is not None and not durable:
        _flush(data.path)


def _flush(folder: Path) -> None:
    """Only this folder: `os.sync` would wait for all that anyone has written to any disk."""
    for path in (folder, *folder.rglob("*")):
        if path.is_file() or path.is_dir():
            descriptor = os.open(path, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)
