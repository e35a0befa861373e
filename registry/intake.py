"""The one way in for applications, one or a million at a time. A batch is taken whole or not at all."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _

from core import clock
from core.db import NULL, bulk_work, copy_lines, execute, fetch
from core.money import ONE, r2
from core.problems import BadInput, Problem
from funds.calendar import Calendar
from funds.operations import load_calendar
from registry.codes import code_fault
from registry.locks import lock_trade_dates
from registry.models import DIRECT_CHANNEL, Application, Distributor
from registry.registrar import first_uncleared_day

MAX_FIGURE = Decimal("9999999999999.99")
MAX_PROBLEMS = 10_000
TYPES = ("subscribe", "purchase", "redeem", "convert", "dividend_method", "cancel")
# What is stored, under the name that files and messages give it.
CONTENT = {
    "submitted_at": "submitted_at",
    "account": "account",
    "type": "type",
    "share_class": "class",
    "amount": "amount",
    "shares": "shares",
    "to_class": "to_class",
    "discount": "discount",
    "if_large": "if_large",
    "method": "method",
    "interest": "interest",
    "ref": "ref",
}
COLUMNS = ", ".join(["distributor_id", "serial", "trade_date", *CONTENT])


class Submission(NamedTuple):
    """An application on its way in. What its type has no use for is ignored. A naive time is Beijing time."""

    distributor: str
    serial: str
    submitted_at: datetime
    account: str
    type: str
    share_class: str
    amount: Decimal | None = None
    shares: Decimal | None = None
    to_class: str = ""
    discount: Decimal | None = None
    if_large: str = ""
    method: str = ""
    interest: Decimal | None = None
    ref: str = ""
    line: int | None = None  # Its place in a file, for error messages.


class Receipt(NamedTuple):
    taken: int
    repeated: int


@transaction.atomic
def take_in(submissions: Iterable[Submission], file: str = "", *, add_distributors: bool = False) -> Receipt:
    """Store applications. One that is here already changes nothing; its id with other content is refused."""
    problems: list[Problem] = []
    execute(f"CREATE TEMP TABLE arriving AS SELECT {COLUMNS}, 0 AS line FROM registry_application WITH NO DATA")
    # COPY keeps the connection busy, so `submissions` must not query the database as it is read.
    with bulk_work():
        copy_lines("arriving", f"{COLUMNS}, line", _lines(submissions, load_calendar(), file, problems))
    batches = fetch("SELECT distributor_id, trade_date, count(*), min(line) FROM arriving GROUP BY 1, 2 ORDER BY 4")
    arrived = sum(count for _code, _day, count, _line in batches)

    first_lines = {code: line for code, _day, _count, line in reversed(batches)}
    unknown = first_lines.keys() - set(Distributor.objects.values_list("code", flat=True))
    if add_distributors:
        Distributor.objects.bulk_create([Distributor(code=code) for code in unknown], ignore_conflicts=True)
    else:
        cause = _("there is no distributor %(code)s")
        problems += [Problem(cause % {"code": code}, file, first_lines[code], "distributor") for code in unknown]

    lock_trade_dates({day for _code, day, _count, _line in batches}, shared=True)
    open_from = first_uncleared_day()
    # Stored in the order in which a run reads them.
    taken = execute(
        f"""INSERT INTO registry_application ({COLUMNS}) SELECT {COLUMNS} FROM arriving WHERE trade_date >= %s
            ORDER BY trade_date, account, line ON CONFLICT (distributor_id, serial) DO NOTHING""",
        [open_from],
    )
    if taken < arrived:
        problems += _not_taken(file, open_from)
    if problems:
        raise BadInput(sorted(problems, key=lambda problem: problem.line or 0))
    execute("DROP TABLE arriving")
    return Receipt(taken, arrived - taken)


@transaction.atomic
def place_order(
    serial: str,
    account: str,
    type: str,
    share_class: str,
    *,
    amount: Decimal | None = None,
    shares: Decimal | None = None,
    if_large: str = "",
) -> Application:
    """An order through the direct channel, made now. Sending its `serial` again gives the first order back."""
    # Two clicks at once take turns, so that the second finds the first.
    execute("SELECT pg_advisory_xact_lock(hashtextextended(%s, 0))", [serial])
    placed = Application.objects.filter(distributor=DIRECT_CHANNEL, serial=serial)
    submitted_at = earlier.submitted_at if (earlier := placed.first()) else clock.now()
    take_in(
        [
            Submission(
                DIRECT_CHANNEL, serial, submitted_at, account, type, share_class, amount, shares, if_large=if_large
            )
        ]
    )
    return placed.get()


def _lines(submissions: Iterable[Submission], calendar: Calendar, file: str, problems: list[Problem]) -> Iterator[str]:
    for each in submissions:
        if faults := find_faults(each):
            if len(problems) < MAX_PROBLEMS:
                problems += [Problem(cause, file, each.line, field) for field, cause in faults]
            continue
        kind, moment = each.type, each.submitted_at
        if kind == "purchase":
            details = f"{each.amount}\t{NULL}\t\t{_discount(each)}\t\t\t{NULL}\t"
        elif kind == "redeem":
            details = f"{NULL}\t{each.shares}\t\t1\t{each.if_large or 'defer'}\t\t{NULL}\t"
        elif kind == "convert":
            details = f"{NULL}\t{each.shares}\t{each.to_class}\t{_discount(each)}\t\t\t{NULL}\t"
        elif kind == "subscribe":
            details = f"{each.amount}\t{NULL}\t\t{_discount(each)}\t\t\t{each.interest or 0}\t"
        elif kind == "cancel":
            details = f"{NULL}\t{NULL}\t\t1\t\t\t{NULL}\t{each.ref}"
        else:
            details = f"{NULL}\t{NULL}\t\t1\t\t{each.method}\t{NULL}\t"
        yield (
            f"{each.distributor}\t{each.serial}\t{calendar.trade_date(moment).isoformat()}\t"
            f"{moment.isoformat()}{'' if moment.tzinfo else '+08'}\t"
            f"{each.account}\t{kind}\t{each.share_class}\t{details}\t{each.line or NULL}\n"
        )


def _discount(submission: Submission) -> Decimal:
    return ONE if submission.discount is None else submission.discount


def find_faults(each: Submission) -> list[tuple[str, str]]:
    """Why an application can't be taken in at all, as (field, cause). Whether it is valid is for the run to say."""
    kind = each.type
    found = [
        ("distributor", code_fault(each.distributor)),
        ("id", code_fault(each.serial)),
        ("account", code_fault(each.account)),
    ]
    if each.share_class or kind != "cancel":
        found.append(("class", code_fault(each.share_class)))
    if kind in ("purchase", "subscribe"):
        found.append(("amount", figure_fault(each.amount)))
    elif kind in ("redeem", "convert"):
        found.append(("shares", figure_fault(each.shares)))
    elif kind == "cancel":
        found.append(("ref", code_fault(each.ref)))
    elif kind == "dividend_method":
        found.append(("method", _choice_fault(each.method, ("cash", "reinvest"))))
    else:
        found.append(("type", _choice_fault(kind, TYPES)))
    if kind == "convert":
        found.append(("to_class", code_fault(each.to_class)))
    if kind == "redeem" and each.if_large:
        found.append(("if_large", _choice_fault(each.if_large, ("defer", "cancel"))))
    if kind == "subscribe" and each.interest:
        found.append(("interest", figure_fault(each.interest)))
    if each.discount is not None and not (0 <= each.discount <= 1 and each.discount == round(each.discount, 4)):
        found.append(("discount", _("a discount is from 0 to 1, with at most four decimals")))
    if not 1990 <= each.submitted_at.year <= 2200:
        found.append(("submitted_at", _("the year is out of range")))
    return [(field, cause) for field, cause in found if cause]


