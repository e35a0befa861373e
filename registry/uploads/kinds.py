"""Each kind of upload: its columns, and what taking it in does. A preview does the same, and undoes it."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from django.utils.translation import gettext as _

from core import clock
from core.masking import masked
from core.problems import BadInput, Problem, Refused
from core.tables import Column, Table
from registry import imports
from registry.accounts import NewAccount, open_accounts
from registry.changes.business import CalendarChange
from registry.closures import why_fixed
from registry.imports import References
from registry.imports.calendar import SATURDAY
from registry.imports.interest import interest_fault
from registry.intake import take_in
from registry.models import Upload
from registry.registrar import last_posted_run, the_registrar
from registry.submissions import Submission
from registry.uploads.lost_zeros import ROWS_COMPARED, refuse_repeated_accounts, refuse_repeated_applications
from registry.uploads.opening import take_opening_lots
from registry.uploads.summary import Summary

# The exchanges close on about twenty weekdays a year.
MAX_CLOSURES = 60
APPLICATION_CELLS = [{"serial": "id", "share_class": "class"}.get(field, field) for field in Submission._fields[:-1]]


class Importer(NamedTuple):
    columns: Callable[[References], Sequence[Column]]
    # Stores the rows, and gives how many were new.
    take: Callable[[Table, References, Summary], int]
    names_accounts: bool = False


def references() -> References:
    """Without accounts, which are looked up for each file."""
    return replace(References.without_accounts(the_registrar().first_day), takes_new_distributors=False)


def _take_accounts(table: Table, known: References, summary: Summary) -> int:
    first: list[NewAccount] = []

    def accounts() -> Iterator[NewAccount]:
        for account in imports.read_accounts(table, known):
            if summary.rows < ROWS_COMPARED:
                first.append(account)
            if summary.wants_rows:
                cells = account._asdict()
                cells |= {name: masked(cells[name]) for name in ("document_number", "bank_account")}
                summary.show(cells.pop("line"), {"account": cells.pop("number"), **cells})
            summary.add((account.investor_type,))
            yield account

    if taken := open_accounts(accounts(), table.name).taken:
        refuse_repeated_accounts(table, first)
    return taken


def _take_applications(table: Table, known: References, summary: Summary) -> int:
    trade_date, current = lru_cache(maxsize=100_000)(known.calendar.trade_date), known.calendar.trade_date(clock.now())
    first: list[Submission] = []

    def submissions() -> Iterator[Submission]:
        for each in imports.read_applications(table, known):
            if summary.rows < ROWS_COMPARED:
                first.append(each)
            if summary.wants_rows:
                time = each.submitted_at.replace(tzinfo=None)
                summary.show(each.line, dict(zip(APPLICATION_CELLS, each._replace(submitted_at=time), strict=False)))
            if each.interest and each.amount and (cause := interest_fault(each.interest, each.amount)):
                table.problem(each.line or 0, "interest", cause)
            day = trade_date(each.submitted_at)
            summary.add(
                (day, each.distributor, each.type),
                each.amount if each.type in ("purchase", "subscribe") else None,
                each.shares if each.type in ("redeem", "convert") else None,
            )
            if each.account not in known.accounts:
                summary.count("unknown_accounts")
            if each.share_class and each.share_class not in known.terms_of_class:
                summary.count("unknown_classes")
            if day > current:
                summary.count("future")
            yield each

    if taken := take_in(submissions(), table.name).taken:
        refuse_repeated_applications(table, first)
    return taken


def _try_calendar_days(table: Table, known: References, summary: Summary) -> int:
    """A file sets the days that it names, and leaves the others. Only an approval changes the calendar."""
    calendar, run = known.calendar, last_posted_run()
    changed: defaultdict[int, set[date]] = defaultdict(set)
    for day, is_open, line in imports.read_calendar_days(table):
        trading = "yes" if is_open else "no"
        if summary.wants_rows:
            summary.show(line, {"date": day, "trading": trading})
        summary.add((day.year, trading))
        if day.weekday() < SATURDAY and is_open != calendar.is_working_day(day):
            changed[day.year].add(day)
            if fixed := why_fixed(day, run, closing=not is_open):
                table.problem(line, "date", fixed)
    summary.notes["years"] = []
    for year, days in sorted(changed.items()):
        closures = sorted(map(str, days ^ {day for day in calendar.closures if day.year == year}))
        if len(closures) > MAX_CLOSURES:
            cause = _("%(year)s would have %(count)s weekdays closed. If these are trading days, say so in a column.")
            raise Refused(cause % {"year": year, "count": len(closures)})
        try:
            CalendarChange(year, closures).check()
        except BadInput as bad:
            raise BadInput(Problem(each.cause, field="date") for each in bad.problems) from None
        summary.notes["years"].append({"year": year, "closures": closures, "is_new": year not in calendar.years})
    return sum(map(len, changed.values()))


IMPORTERS: dict[str, Importer] = {
    Upload.Kind.APPLICATIONS: Importer(imports.application_columns, _take_applications, names_accounts=True),
    Upload.Kind.ACCOUNTS: Importer(lambda known: imports.ACCOUNT_COLUMNS, _take_accounts),
    Upload.Kind.OPENING: Importer(imports.opening_columns, take_opening_lots, names_accounts=True),
    Upload.Kind.CALENDAR: Importer(lambda known: imports.CALENDAR_COLUMNS, _try_calendar_days),
}
