"""What may be attached to a notice. A file is judged by its bytes, never by its name or declared type."""

import re
import unicodedata
import zlib
from collections.abc import Iterator
from contextlib import suppress

from django.utils.translation import gettext as _

MOST_MEGABYTES = 20
MOST_BYTES = MOST_MEGABYTES * 1024 * 1024
LONGEST_NAME = 80
HEADER = re.compile(rb"%PDF-[12]\.[0-9]")
ENDING = re.compile(rb"startxref\s+[0-9]+\s+%%EOF")
ACTIVE = re.compile(rb"/(?:JavaScript|Launch|EmbeddedFile|RichMedia|XFA)(?![A-Za-z0-9])")


def why_not_attach(content: bytes) -> str | None:
    if len(content) > MOST_BYTES:
        return _("It is larger than %(most)s MB.") % {"most": MOST_MEGABYTES}
    if not HEADER.match(content):
        return _("It is not a PDF. Save the document as a PDF, and attach that.")
    if not ENDING.search(content[-2048:]):
        return _("The PDF is cut short or damaged. Save it again.")
    if any(ACTIVE.search(_unescaped(part)) for part in _objects(content)):
        return _("The PDF has a script, a program or another file inside it. Print it to a plain PDF.")
    return None


def safe_name(name: str) -> str:
    """Letters, digits and a little punctuation, with no folder and no extension but `.pdf`."""
    stem = re.split(r"[/\\]", unicodedata.normalize("NFC", name))[-1]
    stem = re.sub(r"[^\w ()（）-]+", "_", re.sub(r"(?i)\.pdf$", "", stem))
    return f"{stem[:LONGEST_NAME].strip(' _-') or 'attachment'}.pdf"


def _objects(content: bytes) -> Iterator[bytes]:
    """The file's objects, compressed ones too, without the data of its pages, fonts and pictures."""
    room = MOST_BYTES
    for part in content.split(b"endstream"):
        objects, *data = re.split(rb"(?<=>>)\s*stream\r?\n", part, maxsplit=1)
        yield objects
        if data and room > 0 and b"/ObjStm" in _unescaped(objects):
            with suppress(zlib.error):
                data[0] = zlib.decompressobj().decompress(data[0], room)
            room -= len(data[0])
            yield data[0]


def _unescaped(objects: bytes) -> bytes:
    return re.sub(rb"#([0-9A-Fa-f]{2})", lambda found: bytes([int(found[1], 16)]), objects)
