"""The names of files. None can hold a path, since each part is letters and digits."""

import re
from dataclasses import dataclass
from datetime import date

from django.utils.translation import gettext as _

from core.problems import BadInput, Problem
from registry.exchange.codec.fields import CONTROLS
from registry.exchange.codec.layouts import WIDTHS

PARTY = "[A-Z0-9][A-Z0-9-]{0,19}"
NAME = re.compile(
    rf"(?P<kind>OF[A-Z])_(?P<sender>{PARTY})_(?P<receiver>{PARTY})_(?P<day>\d{{8}})"
    r"(_(?P<type>[A-Z0-9]{2}))?(_(?P<part>\d{3}))?\.TXT",
    re.ASCII | re.IGNORECASE,
)
DATA = "OFD"
LONGEST_NAME = 80


@dataclass(frozen=True)
class FileName:
    """`str()` makes the name. `kind` is OFD for data, else the index's: OFI or OFJ. `part` numbers a split file."""

    kind: str
    sender: str
    receiver: str
    day: date
    type: str = ""
    part: int | None = None

    def __post_init__(self) -> None:
        if not NAME.fullmatch(str(self)):
            raise _bad_name(str(self))

    def __str__(self) -> str:
        part = "" if self.part is None else f"{self.part:03}"
        pieces = (self.kind, self.sender, self.receiver, self.day.isoformat().replace("-", ""), self.type, part)
        return "_".join(filter(None, pieces)) + ".TXT"

    @property
    def is_index(self) -> bool:
        return self.kind != DATA

    @property
    def key(self) -> str:
        """The same for names that differ only in letter case."""
        return str(self).upper()


def parse_name(name: str) -> FileName:
    """Raises BadInput. The two codes keep their letter case."""
    found = NAME.fullmatch(name)
    if not found or (found["kind"].upper() == DATA) != bool(found["type"]):
        raise _bad_name(name)
    try:
        day = date.fromisoformat(found["day"])
    except ValueError:
        raise _bad_name(name) from None
    part = int(found["part"]) if found["part"] else None
    return FileName(found["kind"].upper(), found["sender"], found["receiver"], day, (found["type"] or "").upper(), part)


def is_party_code(code: str, version: int) -> bool:
    """Whether a registrar's or distributor's code can stand in a file's name and header."""
    return bool(re.fullmatch(PARTY, code, re.ASCII | re.IGNORECASE)) and len(code) <= WIDTHS[version].party


def _bad_name(name: str) -> BadInput:
    cause = _("a file is named OFD_sender_receiver_YYYYMMDD_type.TXT, and an index OFI_sender_receiver_YYYYMMDD.TXT")
    return BadInput([Problem(cause, CONTROLS.sub("\ufffd", name[:LONGEST_NAME]))])
