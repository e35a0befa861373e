"""What a change of the trading calendar moves.

An app names its own dates in a module `calendar_moves`, whose `FINDERS` each take a `Shift` and yield `Move`s.
A finder only reads, so the same ones serve the preview and the change.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from importlib import import_module
from typing import Any

from django.apps import apps
from django.db.models import QuerySet
from django.utils.module_loading import module_has_submodule

from funds.calendar import ONE_DAY, Calendar


@dataclass(frozen=True)
class Shift:
    old: Calendar
    new: Calendar
    today: date

    @cached_property
    def closed(self) -> list[date]:
        return sorted(self.new.closures - self.old.closures)

    @cached_property
    def opened(self) -> list[date]:
        return sorted(self.old.closures - self.new.closures)

    @cached_property
    def first(self) -> date:
        """No date before this one moves."""
        return min(self.closed + self.opened)

    @cached_property
    def rolled(self) -> dict[date, tuple[date, date]]:
        """The days whose working day, on or after them, changes: with that day before and after."""
        found = {}
        for day in self.closed + self.opened:
            while (pair := (self.old.on_or_after(day), self.new.on_or_after(day)))[0] != pair[1]:
                found[day] = pair
                day -= ONE_DAY
        return found

    def recount(self, start: date, due_on: date) -> date:
        """As many working days after `start` as `due_on` was."""
        return self.new.after(start, len(self.old.working_days(start + ONE_DAY, due_on)))


@dataclass(frozen=True)
class Move:
    """Some things of one kind that go from one date to another.

    `what` is marked with gettext_noop. `holders` lists the numbers of the accounts to tell, and is read before
    anything moves. `carry_out` rewrites what is stored, once the new calendar is; a derived date needs none.
    `rejects` marks orders that can no longer be dealt on their new date.
    """

    what: str
    before: date
    after: date
    fund: str = ""
    count: int = 1
    amount: Decimal | None = None
    in_notice: bool = False
    holders: QuerySet[Any, Any] | None = None
    carry_out: Callable[[], object] | None = None
    rejects: bool = False

    def kept(self) -> dict[str, Any]:
        return {
            name: getattr(self, name) for name in ("what", "before", "after", "fund", "count", "amount", "in_notice")
        }


Finder = Callable[[Shift], Iterable[Move]]


def find_moves(shift: Shift) -> list[Move]:
    """In the order in which they are carried out: the register's own first."""
    named = [app.name for app in apps.get_app_configs() if module_has_submodule(app.module, "calendar_moves")]
    modules = [import_module(f"{name}.calendar_moves") for name in sorted(named, key=lambda name: name != "registry")]
    finders: list[Finder] = [finder for module in modules for finder in module.FINDERS]
    return [move for finder in finders for move in sorted(finder(shift), key=lambda each: (each.before, each.fund))]
