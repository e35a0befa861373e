import json
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser
from django.utils.translation import gettext as _
from tqdm import tqdm

from core.files import write_whole
from core.outages import cause_of
from core.problems import Refused
from mingce.management.base import MingceCommand
from mingce.services import Backend, backend, programs
from mingce.services.folder import DataFolder, FolderInUse
from mingce.services.signals import uninterrupted
from registry.books import Book, Loaded, clear_days, load_book, passed_over, write_results

BAR = "{l_bar}{bar}| {n_fmt}/{total_fmt} [{elapsed}<{remaining}]"


class Command(MingceCommand):
    help = _("Clear every working day of a book on an embedded database, and write the results.")

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("book", type=Path, metavar="BOOK", help=_("the book's folder"))
        parser.add_argument("--out", type=Path, required=True, metavar="DIR", help=_("the folder for the results"))
        explanation = _("keep the register in this new or empty folder, for “mingce serve --data”")
        parser.add_argument("--data", type=Path, metavar="FOLDER", help=explanation)

    def handle(self, *, book: Path, out: Path, data: Path | None, **options: Any) -> None:
        files = Book(book)
        if os.path.exists(out / "book.toml"):
            raise Refused(_("%(path)s is a book, whose dividends.csv the results would replace.") % {"path": out})
        timings: dict[str, float] = {}
        with _kept_only_if_whole(data), backend(data, durable=False) as services, _written_whole(out) as draft:
            with _timed(timings, "load"):
                loaded = self._load(files)
                if use_workers := loaded.size > settings.ACCOUNTS_PER_PART:
                    _start_workers(services)
            with _timed(timings, "clear"):
                _clear(files, loaded.days, use_workers=use_workers)
            with _timed(timings, "write"), _explaining_errors(out):
                write_results(draft)
            with _explaining_errors(out):
                write_whole(draft / "timings.json", [json.dumps(timings, indent=2).encode(), b"\n"])
        summary = _("Cleared the trade dates %(first)s to %(last)s. The results are in %(path)s")
        self.stdout.write(summary % {"first": loaded.days[0], "last": loaded.days[-1], "path": out})
        if loaded.left_for_later:
            note = _("Applications with a trade date after last_day, which have no result yet: %(count)s")
            self.stdout.write(note % {"count": loaded.left_for_later})

    def _load(self, book: Book) -> Loaded:
        try:
            return load_book(
                book, partial(tqdm, desc=_("Loading the files"), bar_format=BAR, leave=False, disable=None)
            )
        finally:
            for note in passed_over(book):
                self.stdout.write(note)


def _start_workers(services: Backend) -> None:
    services.wait_for_workers(services.start_workers(concurrency=programs.cores()))


def _clear(book: Book, days: list[date], *, use_workers: bool) -> None:
    seconds_between_updates = 0.1 if sys.stderr.isatty() else 10
    with tqdm(days, desc=_("Clearing the days"), bar_format=BAR, mininterval=seconds_between_updates) as progress:
        clear_days(book, progress, use_workers=use_workers)


@contextmanager
def _timed(timings: dict[str, float], step: str) -> Iterator[None]:
    started = time.perf_counter()
    yield
    timings[step] = round(time.perf_counter() - started, 3)


@contextmanager
def _explaining_errors(out: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        message = _("The results can't be written to %(path)s: %(cause)s.")
        raise Refused(message % {"path": out, "cause": cause_of(error)}) from None


@contextmanager
def _unmade_on_failure(path: Path) -> Iterator[None]:
    """Remove those of a folder and its parents that the block made and left empty."""
    missing = [folder for folder in (path, *path.parents) if not os.path.exists(folder)]
    try:
        yield
    except BaseException:
        for folder in missing:
            with suppress(OSError):
                folder.rmdir()
        raise


@contextmanager
def _written_whole(out: Path) -> Iterator[Path]:
    """A folder whose files move into `out` once all are written. It is made first, so a bad path fails early."""
    with _unmade_on_failure(out):
        with _explaining_errors(out):
            out.mkdir(parents=True, exist_ok=True)
            draft = tempfile.TemporaryDirectory(prefix=".replay-", dir=out)
        with draft:
            yield Path(draft.name)
            with uninterrupted(), _explaining_errors(out):
                for file in Path(draft.name).iterdir():
                    file.replace(out / file.name)


@contextmanager
def _kept_only_if_whole(data: Path | None) -> Iterator[None]:
    if data is None:
        yield
        return
    folder = DataFolder(data)
    if folder.kind() is not None:
        raise folder.unusable(_("it already holds a register. Choose a new or empty folder."))
    with folder.explaining_errors():
        there_before = set(folder.path.iterdir()) if folder.path.is_dir() else set()
    with _unmade_on_failure(folder.path):
        try:
            yield
        except BaseException as failure:
            # Without its mark the folder was refused untouched, and in use it is another process's.
            if not isinstance(failure, FolderInUse) and folder.kind() is not None:
                with uninterrupted():
                    for entry in set(folder.path.iterdir()) - there_before:
                        shutil.rmtree(entry) if entry.is_dir() and not entry.is_symlink() else entry.unlink()
            raise
