"""The one way in for applications, one or a million at a time. A batch is taken whole or not at all."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from itertools import islice
from operator import itemgetter
from tempfile import SpooledTemporaryFile
from typing import IO, NamedTuple

from django.conf import settings
from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _

from core import clock
from core.db import NULL, bulk_work, copy_lines, execute, stream
from core.money import ONE
from core.problems import BadInput, Problem
from funds.calendar import Calendar
from funds.operations import load_calendar
from registry.locks import lock_trade_dates
from registry.models import DIRECT_CHANNEL, Agreement, Application, Distributor
from registry.payments import expect_payments
from registry.registrar import first_open_day
from registry.submissions import ECHOED, Submission, find_faults

MAX_PROBLEMS = 10_000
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
    **{name: name for name in ECHOED},
}
SORTED_TOGETHER = 50_000

Discounts = dict[tuple[str, str], Decimal]
SetAside = Callable[[Problem], None]


class Receipt(NamedTuple):
    taken: int
    repeated: int


@transaction.atomic
def take_in(
    submissions: Iterable[Submission],
    file: str = "",
    *,
    add_distributors: bool = False,
    set_aside: SetAside | None = None,
) -> Receipt:
    """Store applications. One that is here already changes nothing; its id with other content is refused.

    COPY keeps the connection busy, so `submissions` must not query the database as it is read.
    `set_aside`, which must not either, is handed each problem, and the other applications then go in. An id that
    is used already, or that comes twice, is then a problem of the field `id`.
    """
    calendar = load_calendar()
    # A large file takes a while, and the day that is next to close must wait for it.
    lock_trade_dates([calendar.on_or_after(first_open_day())], shared=True)
    with SpooledTemporaryFile(2**20, "w+", encoding="utf-8") as spool, bulk_work():
        batch = _Batch(submissions, calendar, file, spool, set_aside)
        taken = batch.count if _copy_straight_in(batch) else _sift_in(batch)
    problems = batch.problems
    unknown = batch.first_lines.keys() - set(Distributor.objects.values_list("code", flat=True))
    if add_distributors:
        Distributor.objects.bulk_create([Distributor(code=code) for code in unknown], ignore_conflicts=True)
    else:
        cause = _("there is no distributor %(code)s")
        problems += [Problem(cause % {"code": code}, file, batch.first_lines[code], "distributor") for code in unknown]
    if problems:
        raise BadInput(sorted(problems, key=lambda problem: problem.line or 0))
    return Receipt(taken, batch.count - taken)


@transaction.atomic
def place_order(
    serial: str,
    account: str,
    type: str,
    share_class: str,
    *,
    amount: Decimal | None = None,
    shares: Decimal | None = None,
    to_class: str = "",
    discount: Decimal | None = None,
    if_large: str = "",
    method: str = "",
    ref: str = "",
) -> Application:
    """An order through the direct channel, made now. Sending its `serial` again gives the first order back.

    A purchase or subscription then awaits its payment.
    """
    # Two clicks at once take turns, so that the second finds the first.
    execute("SELECT pg_advisory_xact_lock(hashtextextended(%s, 0))", [serial])
    placed = Application.objects.filter(distributor=DIRECT_CHANNEL, serial=serial)
    submitted_at = earlier.submitted_at if (earlier := placed.first()) else clock.now()
    head = (DIRECT_CHANNEL, serial, submitted_at, account, type, share_class)
    take_in([Submission(*head, amount, shares, to_class, discount, if_large, method, ref=ref)])
    application = placed.get()
    if not earlier:
        expect_payments([application])
    return application


class _Batch:
    """Sound submissions as lines for COPY. They can be read only once, so a copy goes to the spool."""

    def __init__(
        self,
        submissions: Iterable[Submission],
        calendar: Calendar,
        file: str,
        spool: IO[str],
        set_aside: SetAside | None,
    ) -> None:
        self.file, self.spool, self.set_aside = file, spool, set_aside
        # The database stamps a row with the real time, which is not the demo's. There it arrives as it is submitted.
        self.stamps = ["received_at"] if settings.DEMO else []
        self.columns = ", ".join(["distributor_id", "serial", "trade_date", *self.stamps, *CONTENT])
        self.count = 0
        self.problems: list[Problem] = []
        self.trade_dates: set[date] = set()
        self.first_lines: dict[str, int | None] = {}
        self.discounts = agreed_discounts()
        self.lines = self._read(submissions, calendar)

    def note(self, cause: str, line: int | None, field: str) -> None:
        if self.set_aside:
            self.set_aside(Problem(cause, self.file, line, field))
        elif len(self.problems) < MAX_PROBLEMS:
            self.problems.append(Problem(cause, self.file, line, field))

    def _read(self, submissions: Iterable[Submission], calendar: Calendar) -> Iterator[tuple[str, str]]:
        @lru_cache(maxsize=100_000)
        def dates_of(moment: datetime) -> str:
            self.trade_dates.add(trade_date := calendar.trade_date(moment))
            written = f"\t{moment.isoformat()}{'' if moment.tzinfo else '+08'}"
            return f"{trade_date}{written * (len(self.stamps) + 1)}"

        spooled, moment, dates = [], None, ""
        for each in submissions:
            if faults := find_faults(each):
                for field, cause in faults:
                    self.note(cause, each.line, field)
                continue
            self.count += 1
            self.first_lines.setdefault(each.distributor, each.line)
            if each.submitted_at != moment:
                moment, dates = each.submitted_at, dates_of(each.submitted_at)
            line = (
                f"{each.distributor}\t{each.serial}\t{dates}\t"
                f"{each.account}\t{each.type}\t{each.share_class}\t{_details(each, self.discounts)}\t"
                f"{each.trading_account}\t{each.branch}\t{each.business_code}\n"
            )
            spooled.append(f"{each.line or NULL}\t{each.discount is not None}\t{each.interest is not None}\t{line}")
            if len(spooled) == 5000:
                self.spool.write("".join(spooled))
                spooled.clear()
            yield each.account, line
        self.spool.write("".join(spooled))


def _copy_straight_in(batch: _Batch) -> bool:
    """The usual case, in which all is new and in time. The database stores rows while the next are being read."""
    try:
        with transaction.atomic():
            copy_lines("registry_application", batch.columns, _roughly_by_account(batch.lines))
            lock_trade_dates(batch.trade_dates, shared=True)
            is_in_time = min(batch.trade_dates, default=date.max) >= first_open_day()
            transaction.set_rollback(not is_in_time)
            return is_in_time
    except IntegrityError:
        return False


def _roughly_by_account(lines: Iterator[tuple[str, str]]) -> Iterator[str]:
    """Sort a piece at a time: a run reads by account, and finds rows that are stored together much faster.

    One piece goes out while the next comes in, so that the database never stands idle.
    """
    ready: list[tuple[str, str]] = []
    while True:
        piece = []
        for line in islice(lines, SORTED_TOGETHER):
            piece.append(line)
            if ready:
                yield ready.pop()[1]
        yield from (line for _account, line in reversed(ready))
        if not piece:
            return
        ready = sorted(piece, key=itemgetter(0))[::-1]


def _sift_in(batch: _Batch) -> int:
    """Store what is new and in time, and note what is neither that nor a repeat."""
    deque(batch.lines, maxlen=0)
    batch.spool.seek(0)
    execute(
        f"""CREATE TEMP TABLE arriving AS SELECT 0 AS line, true AS has_discount, true AS has_interest, {batch.columns}
            FROM registry_application WITH NO DATA"""
    )
    copy_lines("arriving", f"line, has_discount, has_interest, {batch.columns}", batch.spool)
    lock_trade_dates(batch.trade_dates, shared=True)
    open_from = first_open_day()
    if batch.set_aside:
        _drop_second_uses(batch)
    taken = execute(
        f"""INSERT INTO registry_application ({batch.columns}) SELECT {batch.columns} FROM arriving
            WHERE trade_date >= %s ORDER BY line ON CONFLICT (distributor_id, serial) DO NOTHING""",
        [open_from],
    )
    _note_not_taken(batch, open_from)
    execute("DROP TABLE arriving")
    return taken


def _details(each: Submission, discounts: Discounts) -> str:
    kind = each.type
    if kind == "purchase":
        return f"{each.amount!s}\t{NULL}\t\t{_discount(each, discounts)!s}\t\t\t{NULL}\t"
    if kind == "redeem":
        return f"{NULL}\t{each.shares!s}\t\t1\t{each.if_large or 'defer'}\t\t{NULL}\t"
    if kind == "convert":
        return f"{NULL}\t{each.shares!s}\t{each.to_class}\t{_discount(each, discounts)!s}\t\t\t{NULL}\t"
    if kind == "subscribe":
        return f"{each.amount!s}\t{NULL}\t\t{_discount(each, discounts)!s}\t\t\t{each.interest or 0}\t"
    if kind == "cancel":
        return f"{NULL}\t{NULL}\t\t1\t\t\t{NULL}\t{each.ref}"
    return f"{NULL}\t{NULL}\t\t1\t\t{each.method}\t{NULL}\t"


def agreed_discounts() -> Discounts:
    rows = Agreement.objects.exclude(discount=1).values_list("distributor", "share_class", "discount")
    return {(distributor, share_class): discount for distributor, share_class, discount in rows}


def _discount(each: Submission, discounts: Discounts) -> Decimal:
    """Its own, else the distributor's standing one for the class that it buys."""
    if each.discount is not None:
        return each.discount
    return discounts.get((each.distributor, each.to_class if each.type == "convert" else each.share_class), ONE)


