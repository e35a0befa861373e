"""What the shares now held cost, as a moving average."""

from collections.abc import Iterable
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

from core.money import ZERO, r2
from registry.dealings import Event, Kind

UNIT_COST_PLACES = Decimal("0.0001")


class CostLine(NamedTuple):
    """The totals after an event. `dividends` is the cash that the shares still held have been paid."""

    day: date
    event: Event
    shares: Decimal
    cost: Decimal
    dividends: Decimal

    @property
    def unit_cost(self) -> Decimal:
        return (self.cost / self.shares).quantize(UNIT_COST_PLACES, ROUND_HALF_UP)


def cost_lines(events: Iterable[tuple[date, Event]]) -> list[CostLine]:
    """Since the position was last empty. Shares that leave take their part of the cost and of the dividends."""
    lines: list[CostLine] = []
    shares = cost = dividends = ZERO
    # A dividend belongs to the shares held before the day's dealing.
    for day, event in sorted(events, key=lambda dated: (dated[0], not dated[1].dividend)):
        held, shares = shares, shares + event.shares
        if shares <= 0:
            lines, cost, dividends = [], ZERO, ZERO
            continue
        if event.kind == Kind.CASH_DIVIDEND:
            dividends += event.dividend
        elif event.shares < 0 and event.kind != Kind.CARRY:
            cost, dividends = r2(cost * shares / held), r2(dividends * shares / held)
        cost += event.money_in
        if event.kind == Kind.CARRY and lines and lines[-1].event.kind == Kind.CARRY:
            lines.pop()  # Income may be carried daily, and one line for a stretch of it says as much.
        lines.append(CostLine(day, event, shares, cost, dividends))
    return lines
