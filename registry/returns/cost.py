"""What the shares now held cost, as a moving average."""

from collections import defaultdict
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


def cost_lines(events: Iterable[tuple[date, Event]]) -> dict[tuple[str, str], list[CostLine]]:
    """By position of one account, since it was last empty.

    Shares that leave take their part of the cost and of the dividends, and keep both at another distributor
    or in another class.
    """
    by_position: dict[tuple[str, str], list[CostLine]] = defaultdict(list)
    transferred: dict[tuple[int | None, str], tuple[Decimal, Decimal]] = {}
    for day, event in sorted(events, key=_turn):
        lines = by_position[event.position]
        held, cost, dividends = (lines[-1].shares, lines[-1].cost, lines[-1].dividends) if lines else (ZERO, ZERO, ZERO)
        shares = held + event.shares
        # One run may change an account's class at several distributors, or in several funds.
        move = event.transfer, f"{event.distributor} {event.class_change['old']}" if event.class_change else ""
        if event.kind == Kind.CASH_DIVIDEND:
            dividends += event.dividend
        elif event.kind == Kind.LIQUIDATION_PAID:
            dividends += event.money_out
        elif event.line:
            pass  # An adjustment changes what the money bought, and not what was paid.
        elif event.shares < 0 < held and event.kind != Kind.CARRY:
            kept = r2(cost * shares / held), r2(dividends * shares / held)
            if event.transfer:
                transferred[move] = cost - kept[0], dividends - kept[1]
            cost, dividends = kept
        elif move in transferred:
            brought = transferred[move]
            cost, dividends = cost + brought[0], dividends + brought[1]
        else:
            cost += event.money_in
        if shares <= 0:
            lines.clear()
            continue
        if event.kind == Kind.CARRY and lines and lines[-1].event.kind == Kind.CARRY:
            lines.pop()  # Income may be carried daily, and one line for a stretch of it says as much.
        lines.append(CostLine(day, event, shares, cost, dividends))
    return by_position


def _turn(dated: tuple[date, Event]) -> tuple[date, bool, int, bool]:
    """A dividend belongs to the shares held before the day's dealing. Transfers follow it, each leaving first."""
    day, event = dated
    return day, not event.dividend, event.posting, event.kind in (Kind.TRANSFER_IN, Kind.CLASS_IN)
