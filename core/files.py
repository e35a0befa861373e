"""The one way to write a file that others read. It needs no Django, as the settings use it too."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

PRIVATE = 0o600


def draft_name(name: str) -> str:
    return f".{name}.part"


def write_whole(path: Path, content: Iterable[bytes], *, mode: int = 0o666) -> None:
    with whole_file(path, mode=mode) as file:
        file.writelines(content)


@contextmanager
def whole_file(path: Path, *, mode: int = 0o666) -> Iterator[BinaryIO]:
    """The file gets its name only once it is whole and on the disk. Until then, any earlier one stands."""
    folder = os.open(path.parent, os.O_RDONLY | os.O_DIRECTORY)
    try:
        with _whole_file_in(folder, path.name, mode) as file:
            yield file
    finally:
        os.close(folder)


def write_whole_in(folder: int, name: str, content: Iterable[bytes], *, mode: int = 0o666) -> None:
    """As `write_whole`, in an open folder, following no link. A name must have one writer at a time."""
    with _whole_file_in(folder, name, mode) as file:
        file.writelines(content)


@contextmanager
def _whole_file_in(folder: int, name: str, mode: int) -> Iterator[BinaryIO]:
    # Always the same name, so that the next attempt clears away what a kill left.
    draft = draft_name(name)
    _remove(folder, draft)
    try:
        with open(draft, "xb", opener=lambda path, flags: os.open(path, flags, mode, dir_fd=folder)) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, name, src_dir_fd=folder, dst_dir_fd=folder)
    finally:
        _remove(folder, draft)
    os.fsync(folder)


def _remove(folder: int, name: str) -> None:
    with suppress(FileNotFoundError):
        os.unlink(name, dir_fd=folder)
