"""An adjustment at a glance, before it is posted or after."""

import heapq
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from hashlib import sha256
from typing import Protocol, runtime_checkable

from django.utils.translation import gettext_noop

from core import approvals
from core.money import ZERO
from registry.adjustments.lines import Line

LARGEST = 10
# A typed sum that is further than this from what the register suggests gets a warning.
USUAL_GAP = Decimal("0.05")


@runtime_checkable
class Adjusting(Protocol):
    """A `Change` with this method has its preview shown, and exported, on its approval's page."""

    def adjustment_lines(self) -> Iterable[Line]: ...


@dataclass
class Totals:
    positions: int = 0
    shares_added: Decimal = ZERO
    shares_taken: Decimal = ZERO
    accrued: Decimal = ZERO
    cash_owed: Decimal = ZERO
    cash_to_recover: Decimal = ZERO

    def add(self, line: Line) -> None:
        self.positions += 1
        self.shares_added += max(line.shares, ZERO)
        self.shares_taken -= min(line.shares, ZERO)
        self.accrued += line.accrued
        self.cash_owed += max(line.cash, ZERO)
        self.cash_to_recover -= min(line.cash, ZERO)


@dataclass
class Preview:
    total: Totals = field(default_factory=Totals)
    by_class: dict[str, Totals] = field(default_factory=dict)
    largest: list[Line] = field(default_factory=list)
    digest: str = ""

    def compared(self) -> list[approvals.Line]:
        """For `Change.compare`. With the digest, an approval goes stale if any one holder's figure moves."""
        figures = {
            gettext_noop("Shares added"): self.total.shares_added,
            gettext_noop("Shares taken back"): self.total.shares_taken,
            gettext_noop("Change in accrued income"): self.total.accrued,
            gettext_noop("Cash owed to holders"): self.total.cash_owed,
            gettext_noop("Cash to recover"): self.total.cash_to_recover,
        }
        return [
            approvals.Line(gettext_noop("Positions changed"), "", f"{self.total.positions:,}"),
            *(approvals.Line(label, "", f"{figure:,.2f}") for label, figure in figures.items() if figure),
            approvals.Line(gettext_noop("Check code of the lines"), "", self.digest),
        ]


def preview(lines: Iterable[Line]) -> Preview:
    """One pass, which keeps only the largest lines. Their order makes no difference."""
    found, digest = Preview(), 0
    largest: list[tuple[Decimal, tuple[str, ...], int, Line]] = []
    for place, line in enumerate(lines):
        if line.is_empty:
            continue
        found.total.add(line)
        if line.share_class not in found.by_class:
            found.by_class[line.share_class] = Totals()
        found.by_class[line.share_class].add(line)
        text = f"{line[:3]}{line.shares:z.2f} {line.accrued:z.2f} {line.cash:z.2f}"
        digest += int.from_bytes(sha256(text.encode()).digest()[:6])
        keep = heapq.heappush if len(largest) < LARGEST else heapq.heappushpop
        keep(largest, (abs(line.shares) + abs(line.accrued) + abs(line.cash), line[:3], place, line))
    found.by_class = dict(sorted(found.by_class.items()))
    found.largest = [each[-1] for each in sorted(largest, key=lambda each: (-each[0], each[1]))]
    found.digest = f"{digest % 16**12:012x}"
    return found
