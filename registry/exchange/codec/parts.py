"""What a file says about itself."""

from dataclasses import dataclass
from datetime import date

from registry.exchange.codec.layouts import Layout
from registry.exchange.codec.names import DATA, FileName

DATA_MARK, INDEX_MARK, END_MARK = b"OFDCFDAT", b"OFDCFIDX", b"OFDCFEND"


@dataclass(frozen=True)
class Envelope:
    """The lines that data files and indexes share. `day` is the day of sending."""

    version: int
    sender: str
    receiver: str
    day: date

    def data_name(self, file_type: str, part: int | None = None) -> FileName:
        return FileName(DATA, self.sender, self.receiver, self.day, file_type, part)

    def index_name(self, kind: str = "OFI") -> FileName:
        return FileName(kind, self.sender, self.receiver, self.day)


@dataclass(frozen=True)
class Header(Envelope):
    """`file` names the file in problems. `spelled` has the field names as the sender wrote them."""

    sequence: int
    type: str
    sending_person: str
    receiving_person: str
    layout: Layout
    spelled: tuple[str, ...]
    record_count: int
    first_record_line: int
    file: str


@dataclass(frozen=True)
class Index(Envelope):
    """`files` may include types that are not in TYPES. `spelled` has their names as the sender wrote them."""

    files: tuple[FileName, ...]
    spelled: tuple[str, ...]
    file: str
