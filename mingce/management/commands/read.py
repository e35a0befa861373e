import csv
import os
import sys
from argparse import ArgumentTypeError
from collections.abc import Iterator
from decimal import Decimal
from io import BytesIO
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import IO, Any, BinaryIO

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from core.outages import lack_of_room
from core.problems import BadInput, Problem, Refused
from core.tables import Cells
from core.tables.kinds import LIKE_A_FORMULA
from funds.files import ROLES, Content, History, Role, Unclear, read_history
from funds.operations import bundled_calendar
from mingce.management.base import MingceCommand
from registry.exchange import codec

EXCHANGE = "exchange"
CHARACTERS_AT_ONCE = 1024**2
# Each figure's column, its field of a record, and the decimals that it has at least.
FIGURES = {
    Content.NAV: [("nav", "value", 4), ("cumulative_nav", "cumulative", 4), ("dividend", "dividend", 4)],
    Content.INCOME: [("per_10k", "value", 4), ("yield_7d", "yield_7d", 3)],
}


class Command(MingceCommand):
    help = _("Print as CSV what an import would take from a file. No database is needed.")

    def add_arguments(self, parser: CommandParser) -> None:
        kinds = parser.add_subparsers(dest="kind", required=True)
        for content in FIGURES:
            kind = kinds.add_parser(content.value, help=str(content.label))
            kind.add_argument("file", type=Path, metavar="FILE", help=_("CSV or xlsx file"))
            explanation = _("where a column is, counting from 1, if the headers don't say; NAME is one of: %(names)s")
            kind.add_argument(
                "--column",
                action="append",
                type=_column,
                metavar="NAME=NUMBER",
                help=explanation % {"names": ", ".join(ROLES[content])},
            )
        exchange = kinds.add_parser(EXCHANGE, help=_("A distributor's JR/T 0017 file or index"))
        exchange.add_argument("file", type=Path, metavar="FILE")

    def handle(self, *, kind: str, file: Path, **options: Any) -> None:
        # The table waits here until the whole file has proved sound, so that a refusal prints none of it.
        with SpooledTemporaryFile(CHARACTERS_AT_ONCE, "w+", encoding="utf-8", newline="") as table:
            try:
                with file.open("rb") as opened:
                    if kind == EXCHANGE:
                        rows = _exchange_rows(opened, str(file))
                    else:
                        rows = _history_rows(self._history(opened, str(file), Content(kind), options["column"]))
                    csv.writer(table, lineterminator="\n").writerows(rows)
            except OSError as error:
                if lack_of_room(error):
                    raise
                cause = _("The file can't be read: %(cause)s.") % {"cause": error.strerror or error}
                raise BadInput([Problem(cause, str(file))]) from None
            table.seek(0)
            self._print(table)

    def _history(
        self, opened: BinaryIO, name: str, content: Content, columns: list[tuple[Role, int]] | None
    ) -> History:
        source = opened if opened.seekable() else BytesIO(opened.read())
        try:
            history = read_history(source, name, content, bundled_calendar(), dict(columns or []))
        except Unclear as unclear:
            example = f"--column date=1 --column {FIGURES[content][0][0]}=2"
            raise Refused(
                f"{unclear}\n" + _("Say where the columns are, as in: %(example)s") % {"example": example}
            ) from None
        for warning in history.warnings:
            self.stderr.write(_("Warning: %(warning)s") % {"warning": warning})
        return history

    def _print(self, table: IO[str]) -> None:
        # The locale's encoding may lack a character of a name.
        if reconfigure := getattr(self.stdout, "reconfigure", None):
            reconfigure(encoding="utf-8")
        try:
            while text := table.read(CHARACTERS_AT_ONCE):
                self.stdout.write(text, ending="")
            self.stdout.flush()
        except BrokenPipeError:
            # A reader such as `head` has enough. Python would complain again as it exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _column(text: str) -> tuple[Role, int]:
    name, _sign, number = text.partition("=")
    if name not in Role.values or not number.isdecimal() or not int(number):
        raise ArgumentTypeError(_("Say where the columns are, as in: %(example)s") % {"example": "date=1"})
    return Role(name), int(number) - 1


def _history_rows(history: History) -> Iterator[Cells]:
    figures = FIGURES[history.content]
    yield ["date", "class", *(header for header, _field, _places in figures)]
    for record in history.records:
        written = (_written(getattr(record, field), places) for _header, field, places in figures)
        yield [record.day, _guarded(record.owner), *written]


def _exchange_rows(stream: IO[bytes], name: str) -> Iterator[Cells]:
    head = codec.read_head(stream, name)
    if isinstance(head, codec.Index):
        yield ["FileName", "FileType"]
        yield from zip(head.spelled, (listed.type for listed in head.files), strict=True)
        return
    yield head.spelled
    for line, record in codec.read_records(stream, head):
        try:
            values = head.layout.values(record).values()
        except codec.BadField as fault:
            raise BadInput([Problem(fault.cause, name, line, fault.field)]) from None
        yield [f"{value:f}" if isinstance(value, Decimal) else value and _guarded(value) for value in values]


def _guarded(text: str) -> str:
    return "'" + text if LIKE_A_FORMULA.match(text) else text


def _written(figure: Decimal | None, places: int) -> str:
    if figure is None:
        return ""
    whole, _point, decimals = f"{figure:zf}".partition(".")
    return f"{whole}.{decimals.rstrip('0').ljust(places, '0')}"