def figure_fault(figure: Decimal | None) -> str | None:
    if figure is None:
        return _("a value is needed")
    if not figure.is_finite() or figure <= 0:
        return _("it must be above zero")
    if figure > MAX_FIGURE:
        return _("it is too large")
    return None if figure == r2(figure) else _("it may have at most two decimals")


def _choice_fault(value: str, choices: tuple[str, ...]) -> str | None:
    return None if value in choices else _("it must be one of: %(choices)s") % {"choices": ", ".join(choices)}


def _not_taken(file: str, open_from: date) -> Iterator[Problem]:
    differs = " ".join(
        f"WHEN new.{column} IS DISTINCT FROM old.{column} THEN '{name}'" for column, name in CONTENT.items()
    )
    rows = fetch(
        f"""SELECT * FROM (
                SELECT new.line, new.serial, new.trade_date, old.id IS NULL AS late, CASE {differs} END AS field
                FROM arriving new LEFT JOIN registry_application old USING (distributor_id, serial)) compared
            WHERE field IS NOT NULL ORDER BY line LIMIT {MAX_PROBLEMS}"""
    )
    for line, serial, trade_date, late, field in rows:
        if late:
            cause = _("its trade date is %(day)s, but only days from %(open)s are still to be cleared")
            yield Problem(cause % {"day": trade_date, "open": open_from}, file, line, "submitted_at")
        else:
            cause = _("id %(id)s is already used by an application with another %(field)s")
            yield Problem(cause % {"id": serial, "field": field}, file, line, field)
