"""Printed documents. Text reaches Typst as data, so nothing that a user typed is ever markup."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from importlib.resources import files
from pathlib import Path

import typst
from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext as _

from core.tables import Cells

MISSING = "—"


@dataclass(frozen=True)
class Section:
    """Any of: labelled facts, a table, and notes under them."""

    heading: str = ""
    facts: Sequence[tuple[str, object]] = ()
    columns: Cells = ()
    rows: Sequence[Cells] = ()
    notes: Sequence[str] = ()
    wide: Sequence[int] = (0,)  # The places of the columns that share the spare width, and wrap.


@dataclass(frozen=True)
class Document:
    title: str
    issuer: str
    sections: Sequence[Section]
    subtitle: str = ""
    is_landscape: bool = False


@contextmanager
def in_chinese() -> Iterator[None]:
    """Documents are in Chinese, whatever the reader's pages are in. Build and render one inside this."""
    with translation.override("zh-hans"):
        yield


def render_pdf(document: Document) -> bytes:
    """A4. The same document gives the same bytes. A Decimal is written with the decimals that it has."""
    data = {
        "title": document.title,
        "subtitle": document.subtitle,
        "issuer": document.issuer,
        "warning": _("Simulated data, not a real record") if settings.DEMO else "",
        "landscape": document.is_landscape,
        "sections": [_section(section) for section in document.sections],
    }
    template = (files(__name__) / "document.typ").read_bytes()
    # Tags would take several times the time and memory on a long table.
    return typst.compile(template, font_paths=_fonts(), sys_inputs={"document": json.dumps(data)}, pdf_tags=False)


@cache
def _fonts() -> typst.Fonts:
    """Only the packaged font, so that every machine prints alike."""
    folder = Path(str(files("noto_cjk_sans_otc")))
    return typst.Fonts(include_system_fonts=False, include_embedded_fonts=False, font_paths=[folder])


def _section(section: Section) -> dict[str, object]:
    places = range(len(section.columns))
    return {
        "heading": str(section.heading),
        "facts": [[str(label), _written(value)] for label, value in section.facts],
        "columns": [str(column) for column in section.columns],
        "figures": [any(isinstance(row[place], Decimal | int) for row in section.rows) for place in places],
        "wide": list(section.wide),
        "rows": [[_written(cell) for cell in row] for row in section.rows],
        "notes": [str(note) for note in section.notes],
    }


def _written(value: object) -> str:
    if value is None:
        return MISSING
    return f"{value:z,f}" if isinstance(value, Decimal) else str(value)
