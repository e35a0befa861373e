"""From a file to typed rows.

Rows are converted a batch at a time and column by column, which keeps the loops in C. Only a batch that has
something odd in it is gone through row by row.
"""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import replace
from operator import itemgetter
from pathlib import Path
from typing import Any, BinaryIO

from django.utils.translation import gettext as _

from core.problems import Problem
from core.tables.dates import with_day
from core.tables.delimited import text_grids
from core.tables.grid import MAX_FILE_BYTES, MAX_ROWS, Batch, Damage, Grid
from core.tables.header import Column, Header, find_header, in_chinese
from core.tables.kinds import Unreadable, fold, shown, tidy
from core.tables.report import Report
from core.tables.workbook import XLS_MARK, ZIP_MARK, sheet_grids

# The line number, then a value for each declared column, in the order of declaration.
Row = tuple[Any, ...]

MAX_REMEMBERED = 20_000
TOTALS = re.compile(r"(合计|总计|小计|共计|汇总|总数|(grand|sub)?totals?|sum)(?![a-z])|共\d+[条笔行]")
SIGNED = re.compile(r"(制表|填表|经办|复核|审核|负责|导出|打印|备注|说明|注)(人|员|日期|时间)?:")


class _Values(dict[str, Any]):
    """One column's conversions, each made once."""

    def __init__(self, column: Column) -> None:
        self.column = column

    def __missing__(self, cell: str) -> Any:
        value = self.column.kind.read(cell)
        if value is None:
            if self.column.required:
                raise Unreadable(_("A value is required."))
            value = self.column.default
        if len(self) >= MAX_REMEMBERED:
            self.clear()
        self[cell] = value
        return value

    def of(self, cells: Sequence[str]) -> Sequence[Any]:
        if not self.column.required and not any(cells):
            return [self.column.default] * len(cells)
        may_be_empty = not self.column.required and self.column.default is None
        clean = self.column.kind.read_clean(cells) if may_be_empty or all(cells) else None
        return list(map(self.__getitem__, cells)) if clean is None else clean


