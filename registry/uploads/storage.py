"""An upload's bytes, and how many there may be."""

from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import TemporaryFile
from typing import BinaryIO, cast

from django.utils.translation import gettext as _

from core.problems import Refused
from registry.models import Upload, UploadPiece

MAX_BYTES = 500 * 1024**2
MAX_ROWS = 5_000_000
PIECE_BYTES = 2 * 1024**2


def too_large() -> Refused:
    message = _("The file is larger than %(limit)s MB. Split it into several.")
    return Refused(message % {"limit": MAX_BYTES // 1024**2})


def store(upload: Upload, file: BinaryIO) -> None:
    file.seek(0)
    while content := file.read(PIECE_BYTES):
        UploadPiece.objects.create(upload=upload, content=content)


def content_of(upload: Upload) -> Iterator[bytes]:
    pieces = UploadPiece.objects.filter(upload=upload)
    for piece_id in pieces.order_by("id").values_list("id", flat=True):
        yield bytes(pieces.get(id=piece_id).content)


@contextmanager
def opened(upload: Upload) -> Iterator[BinaryIO]:
    """A copy on this machine: the database is busy storing rows while they are read."""
    with TemporaryFile() as file:
        file.writelines(content_of(upload))
        file.flush()  # Or a full disk would show only later, as a file that can't be read.
        yield cast(BinaryIO, file)
