"""Files read as streams. No line is read beyond the length that it may have, and no count is trusted."""

import codecs
from collections.abc import Iterator
from datetime import date
from io import SEEK_END
from itertools import islice
from typing import IO

from django.utils.translation import gettext as _

from core.problems import BadInput, Problem
from registry.exchange.codec.fields import BadField, Field, legible, quoted
from registry.exchange.codec.layouts import TYPES, VERSIONS, Layout, known_fields
from registry.exchange.codec.names import FileName, parse_name
from registry.exchange.codec.parts import DATA_MARK, END_MARK, INDEX_MARK, Envelope, Header, Index

YEARS = range(1990, 2200)
LONGEST_HEADER_LINE = 256
LONGEST_TAIL = 4096
MOST_FILES = 999
MOST_DIGITS = 16
# Blank lines, and the end-of-file mark of DOS.
TAIL = b" \t\r\n\x1a"
BYTE_ORDER_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, "\ufeff".encode("gb18030"))
SENDER_LINE, RECEIVER_LINE, DATE_LINE, TYPE_LINE = 3, 4, 5, 7


def read_head(stream: IO[bytes], name: str = "") -> Header | Index:
    """A data file's header, or a whole index. `name` is only for problems: see `check_name`."""
    lines = _Lines(stream, name)
    return _header(lines) if lines.mark(DATA_MARK, INDEX_MARK) == DATA_MARK else _index(lines)


def read_header(stream: IO[bytes], name: str = "") -> Header:
    """Leaves the stream at the first record."""
    lines = _Lines(stream, name)
    lines.mark(DATA_MARK)
    return _header(lines)


def read_index(stream: IO[bytes], name: str = "") -> Index:
    """Every file that it lists has a plain name, with the index's own sender, receiver and date."""
    lines = _Lines(stream, name)
    lines.mark(INDEX_MARK)
    return _index(lines)


def read_records(stream: IO[bytes], header: Header, start: int = 0) -> Iterator[tuple[int, bytes]]:
    """Each record's line number and bytes. Only when the iterator has ended is the file known to be sound.

    `start` passes over that many records, unchecked where it can. It needs a stream that seeks.
    """
    if start and not _jump(stream, header, start):
        yield from islice(read_records(stream, header), start, None)
        return
    length, readline, first = header.layout.length, stream.readline, header.first_record_line
    # Enough to say by how much an ordinary mistake is too long.
    limit = 2 * length + LONGEST_HEADER_LINE
    may_be_trailer = length <= len(END_MARK)
    for number in range(first + start, first + header.record_count):
        line = readline(limit)
        record = line[:-2] if line[-2:] == b"\r\n" else line.removesuffix(b"\n")
        if len(record) != length or (may_be_trailer and record == END_MARK):
            raise _not_a_record(header, number, record, is_whole=len(line) < limit, is_last=not line)
        yield number, record
    lines = _Lines(stream, header.file, first + header.record_count - 1)
    lines.end(_("Record count"), header.record_count)


def check_name(name: FileName, head: Header | Index) -> None:
    """Refuses a file whose name and content disagree. Letter case doesn't count."""
    pairs = [
        (
            1,
            _("File mark"),
            (INDEX_MARK if name.is_index else DATA_MARK).decode(),
            (INDEX_MARK if isinstance(head, Index) else DATA_MARK).decode(),
        ),
        (SENDER_LINE, _("Sender's code"), name.sender, head.sender),
        (RECEIVER_LINE, _("Receiver's code"), name.receiver, head.receiver),
        (DATE_LINE, _("Date of sending"), str(name.day), str(head.day)),
    ]
    if isinstance(head, Header) and not name.is_index:
        pairs.append((TYPE_LINE, _("File type"), name.type, head.type))
    cause = _("the file says %(found)s, but its name calls for %(named)s")
    if problems := [
        Problem(cause % {"found": found, "named": named}, head.file or str(name), line, field)
        for line, field, named, found in pairs
        if named.upper() != found.upper()
    ]:
        raise BadInput(problems)


