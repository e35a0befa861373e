"""Fill an empty register from a book."""

from collections.abc import Callable, Iterable
from datetime import date
from functools import partial
from typing import NamedTuple

from django.db.models import Count
from django.utils.translation import gettext as _

from core.db import bulk_work, execute
from core.problems import BadInput, Problem
from core.tables import Table
from funds.models import Fund
from funds.operations import load_calendar, seed_calendar
from registry.books import fund_tables
from registry.books.folder import Book
from registry.imports import References, import_accounts, import_applications, import_opening_lots
from registry.models import Application
from registry.registrar import open_register

# Each refers only to those before it. The small ones come first: after a problem nothing more is stored.
LOADERS: dict[str, Callable[[Table, References], object]] = {
    "navs": fund_tables.load_navs,
    "income": fund_tables.load_incomes,
    "dividends": fund_tables.load_dividends,
    "restrictions": fund_tables.load_restrictions,
    "decisions": fund_tables.load_decisions,
    "accounts": import_accounts,
    "opening": import_opening_lots,
    "applications": partial(import_applications, add_distributors=True),
}


class Loaded(NamedTuple):
    days: list[date]
    # The most that one day may have to clear: accounts, or applications.
    size: int
    # Applications whose trade date is after the last day.
    left_for_later: int


def load_book(book: Book, progress: Callable[[list[str]], Iterable[str]] = iter) -> Loaded:
    """Refused with the problems of all its files, after which the register is of no use and must be thrown away."""
    seed_calendar()
    days = book.read_days(load_calendar())
    has_all_funds = book.load_funds()
    # Without a period the other files are still read for their problems.
    open_register(Fund.objects.values_list("manager", flat=True).first() or "", days[0] if days else date.min)
    known = References.from_register(days[0] if days else None)
    known.has_all_funds = has_all_funds
    with bulk_work():
        for name in progress(list(LOADERS)):
            if table := book.table(name):
                _load(table, LOADERS[name], known)
    book.report.refuse_if_any()
    # The first run would otherwise be planned as if every table were empty.
    execute("ANALYZE")
    daily = Application.objects.values("trade_date").annotate(count=Count("*")).values_list("count", flat=True)
    return Loaded(
        days, max(len(known.accounts), *daily, 0), Application.objects.filter(trade_date__gt=days[-1]).count()
    )


def passed_over(book: Book) -> list[str]:
    """A mistyped name of a file or of an optional column is no fault, but it changes the results."""
    notes = [_("%(file)s is not read: a book has no such table.") % {"file": f} for f in book.other_tables(LOADERS)]
    ignored = _("These columns are not known, and are ignored: %(names)s")
    for table in book.tables.values():
        if table.ignored:
            notes.append(str(Problem(ignored % {"names": ", ".join(table.ignored)}, table.name)))
    return notes


def _load(table: Table, loader: Callable[[Table, References], object], known: References) -> None:
    try:
        loader(table, known)
    except BadInput as bad:
        if table.report.has_stopped:
            raise
        # A refusal repeats the report, unless it was the operation that found the problems.
        if not table.report.problems:
            table.report.extend(bad.problems)
