"""How an operation says no."""

from collections.abc import Iterable
from dataclasses import dataclass


class Refused(Exception):
    """An operation was not carried out, and nothing was changed. The message is for the user."""


@dataclass(frozen=True)
class Problem:
    """One fault in some input. `field` is a column's header, a TOML key or a form's field."""

    cause: str
    file: str = ""
    line: int | None = None
    field: str = ""

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part)
        return ": ".join(part for part in (place, self.field, self.cause) if part)


class BadInput(Refused):
    """Input was refused whole, with every problem found in it."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        super().__init__("\n".join(map(str, self.problems)))


def without_fields(refusal: Refused) -> str:
    """For someone who does not have the form before them, to whom its fields' names mean nothing."""
    if not isinstance(refusal, BadInput):
        return str(refusal)
    return "\n".join(str(each) if each.file or each.line else each.cause for each in refusal.problems)
