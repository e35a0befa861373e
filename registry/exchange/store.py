"""Receiving files, and their bytes: hashed, compressed, and kept for good."""

import hashlib
import io
import zlib
from collections.abc import Callable, Iterable, Iterator
from tempfile import TemporaryFile
from typing import IO, Any, BinaryIO, cast

from celery import current_app
from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit, clock
from core.models import User
from core.problems import Refused
from registry.exchange import checks, codec
from registry.exchange.parties import why_no_exchange
from registry.locks import lock_received_files
from registry.models import Distributor, ExchangeFile, ExchangePiece

MAX_BYTES = 2 * 1024**3
# A place in a stored file is found by it, so it can never change.
PIECE_BYTES = 4 * 1024**2
READ_BUFFER_BYTES = 256 * 1024


def too_large() -> Refused:
    message = _("The file is larger than %(limit)s MB. Split it into several.")
    return Refused(message % {"limit": MAX_BYTES // 1024**2})


@transaction.atomic
def receive(
    distributor: Distributor, files: Iterable[tuple[str, IO[bytes]]], by: User | None, way: str = ""
) -> list[ExchangeFile]:
    """Keep each (name, seekable stream), and have a worker take the sound ones in. A repeat gives the first's record.

    `way` is by default an upload if someone did it, and else the API. A bad name is refused, and nothing is kept.
    """
    way = way or (ExchangeFile.Way.UPLOAD if by else ExchangeFile.Way.API)
    if cause := why_no_exchange(distributor):
        raise Refused(cause)
    named = [(name, codec.parse_name(name), stream) for name, stream in files]
    for _name, parsed, stream in named:
        if stream.seek(0, io.SEEK_END) > MAX_BYTES:
            raise too_large()
        if way == ExchangeFile.Way.UPLOAD:
            # A slip of the operator's must not put one distributor's file where another can download it.
            checks.check_parties(distributor.code, parsed)
    lock_received_files(distributor.code)
    companions, received = {parsed.key for _name, parsed, _stream in named}, []
    for name, parsed, stream in named:
        found = checks.first_look(distributor.code, parsed, stream, companions)
        found |= {"way": way, "sent_by": by, "language": translation.get_language() or "", "attempts": 0}
        received.append(_keep(distributor, name, parsed, stream, found))
    # By name, as the task imports this module. If the broker is down, beat does it later.
    transaction.on_commit(lambda: current_app.send_task("registry.keep_exchanging"), robust=True)
    return received


def _keep(
    distributor: Distributor, name: str, parsed: codec.FileName, stream: IO[bytes], found: dict[str, Any]
) -> ExchangeFile:
    place = {"distributor": distributor, "direction": ExchangeFile.Direction.IN, "day": parsed.day}
    same = ExchangeFile.objects.filter(**place, name__iexact=name, sha256=_hash_of(stream))
    if earlier := same.first():
        # It gets another look, since the cause may have lain with us, as with an intake that has been reopened.
        same.filter(state=ExchangeFile.State.REFUSED).update(**found)
        earlier.refresh_from_db()
        return earlier
    file = store_file(stream, **place, name=name, type=parsed.type or parsed.kind, **found)
    audit.record(file.sent_by, gettext_noop("Received a distributor’s file"), name, file=file.pk, sha256=file.sha256)
    return file


def _hash_of(stream: IO[bytes]) -> str:
    stream.seek(0)
    digest = hashlib.sha256()
    while content := stream.read(PIECE_BYTES):
        digest.update(content)
    return digest.hexdigest()


@transaction.atomic
def store_file(stream: IO[bytes], **fields: Any) -> ExchangeFile:
    """Store a stream from its start. `fields` are those of `ExchangeFile`, but for its hash, size and time."""
    stream.seek(0)
    digest, size, pieces = hashlib.sha256(), 0, []
    # Read once, so that the hash is that of what is kept even if the sender is still writing.
    with TemporaryFile() as packed:
        while content := stream.read(PIECE_BYTES):
            digest.update(content)
            size += len(content)
            pieces.append(packed.write(zlib.compress(content, 1)))
        file = ExchangeFile.objects.create(sha256=digest.hexdigest(), size=size, stored_at=clock.wall_time(), **fields)
        packed.seek(0)
        for length in pieces:
            ExchangePiece.objects.create(file=file, content=packed.read(length))
    return file


class _Unpacker(io.RawIOBase):
    def __init__(self, size: int, packed_piece: Callable[[int], bytes]) -> None:
        self._size, self._packed_piece = size, packed_piece
        self._position, self._number, self._piece = 0, -1, memoryview(b"")

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = max(0, (0, self._position, self._size)[whence] + offset)
        return self._position

    def readinto(self, buffer: Any) -> int:
        if self._position >= self._size:
            return 0
        number, start = divmod(self._position, PIECE_BYTES)
        if number != self._number:
            self._number, self._piece = number, memoryview(zlib.decompress(self._packed_piece(number)))
        content = self._piece[start : start + len(buffer)]
        buffer[: len(content)] = content
        self._position += len(content)
        return len(content)


def open_file(file: ExchangeFile, *, on_demand: bool = False) -> BinaryIO:
    """A seekable stream of the file.

    Its compressed pieces are fetched at once, so that it can be read during a COPY. `on_demand` fetches each
    when it is reached instead, for a page that shows only a part.
    """
    ids = list(ExchangePiece.objects.filter(file=file).order_by("id").values_list("id", flat=True))

    def fetched(number: int) -> bytes:
        return bytes(ExchangePiece.objects.get(id=ids[number]).content)

    packed_piece = fetched if on_demand else [fetched(number) for number in range(len(ids))].__getitem__
    return cast(BinaryIO, io.BufferedReader(_Unpacker(file.size, packed_piece), READ_BUFFER_BYTES))


def content_of(file: ExchangeFile) -> Iterator[bytes]:
    """The file piece by piece, as for a download."""
    with open_file(file, on_demand=True) as stream:
        while content := stream.read(PIECE_BYTES):
            yield content
