"""Maturities, dividends and income that rest on a day which changes."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from functools import partial

from django.db.models import Count, F, Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core.problems import BadInput, Problem
from funds.calendar import ONE_DAY, days_from
from funds.models import DividendPlan, Fund, Restriction
from registry.clearing.undo import why_not_reversible
from registry.disclosure.recalls import recall_for_dividend
from registry.holdings import maturity
from registry.models import Lot, Position
from registry.rare.closures import Move, Shift
from registry.registrar import last_posted_run


def maturities(shift: Shift) -> Iterator[Move]:
    suspended = defaultdict(list)
    for each in Restriction.objects.filter(kind=Restriction.Kind.NO_REDEMPTION):
        suspended[each.fund_id].append((each.starts_on, each.ends_on))
    held = Lot.objects.filter(holding_ends_on__gt=F("started_on"))
    near = Q(holding_ends_on__in=shift.rolled) | Q(position__share_class__fund__in=list(suspended))
    counts: dict[tuple[str, date, date], dict[date, int]] = defaultdict(dict)
    ends = held.filter(near).values_list("position__share_class__fund", "holding_ends_on")
    for fund, ends_on, count in ends.annotate(Count("pk")):
        before, after = (maturity(ends_on, calendar, suspended[fund]) for calendar in (shift.old, shift.new))
        if before != after:
            counts[fund, before, after][ends_on] = count
    for (fund, before, after), by_end in counts.items():
        lots = held.filter(position__share_class__fund=fund, holding_ends_on__in=list(by_end))
        what, holders = gettext_noop("Maturity of shares"), lots.values_list("position__account")
        yield Move(what, before, after, fund, sum(by_end.values()), in_notice=True, holders=holders)


def dividend_paid_on(record_on: date, paid_on: date, shift: Shift) -> date:
    """The announced day stays, unless it is closed or the dividend would not be confirmed by then."""
    confirmed_on = shift.new.after(shift.new.on_or_after(record_on))
    return max(shift.new.on_or_after(paid_on), confirmed_on) if paid_on >= shift.first else paid_on


def dividends(shift: Shift) -> Iterator[Move]:
    plans = DividendPlan.objects.filter(Q(record_on__gte=shift.first) | Q(paid_on__gte=shift.first))
    taken = set()
    for plan in plans.select_related("share_class").order_by("record_on"):
        code, record_on = plan.share_class_id, shift.new.on_or_after(plan.record_on)
        if (code, record_on) in taken:
            cause = _("Class %(code)s would have two dividends on %(day)s. Withdraw one of them first.")
            raise BadInput([Problem(cause % {"code": code, "day": record_on}, field="closures")])
        taken.add((code, record_on))
        holders = Position.objects.filter(share_class=code, shares__gt=0).values_list("account")
        move = partial(Move, fund=plan.share_class.fund_id, in_notice=True, holders=holders)
        if record_on != plan.record_on:
            redate = partial(_redate, plan, record_on=record_on)
            yield move(gettext_noop("Record date of a dividend"), plan.record_on, record_on, carry_out=redate)
        if plan.paid_on and (paid_on := dividend_paid_on(plan.record_on, plan.paid_on, shift)) != plan.paid_on:
            redate = partial(_redate, plan, paid_on=paid_on)
            yield move(gettext_noop("Payment date of a dividend"), plan.paid_on, paid_on, carry_out=redate)


def incomes(shift: Shift) -> Iterator[Move]:
    """Every calendar day earns once. What changes is the run that credits it."""
    last = last_posted_run()
    stands_on = last.confirmed_on if last and why_not_reversible(last) else date.min
    days: dict[tuple[date, date], int] = defaultdict(int)
    for day in {each for changed in shift.closed + shift.opened for each in _days_up_to_work(changed, shift)}:
        before, after = (calendar.before(day + ONE_DAY) for calendar in (shift.old, shift.new))
        before, after = (
            calendar.on_or_after(day) if run_day < stands_on else run_day
            for calendar, run_day in ((shift.old, before), (shift.new, after))
        )
        if before != after:
            days[before, after] += 1
    for fund in Fund.objects.filter(kind=Fund.Kind.MONEY_MARKET):
        for (before, after), count in days.items():
            yield Move(
                gettext_noop("Days of money-market income, by the run that credits them"),
                before,
                after,
                fund.code,
                count,
            )


def _days_up_to_work(day: date, shift: Shift) -> Iterator[date]:
    return days_from(day, min(shift.old.after(day), shift.new.after(day)))


def _redate(plan: DividendPlan, **days: date) -> None:
    recall_for_dividend(plan)
    DividendPlan.objects.filter(pk=plan.pk).update(**days)
