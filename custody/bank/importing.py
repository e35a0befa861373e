"""Storing a statement's lines, each once."""

from datetime import date
from pathlib import Path
from typing import BinaryIO, NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit, clock
from core.models import User
from core.problems import Refused
from custody.bank.matching import match_lines
from custody.bank.reading import read_statement
from custody.models import BankLine, BankStatement
from custody.payouts.files import BATCH, lock_payouts


class Imported(NamedTuple):
    new: int
    known: int
    matched: int
    ignored_columns: list[str]


@transaction.atomic
def import_statement(by: User | None, source: Path | BinaryIO, name: str, today: date) -> Imported:
    ignored: list[str] = []
    lines = read_statement(source, name, ignored)
    first, last = min(each.booked_on for each in lines), max(each.booked_on for each in lines)
    if last > today:
        raise Refused(_("The statement has a line dated %(day)s, which is after today.") % {"day": last})
    lock_payouts()
    stored = BankLine.objects.filter(fingerprint__in=[each.fingerprint for each in lines])
    known = set(stored.values_list("fingerprint", flat=True))
    new = [each for each in lines if each.fingerprint not in known]
    if not new:
        return Imported(0, len(known), 0, ignored)
    statement = BankStatement.objects.create(
        name=name, first_day=first, last_day=last, imported_by=by.username if by else "", imported_at=clock.wall_time()
    )
    BankLine.objects.bulk_create((BankLine(statement=statement, **each._asdict()) for each in new), batch_size=BATCH)
    audit.record(by, gettext_noop("Imported a bank statement"), name, lines=len(new))
    return Imported(len(new), len(known), match_lines(by), ignored)
