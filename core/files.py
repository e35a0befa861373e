"""The one way to write a file that others read. It needs no Django, as the settings use it too."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

PRIVATE = 0o600


def draft_name(name: str) -> str:
    return f".{name}.part"


def write_whole(path: Path, content: Iterable[bytes], *, mode: int = 0o666) -> None:
    """The file gets its name only once it is whole and on the disk. Until then, any earlier one stands."""
    folder = os.open(path.parent, os.O_RDONLY | os.O_DIRECTORY)
    try:
        write_whole_in(folder, path.name, content, mode=mode)
    finally:
        os.close(folder)


def write_whole_in(folder: int, name: str, content: Iterable[bytes], *, mode: int = 0o666) -> None:
    """As `write_whole`, in an open folder, following no link. A name must have one writer at a time."""
    # Always the same name, so that the next attempt clears away what a kill left.
    draft = draft_name(name)
    _remove(folder, draft)
    try:
        with open(draft, "xb", opener=lambda path, flags: os.open(path, flags, mode, dir_fd=folder)) as file:
            file.writelines(content)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, name, src_dir_fd=folder, dst_dir_fd=folder)
    finally:
        _remove(folder, draft)
    os.fsync(folder)


def _remove(folder: int, name: str) -> None:
    with suppress(FileNotFoundError):
        os.unlink(name, dir_fd=folder)