class Table:
    """A CSV file or a workbook, by path or as a seekable binary file. `name` is what problems call it.

    `on_progress` is told the line that reading has reached, and how many there are.
    """

    def __init__(
        self,
        source: Path | BinaryIO,
        name: str,
        report: Report,
        *,
        max_rows: int = MAX_ROWS,
        on_progress: Callable[[int, int], None] | None = None,
    ) -> None:
        self.source = source
        self.name = name
        self.report = report
        self.max_rows = max_rows
        self.on_progress = on_progress
        # How many rows `distinct_rows` has dropped.
        self.repeats = 0
        # The headers that name no declared column.
        self.ignored: list[str] = []
        # False once some rows could not be seen at all, so that what refers to them can't be checked.
        self.legible = True
        self._headers: dict[str, str] = {}
        self._faulty_cells: set[tuple[int | None, str]] = set()

    def problem(self, line: int | None, column: str, cause: str) -> None:
        """Report a problem, calling the column what the file calls it. A cell keeps only its first problem."""
        if (line, column) not in self._faulty_cells:
            self._faulty_cells.add((line, column))
            self.report.add(self.as_headed(Problem(cause, self.name, line, column)))

    def has_column(self, name: str) -> bool:
        """Known once the first row has been read."""
        return name in self._headers

    def as_headed(self, problem: Problem) -> Problem:
        """The problem, with its column called what the file calls it."""
        header = self._headers.get(problem.field, problem.field)
        # An operation's message knows a column only by its English name.
        cause = problem.cause.replace(f" {problem.field} ", f" {header} ") if in_chinese() else problem.cause
        return replace(problem, field=header, cause=cause)

    def rows(self, columns: Sequence[Column], on_bad_row: Callable[[Row], None] | None = None) -> Iterator[Row]:
        """Stream the good rows. Every fault goes to the report, which the caller must look at afterwards.

        `on_bad_row` is given each other row, with None for what could not be read.
        """
        try:
            with self.source.open("rb") if isinstance(self.source, Path) else nullcontext(self.source) as file:
                header = find_header(grids_of(file, self.max_rows), columns)
                if self._accept(header):
                    body = _Body(self, header, columns, on_bad_row)
                    for batch in header.grid.batches():
                        yield from body.convert(batch)
                        if self.on_progress and isinstance(batch, Batch) and batch.lines:
                            self.on_progress(batch.lines[-1], header.grid.height)
                    body.finish()
        except Damage as damage:
            self.legible = False
            self.problem(damage.line, "", str(damage))
        except OSError as error:
            self.legible = False
            self.problem(None, "", _("The file can't be read: %(cause)s.") % {"cause": error.strerror or error})

    def distinct_rows(
        self, columns: Sequence[Column], key: Sequence[str], on_bad_row: Callable[[Row], None] | None = None
    ) -> Iterator[Row]:
        """As `rows`, but each `key` once. An exact repeat is dropped, and one with other content is a problem."""
        names = ["", *(column.name for column in columns)]
        key_of = itemgetter(*map(names.index, key))
        seen, repeated = set(), set()
        for row in self.rows(columns, on_bad_row):
            if (identity := key_of(row)) in seen:
                repeated.add(identity)
                self.repeats += 1
            else:
                seen.add(identity)
                yield row
        if not repeated:
            return
        # Repeats are rare, so reading again for them is cheaper than holding every row in case.
        seen.clear()
        firsts: dict[object, Row] = {}
        headed_key = " + ".join(self._headers.get(name, name) for name in key)
        for row in Table(self.source, self.name, Report()).rows(columns):
            if key_of(row) in repeated:
                first = firsts.setdefault(key_of(row), row)
                for name, earlier, value in zip(names[1:], first[1:], row[1:], strict=True):
                    if value != earlier:
                        cause = _("Line %(line)s has the same %(key)s, but another value here: %(value)s.")
                        details = {"line": first[0], "key": headed_key, "value": shown(_plain(earlier))}
                        self.problem(row[0], name, cause % details)

    def _accept(self, header: Header) -> bool:
        for column, cause in header.faults:
            self.legible = False
            self.problem(header.line, column, cause)
        self._headers = {name: " ".join(tidy(header.cells[index]).split()) for name, index in header.places.items()}
        used = {*header.places.values(), *header.days_of.values()}
        others = (cell for index, cell in enumerate(header.cells) if index not in used)
        self.ignored = [name for cell in others if (name := tidy(cell))]
        # With half the columns missing this is another table, and its cells would only bury that message.
        return len(header.faults) < len(header.places)


def _plain(value: object) -> str:
    return "" if value is None else str(value)


