"""The bytes of exchanged files: hashed, compressed, and kept for good."""

import hashlib
import io
import zlib
from collections.abc import Callable, Iterator
from tempfile import SpooledTemporaryFile
from typing import IO, Any, BinaryIO, cast

from django.db import transaction

from core import clock
from registry.models import ExchangeFile, ExchangePiece

# Stored files are found by it, so it can never change.
PIECE_BYTES = 4 * 1024**2
READ_BUFFER_BYTES = 256 * 1024


class Packer(io.RawIOBase):
    """A stream to write a file to. It touches the database only in `keep`, so it can be fed from a COPY."""

    def __init__(self) -> None:
        self.size = 0
        self._hash = hashlib.sha256()
        self._unpacked = bytearray()
        self._packed = SpooledTemporaryFile(PIECE_BYTES)  # noqa: SIM115
        self._lengths: list[int] = []

    def writable(self) -> bool:
        return True

    def write(self, content: Any) -> int:
        self._unpacked += content
        self.size += len(content)
        while len(self._unpacked) >= PIECE_BYTES:
            self._pack()
        return len(content)

    def close(self) -> None:
        self._packed.close()
        super().close()

    def _pack(self) -> None:
        piece = self._unpacked[:PIECE_BYTES]
        del self._unpacked[:PIECE_BYTES]
        self._hash.update(piece)
        self._lengths.append(self._packed.write(zlib.compress(piece, 1)))

    @transaction.atomic
    def keep(self, **fields: Any) -> ExchangeFile:
        """Store what was written. `fields` are those of `ExchangeFile`, but for its hash, size and time."""
        if self._unpacked:
            self._pack()
        file = ExchangeFile.objects.create(
            sha256=self._hash.hexdigest(), size=self.size, stored_at=clock.wall_time(), **fields
        )
        self._packed.seek(0)
        for length in self._lengths:
            ExchangePiece.objects.create(file=file, content=self._packed.read(length))
        return file


def store_file(stream: IO[bytes], **fields: Any) -> ExchangeFile:
    """Store a stream from its start, as `Packer.keep` does."""
    stream.seek(0)
    with Packer() as packer:
        while content := stream.read(PIECE_BYTES):
            packer.write(content)
        return packer.keep(**fields)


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
