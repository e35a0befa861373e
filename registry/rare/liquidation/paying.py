"""Paying the holders in rounds. The last round also cancels their shares."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from core.money import ZERO, r2
from core.problems import BadInput, Problem, Refused
from funds.calendar import Calendar
from funds.models import Fund
from funds.operations import load_calendar
from registry.adjustments import Line, adjustment_day, first_pay_day, pay_day_fault, post_adjustment, pro_rata
from registry.adjustments.previewing import USUAL_GAP
from registry.dealings import last_released_day
from registry.locks import lock_register
from registry.models import Adjustment, ClassTotal
from registry.rare.liquidation.claims import Claim, claims_on, last_navs
from registry.submissions import figure_fault

# `pro_rata` reads weights to two decimals. Shares times a NAV have up to ten.
WEIGHT_SCALE = 10**8


class ClassPart(NamedTuple):
    code: str
    positions: int
    shares: Decimal
    nav: Decimal
    accrued: Decimal
    cash: Decimal


@dataclass(frozen=True)
class Round:
    """One payment, worked out and not yet posted. `cash` is in the order of `claims`."""

    fund: Fund
    number: int
    amount: Decimal
    pays_on: date
    is_last: bool
    paid_before: Decimal
    claims: list[Claim]
    cash: list[Decimal]

    @cached_property
    def worth(self) -> Decimal:
        return r2(sum((claim.worth for claim in self.claims), ZERO))

    @property
    def paid_after(self) -> Decimal:
        return self.paid_before + self.amount

    @property
    def part_of_worth(self) -> Decimal | None:
        """Of all payments, with this one."""
        return (self.paid_after / self.worth).quantize(Decimal("0.0001")) if self.worth else None

    @property
    def looks_mistyped(self) -> bool:
        excess = self.paid_after - self.worth
        return (abs(excess) if self.is_last else excess) > self.worth * USUAL_GAP

    def by_class(self) -> list[ClassPart]:
        grouped: dict[str, list[tuple[Claim, Decimal]]] = defaultdict(list)
        for claim, cash in zip(self.claims, self.cash, strict=True):
            grouped[claim.key[2]].append((claim, cash))
        return [
            ClassPart(
                code,
                len(rows),
                sum((claim.shares for claim, _cash in rows), ZERO),
                rows[0][0].nav,
                sum((claim.accrued for claim, _cash in rows), ZERO),
                sum((cash for _claim, cash in rows), ZERO),
            )
            for code, rows in sorted(grouped.items())
        ]

    def lines(self) -> list[Line]:
        """All that it does to each position."""
        return [
            Line(*claim.key, -claim.shares, -claim.accrued, cash) if self.is_last else Line(*claim.key, cash=cash)
            for claim, cash in zip(self.claims, self.cash, strict=True)
        ]


def rounds_of(fund: Fund) -> QuerySet[Adjustment]:
    return fund.adjustments.filter(cause=Adjustment.Cause.LIQUIDATION_PAID).order_by("pk")


def paid_so_far(fund: Fund) -> Decimal:
    return sum((Decimal(each.facts["amount"]) for each in rounds_of(fund)), ZERO)


def why_not_pay(fund: Fund, calendar: Calendar) -> str | None:
    if fund.last_dealing_on is None:
        return _("This fund is not being wound up.")
    if fund.wound_up_on:
        return _("This fund was wound up on %(day)s.") % {"day": fund.wound_up_on}
    if last_released_day() < (day := calendar.after(fund.last_dealing_on)):
        cause = _("Release the run of %(day)s first. It settles the orders that are pending or deferred.")
        return cause % {"day": day}
    return None


def plan_round(code: str, amount: Decimal, pays_on: date, *, is_last: bool) -> Round:
    """Only the last round may pay nothing."""
    fund, calendar = Fund.objects.get(code=code), load_calendar()
    if cause := why_not_pay(fund, calendar):
        raise Refused(cause)
    assert fund.last_dealing_on
    _check_form(amount, pays_on, is_last=is_last)
    navs = last_navs(fund, fund.last_dealing_on)
    apart = ClassTotal.objects.filter(share_class__fund=fund, shares__gt=0).exclude(share_class__in=navs)
    if is_last and apart.exists():
        raise Refused(_("The fund’s side pocket still has shares. Close it before the last round."))
    claims = claims_on(navs)
    weights = {claim.key: claim.worth * WEIGHT_SCALE for claim in claims}
    if amount and not any(weights.values()):
        raise BadInput([Problem(_("Nobody has a claim on this fund, so nothing can be paid."), field="amount")])
    parts = pro_rata(amount, weights) if amount else {}
    cash = [parts.get(claim.key, ZERO) for claim in claims]
    return Round(fund, rounds_of(fund).count() + 1, r2(amount), pays_on, is_last, paid_so_far(fund), claims, cash)


def _check_form(amount: Decimal, pays_on: date, *, is_last: bool) -> None:
    faults = {
        "amount": None if is_last and amount.is_zero() else figure_fault(amount),
        "pays_on": pay_day_fault(pays_on, first_pay_day()),
    }
    if problems := [Problem(cause, field=field) for field, cause in faults.items() if cause]:
        raise BadInput(problems)


@transaction.atomic
def pay_round(code: str, amount: Decimal, pays_on: date, *, is_last: bool) -> Round:
    lock_register()
    planned, day = plan_round(code, amount, pays_on, is_last=is_last), adjustment_day()
    if planned.amount:
        lines = (
            Line(*claim.key, cash=cash, facts={"worth": r2(claim.worth)})
            for claim, cash in zip(planned.claims, planned.cash, strict=True)
        )
        facts = {
            "round": planned.number,
            "amount": planned.amount,
            "worth": planned.worth,
            "is_last": is_last,
            "classes": [part._asdict() for part in planned.by_class()],
        }
        source = f"{code}:{planned.number}"
        post_adjustment(Adjustment.Cause.LIQUIDATION_PAID, code, source, day, lines, pays_on=pays_on, facts=facts)
    if is_last:
        cancelled = (Line(*claim.key, -claim.shares, -claim.accrued) for claim in planned.claims)
        post_adjustment(Adjustment.Cause.LIQUIDATION_CLOSED, code, code, day, cancelled)
        planned.fund.wound_up_on = day
        planned.fund.save(update_fields=["wound_up_on"])
    return planned
