"""What can be said of an incoming file before its records are read."""

from collections.abc import Collection
from datetime import date
from typing import IO, Any

from django.utils.translation import gettext as _

from core.problems import BadInput, Problem, Refused
from registry.exchange import codec
from registry.exchange.codec.reading import RECEIVER_LINE, SENDER_LINE
from registry.exchange.parties import registrar_code
from registry.models import ExchangeFile

State = ExchangeFile.State
READ_TYPES = ("01", "03")
INCOMING_INDEX = "OFI"
FIRST_LISTED_LINE = 7
MAX_PROBLEMS = 200


def names_received(code: str, day: date, *states: str) -> set[str]:
    """In capitals, as `FileName.key` is."""
    files = ExchangeFile.objects.filter(distributor=code, day=day, direction=ExchangeFile.Direction.IN)
    return {name.upper() for name in files.filter(state__in=states or State.values).values_list("name", flat=True)}


def check_parties(code: str, name: codec.FileName) -> None:
    problems = []
    if name.sender.upper() != code.upper():
        cause = _("the file is from %(found)s, but distributor %(code)s brought it")
        cause %= {"found": name.sender, "code": code}
        problems.append(Problem(cause, str(name), SENDER_LINE, _("Sender's code")))
    if name.receiver.upper() != (ours := registrar_code()).upper():
        cause = _("the file is for %(found)s, but this registrar is %(code)s") % {"found": name.receiver, "code": ours}
        problems.append(Problem(cause, str(name), RECEIVER_LINE, _("Receiver's code")))
    if problems:
        raise BadInput(problems)


def first_look(code: str, name: codec.FileName, stream: IO[bytes], companions: Collection[str]) -> dict[str, Any]:
    """The fields of its `ExchangeFile`. `companions` are the keys of the names that came with it."""
    try:
        check_parties(code, name)
        if name.kind != INCOMING_INDEX and name.type not in READ_TYPES:
            return {"state": State.SKIPPED, "problems": []}
        stream.seek(0)
        head = codec.read_head(stream, str(name))
        codec.check_name(name, head)
        found = {"version": head.version, "problems": []}
        if isinstance(head, codec.Header):
            return found | {"state": State.WAITING, "record_count": head.record_count}
        _check_listed(head, {*companions, *names_received(code, name.day)})
        summary = {"skipped": [str(each) for each in head.files if each.type not in READ_TYPES]}
        return found | {"state": State.TAKEN, "record_count": len(head.files), "summary": summary}
    except Refused as refusal:
        return {"state": State.REFUSED, "problems": problems_of(refusal)}


def _check_listed(index: codec.Index, present: Collection[str]) -> None:
    cause = _("%(name)s has not come; send the data first and the index last")
    if problems := [
        Problem(cause % {"name": name}, index.file, line, _("File name"))
        for line, name in enumerate(index.files, FIRST_LISTED_LINE)
        if name.type in READ_TYPES and name.key not in present
    ]:
        raise BadInput(problems)


def problems_of(refusal: Refused) -> list[dict[str, Any]]:
    problems = refusal.problems[:MAX_PROBLEMS] if isinstance(refusal, BadInput) else [Problem(str(refusal))]
    # JSON in PostgreSQL can hold no NUL.
    return [{"line": each.line, "field": each.field, "cause": each.cause.replace("\0", "\ufffd")} for each in problems]