def _drop_second_uses(batch: _Batch) -> None:
    later = """SELECT line FROM (
                   SELECT line, row_number() OVER (PARTITION BY distributor_id, serial ORDER BY line) AS use
                   FROM arriving) uses WHERE use > 1"""
    cause, before = _("its id comes twice"), batch.count
    for (line,) in stream(later):
        batch.count -= 1
        batch.note(cause, line, "id")
    if batch.count < before:
        execute(f"DELETE FROM arriving WHERE line IN ({later})")


def _note_not_taken(batch: _Batch, open_from: date) -> None:
    # The registrar fills these two in where the sender did not, so only a stated one can differ.
    stated = {"discount": "has_discount AND ", "interest": "has_interest AND "}
    differs = " ".join(
        f"WHEN {stated.get(column, '')}new.{column} IS DISTINCT FROM old.{column} THEN '{name}'"
        for column, name in CONTENT.items()
    )
    rows = stream(
        f"""SELECT * FROM (
                SELECT new.line, new.serial, new.trade_date, old.id IS NULL AS late, CASE {differs} END AS field
                FROM arriving new LEFT JOIN registry_application old USING (distributor_id, serial)) compared
            WHERE field IS NOT NULL ORDER BY line LIMIT {"ALL" if batch.set_aside else MAX_PROBLEMS}"""
    )
    for line, serial, trade_date, late, field in rows:
        batch.count -= 1
        if late:
            cause = _("its trade date is %(day)s, but intake is closed for the days before %(open)s")
            batch.note(cause % {"day": trade_date, "open": open_from}, line, "submitted_at")
        else:
            cause = _("id %(id)s is already used by an application with another %(field)s")
            batch.note(cause % {"id": serial, "field": field}, line, "id" if batch.set_aside else field)
