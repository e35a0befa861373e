"""The distributors' folders' part of a backup: files that wait to be read or fetched. The rest are in the database."""

import logging
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

from django.conf import settings
from django.utils.translation import gettext as _

from core.files import draft_name
from core.outages import cause_of
from core.problems import Refused
from mingce.backups.archive import CHUNK, Manifest, Reader, Writer
from registry.exchange import folders

logger = logging.getLogger(__name__)
PREFIX = "exchange/"
BOXES = (folders.IN, folders.OUT, folders.REFUSED)
LONGEST_NAME_BYTES = 255


def _is_ordinary(name: str) -> bool:
    """The exchange reads and writes no other. It also keeps a restored file inside its folder."""
    is_plain = name.isprintable() and name[:1] not in ("", ".") and not {"/", "\\"} & set(name)
    return is_plain and len(draft_name(name).encode()) <= LONGEST_NAME_BYTES


def _is_folder(path: Path) -> bool:
    return path.is_dir() and not path.is_symlink()


def _boxes() -> list[tuple[str, str]]:
    root = Path(settings.EXCHANGE_DIR)
    try:
        codes = sorted(os.listdir(root)) if folders.are_in_use() and root.exists() else []
        codes = [code for code in codes if _is_ordinary(code) and _is_folder(root / code)]
        return [(code, box) for code in codes for box in BOXES if _is_folder(root / code / box)]
    except OSError as error:
        message = _("The folder %(path)s can't be used: %(cause)s")
        raise Refused(message % {"path": root, "cause": cause_of(error)}) from error


def dump(archive: Writer) -> None:
    """Before the snapshot: a file leaves `in` only once it is stored, so it is in one or the other, or in both."""
    for code, box in _boxes():
        with folders.opened(code, box) as folder:
            for name, status in folder.entries().items():
                if _is_ordinary(name) and folders.is_plain_file(status):
                    _add(archive, folder, f"{code}/{box}", name)


def _add(archive: Writer, folder: folders.Folder, place: str, name: str) -> None:
    try:
        with folder.reading(name) as file:
            archive.add(f"{PREFIX}{place}/{name}", iter(partial(file.read, CHUNK), b""))
    except FileNotFoundError:
        pass  # It has just been taken in, or fetched.
    except PermissionError as error:
        # Intake can't read it either. One distributor's slip must not leave the register without a backup.
        message = _("%(name)s is left out of the backup: %(cause)s")
        logger.warning(message, {"name": f"{place}/{name}", "cause": cause_of(error)})


def files_in(manifest: Manifest) -> list[str]:
    return [member for member in manifest.sha256 if member.startswith(PREFIX)]


@contextmanager
def loaded(archive: Reader) -> Iterator[None]:
    """Add the files that the folders lack, and take them away again if the block fails."""
    with ExitStack() as undo:
        for member in files_in(archive.manifest) if folders.are_in_use() else []:
            parts = member.split("/")[1:]
            if len(parts) != 3 or parts[1] not in BOXES or not all(map(_is_ordinary, parts)):
                message = _("%(path)s names a file outside the distributors’ folders: %(name)s")
                raise Refused(message % {"path": archive.path, "name": ascii(member)})
            code, box, name = parts
            with folders.opened(code, box) as folder:
                if not os.path.lexists(Path(settings.EXCHANGE_DIR, *parts)):
                    undo.callback(_remove, code, box, name)
                    folder.put(name, archive.read(member))
        yield
        undo.pop_all()


def _remove(code: str, box: str, name: str) -> None:
    with folders.opened(code, box) as folder:
        folder.remove(name)
