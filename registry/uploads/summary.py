"""What a preview shows of a file. It is gathered as the rows go by."""

from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from core.money import ZERO

FIRST_ROWS = 10
MAX_GROUPS = 200


class Summary:
    def __init__(self) -> None:
        self.rows = 0
        self.first_rows: list[tuple[int | None, dict[str, str]]] = []
        self.notes: dict[str, Any] = {}
        self._groups: defaultdict[tuple[Any, ...], list[Any]] = defaultdict(lambda: [0, ZERO, ZERO])

    @property
    def wants_rows(self) -> bool:
        return self.rows < FIRST_ROWS

    def show(self, line: int | None, cells: Mapping[str, object]) -> None:
        self.first_rows.append((line, {name: str(value) for name, value in cells.items() if value not in (None, "")}))

    def add(self, group: tuple[Any, ...], amount: Decimal | None = None, shares: Decimal | None = None) -> None:
        self.rows += 1
        sums = self._groups[group]
        sums[0] += 1
        if amount:
            sums[1] += amount
        if shares:
            sums[2] += shares

    def count(self, note: str) -> None:
        self.notes[note] = self.notes.get(note, 0) + 1

    def stored(self) -> dict[str, Any]:
        groups = [
            {"key": [str(part) for part in key], "rows": rows, "amount": f"{amount:.2f}", "shares": f"{shares:.2f}"}
            for key, (rows, amount, shares) in sorted(self._groups.items())[:MAX_GROUPS]
        ]
        return {
            "rows": self.rows,
            "amount": f"{sum((sums[1] for sums in self._groups.values()), ZERO):.2f}",
            "shares": f"{sum((sums[2] for sums in self._groups.values()), ZERO):.2f}",
            "groups": groups,
            "groups_left_out": len(self._groups) - len(groups),
            "first_rows": self.first_rows,
            **self.notes,
        }
