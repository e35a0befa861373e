"""Files written as streams, with every field of their type and version."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import IO

from django.utils.translation import gettext as _

from registry.exchange.codec.fields import Field
from registry.exchange.codec.layouts import WIDTHS, layout
from registry.exchange.codec.names import FileName
from registry.exchange.codec.parts import DATA_MARK, END_MARK, INDEX_MARK, Envelope

LINE_END = b"\r\n"
RECORDS_AT_ONCE = 1000


def write_data(
    stream: IO[bytes], envelope: Envelope, file_type: str, records: Iterable[bytes], sequence: int = 1
) -> int:
    """Writes a whole file and returns its record count. The stream must seek, since the count is filled in last."""
    start, count = stream.tell(), 0
    stream.write(_header(envelope, file_type, sequence, 0))
    for size, chunk in _batches(envelope, file_type, records):
        stream.write(chunk)
        count += size
    stream.write(END_MARK + LINE_END)
    end = stream.tell()
    stream.seek(start)
    stream.write(_header(envelope, file_type, sequence, count))
    stream.seek(end)
    return count


def data_chunks(
    envelope: Envelope, file_type: str, records: Iterable[bytes], count: int, sequence: int = 1
) -> Iterator[bytes]:
    """A whole file in pieces, where the count is known beforehand. A wrong count fails before the closing line."""
    yield _header(envelope, file_type, sequence, count)
    written = 0
    for size, chunk in _batches(envelope, file_type, records):
        yield chunk
        written += size
    if written != count:
        raise ValueError(f"{written} records under a header that counts {count}")
    yield END_MARK + LINE_END


def index_bytes(envelope: Envelope, files: Sequence[FileName]) -> bytes:
    count = _count(_("File count"), WIDTHS[envelope.version].counter, len(files))
    return _joined([INDEX_MARK, *_envelope(envelope), count, *(str(name).encode() for name in files), END_MARK])


def _batches(envelope: Envelope, file_type: str, records: Iterable[bytes]) -> Iterator[tuple[int, bytes]]:
    remaining, length = iter(records), layout(envelope.version, file_type).length
    while batch := list(islice(remaining, RECORDS_AT_ONCE)):
        if set(map(len, batch)) != {length}:
            raise ValueError(f"A record of type {file_type} in version {envelope.version} has {length} bytes")
        yield len(batch), _joined(batch)


def _header(envelope: Envelope, file_type: str, sequence: int, count: int) -> bytes:
    widths, names = WIDTHS[envelope.version], layout(envelope.version, file_type).names
    person = Field("", widths.person, is_prose=True)
    return _joined(
        [
            DATA_MARK,
            *_envelope(envelope),
            _count(_("Sequence number"), widths.counter, sequence),
            file_type.encode().ljust(widths.type),
            person.encode(envelope.sender),
            person.encode(envelope.receiver),
            _count(_("Field count"), widths.counter, len(names)),
            *(name.encode() for name in names),
            _count(_("Record count"), widths.records, count),
        ]
    )


def _envelope(envelope: Envelope) -> list[bytes]:
    widths = WIDTHS[envelope.version]
    return [
        (b"%d" % envelope.version).ljust(widths.version),
        Field(_("Sender's code"), widths.party).encode(envelope.sender),
        Field(_("Receiver's code"), widths.party).encode(envelope.receiver),
        Field(_("Date of sending"), len("YYYYMMDD")).encode(envelope.day),
    ]


def _count(label: str, width: int, count: int) -> bytes:
    return Field(label, width, is_number=True).encode(count)


def _joined(lines: list[bytes]) -> bytes:
    return LINE_END.join([*lines, b""])
