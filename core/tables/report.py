"""The problems found so far in one or more files."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from core.problems import BadInput, Problem

MAX_PROBLEMS = 10_000


class Report:
    """Collects problems, so that input is refused once, with all of them."""

    def __init__(self) -> None:
        self.problems: list[Problem] = []

    def __len__(self) -> int:
        return len(self.problems)

    def add(self, problem: Problem) -> None:
        """Note a problem. Past `MAX_PROBLEMS` there is no point in reading on, and the input is refused at once."""
        if len(self.problems) == MAX_PROBLEMS:
            enough = Problem(_("Reading stopped after %(count)s problems.") % {"count": f"{MAX_PROBLEMS:,}"})
            raise BadInput([*self._in_order(), enough])
        self.problems.append(problem)

    def extend(self, problems: Iterable[Problem]) -> None:
        for problem in problems:
            self.add(problem)

    def refuse_if_any(self) -> None:
        if self.problems:
            raise BadInput(self._in_order())

    def _in_order(self) -> list[Problem]:
        return sorted(self.problems, key=lambda problem: (problem.file, problem.line or 0))