class _Lines:
    """The short lines around the records, padded or not."""

    def __init__(self, stream: IO[bytes], file: str, number: int = 0) -> None:
        self.stream, self.file, self.number, self.field = stream, file, number, ""

    def fault(self, cause: str, field: str = "") -> BadInput:
        return BadInput([Problem(cause, self.file, self.number, field or self.field)])

    def _next(self, field: str) -> bytes:
        self.number, self.field = self.number + 1, field
        return self.stream.readline(LONGEST_HEADER_LINE)

    def take(self, field: str) -> bytes:
        line = self._next(field)
        if not line:
            raise self.fault(_("the file ends too soon"))
        if len(line) == LONGEST_HEADER_LINE:
            raise self.fault(_("the line is too long for a header"))
        return line.strip()

    def mark(self, *marks: bytes) -> bytes:
        line = self._next(_("File mark"))
        if line.startswith(BYTE_ORDER_MARKS):
            raise self.fault(_("the file has a byte-order mark; save it as GB18030 without one"))
        if line.strip() in marks and len(line) < LONGEST_HEADER_LINE:
            return line.strip()
        if b"\r" in line.strip() and line.startswith(marks):
            raise self.fault(_("lines must end in CR LF or LF, not in CR alone"))
        cause = _("the first line must be %(mark)s, not %(value)s")
        raise self.fault(cause % {"mark": " / ".join(map(bytes.decode, marks)), "value": quoted(line.strip())})

    def code(self, field: str) -> str:
        if not (raw := self.take(field)):
            raise self.fault(_("a value is needed"))
        return legible(raw)

    def count(self, field: str) -> int:
        raw = self.take(field)
        if not raw.isdigit() or len(raw) > MOST_DIGITS:
            raise self.fault(_("%(value)s is not a count") % {"value": quoted(raw)})
        return int(raw)

    def day(self, field: str) -> date:
        raw = self.take(field)
        try:
            day = Field(field, len(raw)).day(raw)
        except BadField as fault:
            raise self.fault(fault.cause) from None
        if not day:
            raise self.fault(_("a value is needed"))
        if day.year not in YEARS:
            raise self.fault(_("The year must be from %(first)s to %(last)s.") % {"first": YEARS[0], "last": YEARS[-1]})
        return day

    def end(self, counted: str, count: int) -> None:
        line = self._next(END_MARK.decode())
        if line.strip(TAIL) != END_MARK:
            if not line.strip(TAIL) and self.stream.read(LONGEST_TAIL).strip(TAIL):
                raise self.fault(_("a blank line stands where the closing line should be"))
            if END_MARK.startswith(line.strip(TAIL)):
                raise self.fault(_("the closing line is missing, so the file may be incomplete"))
            cause = _("the header counts %(count)s, so OFDCFEND should be here")
            raise self.fault(cause % {"count": count}, counted)
        tail = self.stream.read(LONGEST_TAIL)
        if tail.strip(TAIL) or len(tail) == LONGEST_TAIL:
            self.number += 1 + tail[: len(tail) - len(tail.lstrip(TAIL))].count(b"\n")
            raise self.fault(_("nothing may follow the closing line"))


def _envelope(lines: _Lines) -> Envelope:
    version = lines.take(_("Format version"))
    if version not in [b"%d" % known for known in VERSIONS]:
        raise lines.fault(_("%(value)s is not version 20, 21 or 22") % {"value": quoted(version)})
    sender, receiver = lines.code(_("Sender's code")), lines.code(_("Receiver's code"))
    return Envelope(int(version), sender, receiver, lines.day(_("Date of sending")))


def _header(lines: _Lines) -> Header:
    envelope = _envelope(lines)
    sequence = lines.count(_("Sequence number"))
    file_type = lines.take(_("File type"))
    if legible(file_type) not in TYPES:
        raise lines.fault(_("%(value)s is not one of the types 01 to 07") % {"value": quoted(file_type)})
    persons = legible(lines.take(_("Sending person"))), legible(lines.take(_("Receiving person")))
    fields = _fields(lines, envelope.version)
    count = lines.count(_("Record count"))
    return Header(
        **vars(envelope),
        sequence=sequence,
        type=file_type.decode(),
        sending_person=persons[0],
        receiving_person=persons[1],
        layout=Layout(envelope.version, fields.values()),
        spelled=tuple(fields),
        record_count=count,
        first_record_line=lines.number + 1,
        file=lines.file,
    )


