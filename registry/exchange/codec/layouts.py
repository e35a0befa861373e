"""Which fields a record has, and where. The facts are in layouts.csv."""

import csv
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cache
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple

from registry.exchange.codec.fields import Field

VERSIONS = (20, 21, 22)
TYPES = ("01", "02", "03", "04", "05", "06", "07")
# Text that people read, and that may be cut to fit. All other text is a code.
PROSE = re.compile(
    r".*Name(Of.*)?|Address|Specification|ErrorDetail|AccountAbbr|ControlHolder|ActualController|CommendPerson"
    r"|PurposeOfPeSubs"
)


class Widths(NamedTuple):
    """Of a header's lines. `counter` is that of the sequence number, and of the counts of fields and of files."""

    version: int
    party: int
    counter: int
    type: int
    person: int
    records: int


WIDTHS = {20: Widths(4, 9, 3, 2, 8, 8), 21: Widths(4, 9, 3, 2, 8, 8), 22: Widths(8, 20, 8, 8, 8, 16)}


class Layout:
    """The fields of one file's records, in order. Names are matched in any letter case."""

    def __init__(self, version: int, fields: Iterable[Field]) -> None:
        placed, offset = [], 0
        for field in fields:
            placed.append(replace(field, offset=offset))
            offset += field.length
        self.version, self.fields, self.length = version, tuple(placed), offset
        self.names = tuple(field.name for field in placed)
        self._by_name = {field.name.lower(): field for field in placed}

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._by_name

    def __getitem__(self, name: str) -> Field:
        """A field that was left out has no width, so it reads as empty. KeyError if no version has the name."""
        if field := self._by_name.get(name.lower()):
            return field
        return _left_out(name.lower())

    def slicer(self, *names: str) -> Callable[[bytes], tuple[bytes, ...]]:
        """Cuts these fields out of a record in one call, filling and all."""
        return picker([self[name].span for name in names])

    def values(self, record: bytes) -> dict[str, str | Decimal]:
        """Every field decoded, which is slow. Raises BadField."""
        return {field.name: field.value(field.cut(record)) for field in self.fields}


def picker(keys: Sequence[int | slice]) -> Callable[[Any], tuple[Any, ...]]:
    """An itemgetter that gives a tuple however few its keys are."""
    if len(keys) > 1:
        return itemgetter(*keys)
    return lambda items: tuple(items[key] for key in keys)


@cache
def layout(version: int, file_type: str) -> Layout:
    """All the fields of a type, as we write them."""
    return Layout(version, _table()[version, file_type])


@cache
def known_fields(version: int) -> dict[str, Field]:
    """By name in lower case. Within a version, a name has the same width in every type."""
    return {field.name.lower(): field for file_type in TYPES for field in _table()[version, file_type]}


@cache
def _left_out(name: str) -> Field:
    every = {name: field for version in VERSIONS for name, field in known_fields(version).items()}
    return replace(every[name], length=0)


@cache
def _table() -> dict[tuple[int, str], list[Field]]:
    table: dict[tuple[int, str], list[Field]] = {}
    with Path(__file__).with_name("layouts.csv").open(encoding="ascii", newline="") as file:
        for row in csv.DictReader(file):
            name = row["name"]
            field = Field(
                name, int(row["length"]), row["type"] == "N", int(row["decimals"]), bool(PROSE.fullmatch(name))
            )
            table.setdefault((int(row["version"]), row["file"]), []).append(field)
    return table
