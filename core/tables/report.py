"""The problems found so far in one or more files."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

from django.utils.translation import gettext as _

from core.problems import BadInput, Problem

MAX_PROBLEMS = 10_000
Item = TypeVar("Item")


class Report:
    """Collects problems, so that input is refused once, with all of them."""

    def __init__(self) -> None:
        self.problems: list[Problem] = []
        self.has_stopped = False

    def __len__(self) -> int:
        return len(self.problems)

    def add(self, problem: Problem) -> None:
        """Note a problem. Past `MAX_PROBLEMS` there is no point in reading on, and the input is refused at once."""
        if len(self.problems) == MAX_PROBLEMS:
            self.has_stopped = True
            self.refuse_if_any()
        self.problems.append(problem)

    def extend(self, problems: Iterable[Problem]) -> None:
        for problem in problems:
            self.add(problem)

    def refuse_if_any(self) -> None:
        problems = sorted(self.problems, key=lambda problem: (problem.file, problem.line or 0))
        if self.has_stopped:
            problems.append(Problem(_("Reading stopped after %(count)s problems.") % {"count": f"{MAX_PROBLEMS:,}"}))
        if problems:
            raise BadInput(problems)

    def all_or_refuse(self, rows: Iterable[Item]) -> Iterator[Item]:
        """Pass rows on until the first problem, read the rest only for their problems, and refuse at the end.

        A transaction that stores these rows as they come is thereby undone.
        """
        problems = self.problems
        yield from (row for row in rows if not problems)
        self.refuse_if_any()
