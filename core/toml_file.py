"""Read a TOML file as people save it, and find the line of a key for an error message."""

import codecs
import json
import re
import tomllib
from typing import Any

from django.utils.translation import gettext as _

from core.problems import BadInput, Problem

MAX_BYTES = 1_000_000
PLAIN_SIGNS = dict(zip("“”‘’，＝［］【】｛｝＃\u00a0\u3000", '"""",=[][]{}#  ', strict=True))


def read_toml(content: bytes, file: str) -> tuple[str, dict[str, Any]]:
    """The file's text and its keys. Dates and fractional numbers come as text, so that no float is ever made."""
    if len(content) > MAX_BYTES:
        raise BadInput([Problem(_("a TOML file may have at most 1 MB"), file)])
    text = re.sub(r"\r\n?", "\n", _decode(content, file))
    try:
        return text, json.loads(json.dumps(tomllib.loads(text, parse_float=str), default=str))
    except (ValueError, RecursionError) as error:  # A number too long to convert is a plain ValueError.
        place = re.search(r"at line (\d+)", str(error))
        cause = _("this is not valid TOML: %(error)s") % {"error": error}
        if sign := _wide_sign(text, str(error)):
            cause = _("this is not valid TOML: type %(plain)s in place of %(sign)s")
            cause %= {"plain": repr(PLAIN_SIGNS[sign]), "sign": repr(sign)}
        raise BadInput([Problem(cause, file, int(place[1]) if place else None)]) from None


def _wide_sign(text: str, error: str) -> str | None:
    """The sign at which reading stopped, if it is a Chinese keyboard's or a word processor's."""
    if place := re.search(r"at line (\d+), column (\d+)", error):
        sign = text.split("\n")[int(place[1]) - 1][int(place[2]) - 1 :][:1]
        return sign if sign in PLAIN_SIGNS else None
    return None


def _decode(content: bytes, file: str) -> str:
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ("utf-16",) if is_utf16 else ("utf-8-sig", "gb18030"):
        try:
            return content.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise BadInput([Problem(_("this is not text in UTF-8, UTF-16 or GB18030"), file)])


def line_of_key(text: str, key: str) -> int | None:
    """Where a key such as `class[2].purchase_fee[1].rate` stands, or the nearest thing around it that is there."""
    position, outer_end = None, len(text)
    for step in key.split("."):
        name, _bracket, index = step.rstrip("]").partition("[")
        nth = int(index) - 1 if re.fullmatch(r"[1-9][0-9]{0,5}", index) else 0
        start = position or 0
        header = re.compile(rf"^[ \t]*\[\[(\w+\.)*{re.escape(name)}\]\]", re.M)
        headers = list(header.finditer(text, start, outer_end))
        if nth < len(headers):
            position = headers[nth].end()
            outer_end = headers[nth + 1].start() if nth + 1 < len(headers) else outer_end
            continue
        # A key belongs to its own table, so the search ends at the next one.
        end = next_table.start() if (next_table := re.compile(r"^[ \t]*\[\[", re.M).search(text, start)) else len(text)
        key_or_table = re.compile(rf"""(^|[{{,])[ \t]*\[?["']?{re.escape(name)}["']?[ \t]*[=.\]]""", re.M)
        found = key_or_table.search(text, start, end)
        if not found:
            break
        position = found.end()
        if index and nth < len(items := list(re.compile(r"\{").finditer(text, position, end))):
            position = items[nth].start()
    return None if position is None else text.count("\n", 0, position) + 1
