"""What a statement says. Issued ones are stored with these fields' names, so a new field needs a default."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from core.money import ZERO, r2
from registry.dealings import Event, profit
from registry.statements.periods import Period


@dataclass(frozen=True, slots=True)
class Balance:
    """A position at the close of a day."""

    shares: Decimal
    nav: Decimal | None
    nav_on: date | None
    accrued: Decimal
    dividend_due: Decimal
    is_side_pocket: bool = False  # It has no NAV, and no total counts it.
    paid_ahead: Decimal = ZERO  # By a liquidation, and at most what the rest comes to.

    @property
    def value(self) -> Decimal | None:
        if self.shares and self.nav is None:
            return None
        return r2(self.shares * (self.nav or ZERO)) + self.accrued + self.dividend_due - self.paid_ahead

    @property
    def is_empty(self) -> bool:
        return not (self.shares or self.accrued or self.dividend_due)


@dataclass(frozen=True, slots=True)
class Totals:
    """The values and the profit are missing while a class that is held has never had a NAV."""

    opening_value: Decimal | None
    closing_value: Decimal | None
    money_in: Decimal
    money_out: Decimal
    fees: Decimal
    dividends: Decimal
    profit: Decimal | None


@dataclass(frozen=True, slots=True)
class Line:
    """One position over the period."""

    share_class: str
    class_name: str
    distributor: str
    distributor_name: str
    opening: Balance
    closing: Balance
    events: list[Event]

    @property
    def is_side_pocket(self) -> bool:
        return self.closing.is_side_pocket

    @property
    def shares_in(self) -> Decimal:
        return sum((event.shares for event in self.events if event.shares > 0), ZERO)

    @property
    def shares_out(self) -> Decimal:
        return sum((-event.shares for event in self.events if event.shares < 0), ZERO)

    @property
    def totals(self) -> Totals:
        return _totals([self])


@dataclass(frozen=True, slots=True)
class Statement:
    registrar: str
    account: str
    name: str
    period: Period
    # The part of the period that the register has: from its first day, up to its last released confirmations.
    covered: Period
    is_cleared: bool  # Every run that bears on the period is released.
    awaits_navs: list[str]  # The classes whose NAV for either end is still to be published.
    made_on: date
    lines: list[Line]

    @property
    def is_final(self) -> bool:
        return self.is_cleared and not self.awaits_navs

    @property
    def totals(self) -> Totals:
        return _totals(self.lines)

    @property
    def main_lines(self) -> list[Line]:
        return [line for line in self.lines if not line.is_side_pocket]

    @property
    def side_lines(self) -> list[Line]:
        return [line for line in self.lines if line.is_side_pocket]

    @property
    def movements(self) -> list[tuple[Line, Event]]:
        return sorted(
            ((line, event) for line in self.lines for event in line.events), key=lambda each: each[1].dated_on
        )

    @property
    def cautions(self) -> list[str]:
        """Why it is not final, or not for the whole period."""
        cautions = []
        if not self.is_cleared:
            text = _("Provisional: the period is not fully cleared. It shows what is confirmed up to %(day)s.")
            cautions.append(text % {"day": self.covered.last})
        elif self.awaits_navs:
            text = _("Provisional: a NAV of %(codes)s is still to be published, so the last known one is used.")
            cautions.append(text % {"codes": ", ".join(self.awaits_navs)})
        if self.covered.first > self.period.first:
            text = _("This register's records begin on %(day)s, and so does the statement.")
            cautions.append(text % {"day": self.covered.first})
        return cautions

    @property
    def notes(self) -> list[str]:
        events = [event for line in self.lines for event in line.events]
        notes = [
            _("Profit = closing value − opening value − money in + money out. It is after fees."),
            _("Value = shares × NAV, rounded half up to 0.01, plus accrued income and any dividend being reinvested."),
            _("A trade counts from the day that it is confirmed, and a cash dividend from its record date."),
            _("Money out includes cash dividends. A conversion or a transfer is out of one holding and into another."),
        ]
        if any(event.is_valued for event in events):
            notes.append(_("No price is paid for a transfer, so it is valued at the last NAV before its day."))
        if any(line.opening.paid_ahead or line.closing.paid_ahead for line in self.lines):
            notes.append(_("A fund in liquidation is valued at its last NAV, less what it has paid so far."))
        if self.side_lines:
            notes.append(_("Side-pocket shares have no NAV and can't be redeemed. No value counts them."))
        return notes

    @property
    def explanations(self) -> list[str]:
        """Of what the registrar did unasked."""
        return [
            f"{event.dated_on} · {line.class_name} · {event.label} · {words}"
            for line, event in self.movements
            if (words := event.explanation)
        ]


def _totals(lines: list[Line]) -> Totals:
    events = [event for line in lines for event in line.events]
    opening, closing = _value(line.opening for line in lines), _value(line.closing for line in lines)
    return Totals(
        opening_value=opening,
        closing_value=closing,
        money_in=sum((event.money_in for event in events), ZERO),
        money_out=sum((event.money_out for event in events), ZERO),
        fees=sum((event.fee for event in events), ZERO),
        dividends=sum((event.dividend for event in events), ZERO),
        profit=None if opening is None or closing is None else profit(opening, closing, events),
    )


def _value(balances: Iterable[Balance]) -> Decimal | None:
    values = [balance.value for balance in balances if not balance.is_side_pocket]
    return None if None in values else sum(filter(None, values), ZERO)