def _cell(cells: list[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""


def _words(cells: list[str]) -> list[str]:
    return [word for cell in cells if cell and (word := fold(cell).strip("=\x1a"))]


def grids_of(file: BinaryIO, max_rows: int) -> list[Grid]:
    if file.seek(0, os.SEEK_END) > MAX_FILE_BYTES:
        raise Damage(_("The file is larger than %(limit)s GB.") % {"limit": MAX_FILE_BYTES // 1024**3})
    file.seek(0)
    return (sheet_grids if file.read(4) in (ZIP_MARK, XLS_MARK) else text_grids)(file, max_rows)


class _Body:
    """The rows under a header."""

    def __init__(
        self, table: Table, header: Header, columns: Sequence[Column], on_bad_row: Callable[[Row], None] | None
    ) -> None:
        self.table = table
        self.header = header
        self.on_bad_row = on_bad_row
        self.width = len(header.cells)
        self.named_width = max(index for index, cell in enumerate(header.cells, 1) if cell.strip())
        self.header_words = _words(header.cells)
        self.named_cells = header.cells[: self.named_width]
        self.columns = [(header.places.get(column.name), _Values(column)) for column in columns]
        self.required = [index for index, values in self.columns if values.column.required and index is not None]
        self.after_totals = False
        self.short_last_line: int | None = None

    def convert(self, batch: Batch | Damage) -> Iterator[Row]:
        if isinstance(batch, Damage):
            if (batch.line or 0) > self.header.line:
                self.table.problem(batch.line, "", str(batch))
            return iter(())
        lines, rows = batch
        if lines and lines[0] <= self.header.line:
            skipped = sum(line <= self.header.line for line in lines)
            lines, rows = lines[skipped:], rows[skipped:]
        # One stray cell at the foot of a sheet makes a million empty rows.
        if rows and not any(map(any, rows)):
            self.short_last_line = None
            return iter(())
        for time_at, day_at in self.header.days_of.items():
            for cells in rows:
                if len(cells) > max(time_at, day_at):
                    cells[time_at] = with_day(cells[time_at], cells[day_at])
        if not self.header.faults and set(map(len, rows)) == {self.width}:
            try:
                return self._by_column(lines, rows)
            except Unreadable:
                pass
        return filter(None, map(self._by_row, lines, rows))

    def finish(self) -> None:
        if self.short_last_line and self.header.grid.ends_abruptly:
            self.table.problem(self.short_last_line, "", _("The file ends in the middle of this row."))

    def _by_column(self, lines: Sequence[int], rows: list[list[str]]) -> Iterator[Row]:
        cells = list(zip(*rows, strict=True))
        if self.header.cells in rows or any(map(any, cells[self.named_width :])):
            raise Unreadable
        converted = [
            [values.column.default] * len(rows) if index is None else values.of(cells[index])
            for index, values in self.columns
        ]
        self.short_last_line = None
        return zip(lines, *converted, strict=True)

    def _by_row(self, line: int, cells: list[str]) -> Row | None:
        """A short row is not filled out, or under a very wide header each empty line would cost as much as it."""
        self.short_last_line = None
        if not any(cells):
            return None
        row: list[Any] = [line]
        faults = []
        for index, values in self.columns:
            try:
                row.append(values.column.default if index is None else values[_cell(cells, index)])
            except Unreadable as error:
                row.append(None)
                faults.append((values.column.name, str(error)))
        if "".join(cells[self.named_width :]).strip():
            faults.append(("", _("The row has more cells than the header. Put quotes around a value with a comma.")))
        if (faults or cells[: self.named_width] == self.named_cells) and self._is_not_data(cells):
            return None
        if len(cells) < self.named_width:
            self.short_last_line = line
        if not faults and not self.header.faults:
            return tuple(row)
        for column, cause in faults:
            self.table.problem(line, column, cause)
        if self.on_bad_row:
            self.on_bad_row(tuple(row))
        return None

    def _is_not_data(self, cells: list[str]) -> bool:
        """An empty or ruled row, the header again, a totals row, a line of signatures, or a note under the totals."""
        filled = _words(cells)
        if not filled or filled == self.header_words or all(SIGNED.match(cell) for cell in map(tidy, cells) if cell):
            return True
        given = sum(bool(tidy(_cell(cells, index))) for index in self.required)
        # A company may be called Total, so the label alone is not enough.
        labelled = TOTALS.fullmatch(filled[0]) or (given == 1 and TOTALS.match(filled[0]))
        if labelled and not self._has_a_record(cells):
            self.after_totals = True
            return True
        return self.after_totals and len(filled) == 1 and not filled[0].isdigit()

    def _has_a_record(self, cells: list[str]) -> bool:
        """Whether a required cell holds more than a totals row would: its label, a count or a sum."""
        words = [tidy(_cell(cells, index)) for index in self.required]
        others = [word for word in words if word and not TOTALS.match(fold(word))]
        return any(not re.fullmatch(r"[-—]*|¥?-?(0|[1-9][\d,]*)(\.\d+)? ?[条笔行户元份]?", word) for word in others)
