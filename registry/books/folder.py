"""A book's files, and the two kinds that are TOML: its period and its funds."""

from collections.abc import Container
from datetime import date
from pathlib import Path

from django.utils.translation import gettext as _

from core.problems import BadInput, Problem, Refused
from core.tables import Date, Report, Table, Unreadable
from core.toml_file import MAX_BYTES, line_of_key, read_toml
from funds.calendar import Calendar
from funds.operations import load_terms
from funds.terms_file import read_terms

BOOK_FILE = "book.toml"
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls")


class Book:
    """A folder of files, and the problems found in them so far."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.report = Report()
        self.tables: dict[str, Table] = {}
        try:
            self._files = {file.name.lower(): file for file in path.iterdir()}
        except OSError as error:
            message = _("The book %(path)s can't be read: %(cause)s.")
            raise Refused(message % {"path": path, "cause": error.strerror}) from None
        if BOOK_FILE not in self._files:
            raise Refused(_("%(path)s is not a book: it has no book.toml.") % {"path": path})

    def table(self, name: str) -> Table | None:
        """`name`.csv, or the same as a spreadsheet saves it. None stands for an empty table."""
        files = [file for suffix in TABLE_SUFFIXES if (file := self._files.get(name + suffix))]
        if len(files) > 1:
            cause = _("The book also has %(file)s. Keep one of them.") % {"file": files[1].name}
            self.report.add(Problem(cause, files[0].name))
        if not files or _is_blank(files[0]):
            return None
        self.tables[name] = Table(files[0], files[0].name, self.report)
        return self.tables[name]

    def other_tables(self, names: Container[str]) -> list[str]:
        """Files that look like tables and have none of these names. Editors' own files are left out."""
        found = (file for file in self._files.values() if file.suffix.lower() in TABLE_SUFFIXES)
        return sorted(file.name for file in found if file.stem.lower() not in names and file.name[0] not in ".~")

    def read_days(self, calendar: Calendar) -> list[date]:
        """The working days to clear, or none if the period is at fault."""
        try:
            text, keys = read_toml(_content(self._files[BOOK_FILE], BOOK_FILE), BOOK_FILE)
        except BadInput as bad:
            self.report.extend(bad.problems)
            return []

        def fault(key: str, cause: str) -> None:
            self.report.add(Problem(cause, BOOK_FILE, line_of_key(text, key), key))

        days = []
        for key in ("first_day", "last_day"):
            try:
                days.append(_covered_day(str(keys.get(key, "")), calendar))
            except Unreadable as error:
                fault(key, str(error))
        if len(days) < 2:
            return []
        working_days = calendar.working_days(days[0], days[1])
        if not working_days:
            fault("last_day", _("There is no working day from first_day to last_day."))
            return []
        if not calendar.covers(confirmed_on := calendar.after(working_days[-1])):
            fault(
                "last_day", _("Its confirmations fall in %(year)s, outside the calendar.") % {"year": confirmed_on.year}
            )
        return working_days

    def load_funds(self) -> bool:
        """Store each fund's terms, and say whether all could be."""
        problems_before = len(self.report)
        files = sorted(self._files.get("funds", self.path / "funds").glob("[!.]*.[tT][oO][mM][lL]"))
        if not files:
            self.report.add(Problem(_("A book needs a TOML file of terms for each fund in this folder."), "funds"))
        described_in: dict[str, str] = {}
        for file in files:
            name = f"funds/{file.name}"
            try:
                content = _content(file, name)
                code = read_terms(content, name)["code"].strip()
                if described_in.setdefault(code, name) != name:
                    cause = _("%(file)s has the same fund.") % {"file": described_in[code]}
                    raise BadInput([Problem(cause, name, field="code")])
                load_terms(content, name)
            except BadInput as bad:
                self.report.extend(_with_line(problem, file) for problem in bad.problems)
        return len(self.report) == problems_before


def _is_blank(file: Path) -> bool:
    """An editor or a spreadsheet saves nothing as a byte-order mark and a line break."""
    try:
        return file.stat().st_size < 100 and not file.read_bytes().strip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")
    except OSError:
        return False


def _content(file: Path, name: str) -> bytes:
    try:
        with file.open("rb") as opened:
            return opened.read(MAX_BYTES + 1)
    except OSError as error:
        raise BadInput([Problem(_("The file can't be read: %(cause)s.") % {"cause": error.strerror}, name)]) from None


def _with_line(problem: Problem, file: Path) -> Problem:
    if problem.line or not problem.field:
        return problem
    text, _keys = read_toml(_content(file, problem.file), problem.file)
    return Problem(problem.cause, problem.file, line_of_key(text, problem.field), problem.field)


def _covered_day(text: str, calendar: Calendar) -> date:
    day: date | None = Date().read(text)
    if day is None:
        raise Unreadable(_("A value is required."))
    if not calendar.covers(day):
        years = {"day": day, "first": min(calendar.years), "last": max(calendar.years)}
        raise Unreadable(_("%(day)s is outside the trading calendar, which covers %(first)s to %(last)s.") % years)
    return day
