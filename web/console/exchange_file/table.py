"""One page of a stored file's records. Only that part of the file is fetched."""

import csv
from dataclasses import dataclass, field
from functools import cache
from itertools import compress, islice
from pathlib import Path
from typing import IO, NamedTuple

from django.core.exceptions import BadRequest
from django.http import HttpRequest
from django.utils.translation import get_language

from core.masking import masked
from core.problems import BadInput, Problem
from registry.exchange import codec, store
from registry.exchange.codec.fields import legible
from registry.models import ExchangeFile

RECORDS_A_PAGE = 50
MOST_DIGITS = 16
IDENTITY_NUMBERS = {"CertificateNo", "InstReprIDCode", "TransactorCertNo", "AuxCertCode"}
BANK_NUMBERS = {"DepositAcct", "AcctNoOfInvestorInClearingAgency", "AcctNoOfFMInClearingAgency"}
MASKED = IDENTITY_NUMBERS | BANK_NUMBERS


class Column(NamedTuple):
    name: str
    label: str
    is_number: bool


class Cell(NamedTuple):
    text: str
    is_number: bool = False
    is_faulty: bool = False
    is_empty: bool = False


@dataclass
class Table:
    """An index has only `listed`. `before` and `after` are for `c-pager`, and count records from 1."""

    columns: list[Column] = field(default_factory=list)
    rows: list[tuple[int, list[Cell]]] = field(default_factory=list)
    listed: tuple[str, ...] = ()
    empty_columns: int = 0
    problem: Problem | None = None
    before: list[str] = field(default_factory=list)
    after: list[str] = field(default_factory=list)


def table_of(request: HttpRequest, file: ExchangeFile) -> Table:
    """A broken file is shown as far as it can be read."""
    table = Table()
    with store.open_file(file, on_demand=True) as stream:
        try:
            head = codec.read_head(stream)
        except BadInput as refusal:
            return Table(problem=refusal.problems[0])
        if isinstance(head, codec.Index):
            return Table(listed=head.spelled)
        _read_page(table, stream, head, _start(request, head))
    filled = [any(not cells[place].is_empty for _line, cells in table.rows) for place in range(len(table.columns))]
    table.empty_columns = filled.count(False)
    if request.GET.get("fields") != "all":
        table.columns = list(compress(table.columns, filled))
        table.rows = [(line, list(compress(cells, filled))) for line, cells in table.rows]
    return table


def _start(request: HttpRequest, header: codec.Header) -> int:
    """How many records lie before the page. `line` asks for the page that begins at a line of the file."""
    offsets = {"before": RECORDS_A_PAGE + 1, "after": 0, "line": header.first_record_line}
    for key, offset in offsets.items():
        if text := request.GET.get(key):
            if not text.isdecimal() or len(text) > MOST_DIGITS:
                raise BadRequest("The page's key is not valid")
            return max(0, min(int(text) - offset, header.record_count - 1))
    return 0


def _read_page(table: Table, stream: IO[bytes], header: codec.Header, start: int) -> None:
    fields = header.layout.fields
    table.columns = [Column(each.name, _label(each.name), each.is_number) for each in fields]
    try:
        for line, record in islice(codec.read_records(stream, header, start), RECORDS_A_PAGE):
            table.rows.append((line, [_cell(each, each.cut(record)) for each in fields]))
    except BadInput as refusal:
        table.problem = refusal.problems[0]
    end = start + len(table.rows)
    table.before = [str(start + 1)] if start else []
    table.after = [str(end)] if end < header.record_count and not table.problem else []


def _cell(field: codec.Field, raw: bytes) -> Cell:
    try:
        value, is_faulty = field.value(raw), False
    except codec.BadField:
        value, is_faulty = legible(raw), True
    if not isinstance(value, str):
        return Cell(f"{value:,f}", is_number=True, is_empty=not value)
    text = masked(value) if field.name in MASKED else value
    return Cell(text, field.is_number, is_faulty, is_empty=not text)


def _label(name: str) -> str:
    return _labels()[name]["label_zh" if (get_language() or "").startswith("zh") else "meaning"]


@cache
def _labels() -> dict[str, dict[str, str]]:
    with Path(__file__).with_name("labels.csv").open(encoding="utf-8", newline="") as file:
        return {row["name"]: row for row in csv.DictReader(file)}
