"""A distributor's folders. It can write there, so every name is opened relative to them and no link is followed."""

import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from django.conf import settings
from django.utils.translation import gettext as _

from core.files import write_whole_in
from core.outages import cause_of
from core.problems import Refused

IN, OUT, REFUSED = "in", "out", "refused"


def are_in_use() -> bool:
    return bool(settings.EXCHANGE_DIR)


def is_plain_file(status: os.stat_result) -> bool:
    """A second hard link may be to somebody else's file, just as a symbolic one may."""
    return stat.S_ISREG(status.st_mode) and status.st_nlink == 1


@dataclass(frozen=True)
class Folder:
    descriptor: int

    def entries(self) -> dict[str, os.stat_result]:
        found = {}
        for name in sorted(os.listdir(self.descriptor)):
            with suppress(FileNotFoundError):
                found[name] = os.lstat(name, dir_fd=self.descriptor)
        return found

    def _open(self, name: str, flags: int) -> int:
        # Without O_NONBLOCK, a pipe would hold the worker for ever.
        return os.open(name, flags | os.O_NOFOLLOW | os.O_NONBLOCK, dir_fd=self.descriptor)

    @contextmanager
    def reading(self, name: str) -> Iterator[BinaryIO]:
        with open(name, "rb", opener=self._open) as file:
            if not is_plain_file(os.fstat(file.fileno())):
                raise Refused(not_plain(name))
            yield file

    def is_unchanged(self, name: str, seen: os.stat_result) -> bool:
        now = os.lstat(name, dir_fd=self.descriptor)
        return (now.st_ino, now.st_size, now.st_mtime_ns) == (seen.st_ino, seen.st_size, seen.st_mtime_ns)

    def remove(self, name: str) -> None:
        with suppress(FileNotFoundError):
            os.unlink(name, dir_fd=self.descriptor)

    def put(self, name: str, content: Iterable[bytes]) -> None:
        write_whole_in(self.descriptor, name, content)


def not_plain(name: str) -> str:
    return _("%(name)s is a link or not a plain file, and is not read.") % {"name": name}


@contextmanager
def opened(code: str, box: str) -> Iterator[Folder]:
    """One of a distributor's folders, made if need be. Whatever the system refuses in the block is `Refused`."""
    root, descriptors = Path(settings.EXCHANGE_DIR), []
    try:
        root.mkdir(parents=True, exist_ok=True)
        descriptors.append(os.open(root, os.O_RDONLY | os.O_DIRECTORY))
        for name in (code, box):
            with suppress(FileExistsError):
                os.mkdir(name, dir_fd=descriptors[-1])
            descriptors.append(os.open(name, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW, dir_fd=descriptors[-1]))
        yield Folder(descriptors[-1])
    except OSError as error:
        message = _("The folder %(path)s can't be used: %(cause)s")
        raise Refused(message % {"path": root / code / box, "cause": cause_of(error)}) from error
    finally:
        for descriptor in descriptors:
            os.close(descriptor)
