import csv
import os
import sys
from argparse import ArgumentTypeError
from decimal import Decimal
from io import BytesIO, StringIO
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from core.problems import BadInput, Problem, Refused
from core.tables.kinds import LIKE_A_FORMULA
from funds.files import ROLES, Content, History, Role, Unclear, read_history
from funds.operations import bundled_calendar
from mingce.management.base import MingceCommand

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

    def handle(self, *, kind: str, file: Path, column: list[tuple[Role, int]] | None, **options: Any) -> None:
        try:
            with file.open("rb") as opened:
                source = opened if opened.seekable() else BytesIO(opened.read())
                history = read_history(source, str(file), Content(kind), bundled_calendar(), dict(column or []))
        except OSError as error:
            cause = _("The file can't be read: %(cause)s.") % {"cause": error.strerror or error}
            raise BadInput([Problem(cause, str(file))]) from None
        except Unclear as unclear:
            example = f"--column date=1 --column {FIGURES[Content(kind)][0][0]}=2"
            raise Refused(
                f"{unclear}\n" + _("Say where the columns are, as in: %(example)s") % {"example": example}
            ) from None
        for warning in history.warnings:
            self.stderr.write(_("Warning: %(warning)s") % {"warning": warning})
        try:
            self.stdout.write(_as_csv(history), ending="")
            self.stdout.flush()
        except BrokenPipeError:
            # A reader such as `head` has enough. Python would complain again as it exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _column(text: str) -> tuple[Role, int]:
    name, _sign, number = text.partition("=")
    if name not in Role.values or not number.isdecimal() or not int(number):
        raise ArgumentTypeError(_("Say where the columns are, as in: %(example)s") % {"example": "date=1"})
    return Role(name), int(number) - 1


def _as_csv(history: History) -> str:
    figures, text = FIGURES[history.content], StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["date", "class", *(header for header, _field, _places in figures)])
    for record in history.records:
        owner = "'" + record.owner if LIKE_A_FORMULA.match(record.owner) else record.owner
        writer.writerow([record.day, owner, *(_written(getattr(record, field), n) for _header, field, n in figures)])
    return text.getvalue()


def _written(figure: Decimal | None, places: int) -> str:
    if figure is None:
        return ""
    whole, _point, decimals = f"{figure:zf}".partition(".")
    return f"{whole}.{decimals.rstrip('0').ljust(places, '0')}"
