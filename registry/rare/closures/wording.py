"""What holders read about a change of the calendar, in the active language."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.utils.translation import gettext as _


def headline(closed: Iterable[object], opened: Iterable[object]) -> str:
    sentences = (
        (_("The exchanges are closed on %(days)s, so no orders are dealt or paid then."), closed),
        (_("The exchanges are open on %(days)s after all."), opened),
    )
    return " ".join(text % {"days": listed} for text, days in sentences if (listed := ", ".join(map(str, days))))


def moved(move: Mapping[str, Any]) -> str:
    return _("moves from %(before)s to %(after)s") % move


def explanation(facts: Mapping[str, Any]) -> str:
    lines = [f"{each['fund']} · {_(each['what'])}: {moved(each)}".removeprefix(" · ") for each in facts["moves"]]
    if any(each["rejects"] for each in facts["moves"]):
        close = _(
            "Unless the manager announces a later last day, those orders will not be dealt, and what you paid for them"
            " comes back. Any other order deals at the NAV of its trade date."
        )
    else:
        close = _("You need do nothing. An order deals at the NAV of its trade date.")
    return "\n".join([headline(facts["closed"], facts["opened"]), *dict.fromkeys(lines), close])
