"""The backup file: a ZIP whose manifest gives each other member's SHA-256. Every later release must read format 1."""

import json
import os
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from hashlib import sha256
from io import BufferedWriter
from pathlib import Path
from typing import Any, cast
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from django.utils.translation import gettext as _

from core.files import PRIVATE, draft_name, whole_file
from core.outages import cause_of
from core.problems import Refused
from mingce.services.folder import Kind

FORMAT = 1
MANIFEST, SECRET_KEY = "manifest.json", "secret-key"
CHUNK = 2**20
# What `zipfile` and `json` raise for one wrong byte, depending on where it is.
DAMAGE = (BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, RuntimeError, OSError)


@dataclass
class Manifest:
    release: str
    kind: Kind
    made_at: str = ""
    head: str = ""
    migrations: list[str] = field(default_factory=list)
    columns: dict[str, list[str]] = field(default_factory=dict)
    sequences: dict[str, int] = field(default_factory=dict)
    sha256: dict[str, str] = field(default_factory=dict)


class Writer:
    def __init__(self, path: Path, members: ZipFile, manifest: Manifest) -> None:
        self._path, self._members, self.manifest = path, members, manifest

    def add(self, name: str, content: Iterable[bytes]) -> None:
        digest = sha256()
        with _explaining_errors(self._path), self._members.open(name, "w", force_zip64=True) as member:
            # A table comes a row at a time.
            buffered = BufferedWriter(cast(Any, member), CHUNK)
            for chunk in content:
                digest.update(chunk)
                buffered.write(chunk)
            buffered.close()
        self.manifest.sha256[name] = digest.hexdigest()


@contextmanager
def _explaining_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        message = _("The backup %(path)s can't be written: %(cause)s")
        raise Refused(message % {"path": path, "cause": cause_of(error)}) from error


@contextmanager
def writing(path: Path, manifest: Manifest) -> Iterator[Writer]:
    """The file gets its name once it is whole, has been read back, and is on the disk."""
    if os.path.lexists(path):
        raise Refused(_("%(path)s exists already. A backup is never overwritten.") % {"path": path})
    with _explaining_errors(path), whole_file(path, mode=PRIVATE) as file:
        with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as members:
            yield Writer(path, members, manifest)
            members.writestr(MANIFEST, json.dumps({"format": FORMAT, **asdict(manifest)}, indent=1))
        file.flush()
        with reading(path.with_name(draft_name(path.name))):
            pass


class Reader:
    def __init__(self, path: Path, members: ZipFile) -> None:
        self.path, self._members = path, members
        with _explaining_damage(path, MANIFEST):
            stated = json.loads(members.read(MANIFEST))
            if stated["format"] > FORMAT:
                raise self.too_new(stated["release"])
            del stated["format"]
            self.manifest = Manifest(**stated | {"kind": Kind(stated["kind"])})

    def too_new(self, release: str) -> Refused:
        message = _("%(path)s was made by a newer release, Mingce %(release)s. Restore it with that one or a later.")
        return Refused(message % {"path": self.path, "release": release})

    def read(self, name: str) -> Iterator[bytes]:
        """A member's content. Damage may show only after the last chunk."""
        digest = sha256()
        with _explaining_damage(self.path, name), self._members.open(name) as member:
            while chunk := member.read(CHUNK):
                digest.update(chunk)
                yield chunk
            if digest.hexdigest() != self.manifest.sha256[name]:
                raise ValueError(name)


@contextmanager
def _explaining_damage(path: Path, name: str) -> Iterator[None]:
    try:
        yield
    except DAMAGE as error:
        if name:
            message = _("%(path)s is damaged, or is no backup of Mingce: its %(name)s is missing or has changed.")
        else:
            message = _("%(path)s is cut short or damaged, or is no backup of Mingce.")
        raise Refused(message % {"path": path, "name": name}) from error


@contextmanager
def reading(path: Path) -> Iterator[Reader]:
    """A backup whose every member has been checked."""
    try:
        file = path.open("rb")
    except OSError as error:
        message = _("The backup %(path)s can't be read: %(cause)s")
        raise Refused(message % {"path": path, "cause": cause_of(error)}) from error
    with file:
        with _explaining_damage(path, ""):
            members = ZipFile(file)
        reader = Reader(path, members)
        for name in reader.manifest.sha256:
            for _chunk in reader.read(name):
                pass
        yield reader