def _fields(lines: _Lines, version: int) -> dict[str, Field]:
    """By the sender's spelling. A name is taken once only, so a huge count ends soon."""
    count, label = lines.count(_("Field count")), _("Field name")
    if not count:
        raise lines.fault(_("a file needs at least one field"))
    known, unused, fields = known_fields(version), dict(known_fields(version)), dict[str, Field]()
    while len(fields) < count:
        raw = lines.take(label)
        name = legible(raw)
        if raw.isdigit():
            raise lines.fault(_miscounted(count, len(fields)), _("Field count"))
        if not raw.isascii() or name.lower() not in known:
            cause = _("version %(version)s has no field %(value)s, so its width is unknown")
            raise lines.fault(cause % {"version": version, "value": quoted(raw)})
        if name.lower() not in unused:
            raise lines.fault(_("%(value)s is listed twice") % {"value": quoted(raw)})
        fields[name] = unused.pop(name.lower())
    return fields


def _index(lines: _Lines) -> Index:
    envelope = _envelope(lines)
    count = lines.count(_("File count"))
    if count > MOST_FILES:
        raise lines.fault(_("an index lists at most %(count)s files") % {"count": MOST_FILES})
    files: dict[str, FileName] = {}
    spelled = []
    while len(files) < count:
        raw = lines.take(_("File name"))
        if raw == END_MARK:
            raise lines.fault(_miscounted(count, len(files)), _("File count"))
        name = _listed_name(lines, raw, envelope)
        if name.key in files:
            raise lines.fault(_("%(value)s is listed twice") % {"value": quoted(raw)})
        files[name.key] = name
        spelled.append(raw.decode())
    lines.end(_("File count"), count)
    return Index(**vars(envelope), files=tuple(files.values()), spelled=tuple(spelled), file=lines.file)


def _listed_name(lines: _Lines, raw: bytes, envelope: Envelope) -> FileName:
    try:
        name = parse_name(legible(raw))
    except BadInput:
        name = None
    if not name or name.is_index:
        raise lines.fault(_("%(value)s is not a data file's plain name, without a path") % {"value": quoted(raw)})
    if (name.sender.upper(), name.receiver.upper(), name.day) != (
        envelope.sender.upper(),
        envelope.receiver.upper(),
        envelope.day,
    ):
        raise lines.fault(_("%(value)s has another sender, receiver or date than the index") % {"value": quoted(raw)})
    return name


def _jump(stream: IO[bytes], header: Header, start: int) -> bool:
    """Records all have one length with their line ends, if the closing line is where that would put it."""
    first = stream.tell()
    size = stream.seek(0, SEEK_END)
    for stride in (header.layout.length + len(b"\r\n"), header.layout.length + len(b"\n")):
        stream.seek(min(size, first + header.record_count * stride))
        if stream.read(len(END_MARK)) == END_MARK:
            stream.seek(first + min(start, header.record_count) * stride)
            return True
    stream.seek(first)
    return False


def _miscounted(count: int, found: int) -> str:
    return _("the header counts %(count)s, but the file has %(found)s") % {"count": count, "found": found}


def _not_a_record(header: Header, number: int, line: bytes, *, is_whole: bool, is_last: bool) -> BadInput:
    fields, length = header.layout.fields, header.layout.length
    # The field in which a short line ends, or the last one, which a long line overruns.
    field = next((field for field in fields if field.offset + field.length > len(line)), fields[-1]).name
    if is_last:
        cause, field = _("the closing line is missing, so the file may be incomplete"), END_MARK.decode()
    elif line.strip(TAIL) == END_MARK:
        cause, field = _miscounted(header.record_count, number - header.first_record_line), _("Record count")
    elif _is_in_utf8(line, length):
        cause = _("the record is in UTF-8; save the file as GB18030")
    else:
        cause = _("the record has %(found)s bytes, but the header's fields take %(length)s")
        cause %= {"found": len(line) if is_whole else f"≥ {len(line)}", "length": length}
    return BadInput([Problem(cause, header.file, number, field)])


def _is_in_utf8(line: bytes, length: int) -> bool:
    try:
        return len(line.decode().encode("gb18030")) == length
    except UnicodeError:
        return False
