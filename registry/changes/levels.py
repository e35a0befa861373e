"""A benchmark's levels reach the public pages, so one person's import is not enough."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext_noop

from core import audit
from core.approvals import Change, Line
from funds.models import IndexLevel
from registry.navs import ENTERERS


@dataclass
class ImportLevels(Change):
    """`levels` are the new and the changed ones, oldest first. A deposit's are rates, as fractions."""

    kind = "index_levels"
    title = gettext_noop("Import a benchmark’s levels or rates")
    proposers = ENTERERS

    series: str
    levels: list[tuple[date, Decimal]]
    are_rates: bool

    def subject(self) -> str:
        return self.series

    def compare(self) -> list[Line]:
        """Those that replace a level come first, where they can't be missed in a long history."""
        stored = self._stored()
        ordered = sorted(self.levels, key=lambda level: (level[0] in stored, level[0]), reverse=True)
        return [Line(str(day), self._written(stored.get(day)), self._written(value)) for day, value in ordered]

    def apply(self) -> None:
        stored = self._stored()
        IndexLevel.objects.bulk_create(
            (IndexLevel(series=self.series, day=day, value=value) for day, value in self.levels),
            batch_size=5000,
            update_conflicts=True,
            unique_fields=["series", "day"],
            update_fields=["value"],
        )
        for day, value in self.levels:
            if day in stored:
                change = {"day": day, "before": stored[day], "after": value}
                audit.record(None, gettext_noop("Index level replaced"), self.series, **change)

    def _stored(self) -> dict[date, Decimal]:
        return dict(IndexLevel.objects.filter(series=self.series).values_list("day", "value"))

    def _written(self, value: Decimal | None) -> str:
        if value is None:
            return ""
        return f"{value.normalize():%}" if self.are_rates else f"{value.normalize():f}"
