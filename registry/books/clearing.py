"""Clear a book's days."""

from collections.abc import Iterable
from datetime import date

from core.problems import BadInput, Problem, Refused
from registry.books.folder import Book
from registry.clearing import clear_day, current_run, needs_of

TABLE_OF_NEED = {"nav": "navs", "income": "income", "decision": "decisions"}


def clear_days(book: Book, days: Iterable[date], *, use_workers: bool = False) -> None:
    """What a run lacks is a problem of the file that should have it."""
    for day in days:
        try:
            clear_day(day, use_workers=use_workers)
        except Refused:
            if not (run := current_run()) or not (needs := needs_of(run)):
                raise
            raise BadInput(Problem(str(need), _file_for(book, need.kind)) for need in needs) from None


def _file_for(book: Book, need: str) -> str:
    if not (name := TABLE_OF_NEED.get(need)):
        return ""
    return book.tables[name].name if name in book.tables else f"{name}.csv"
