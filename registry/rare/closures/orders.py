"""Orders and runs that rest on a day which changes."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from functools import partial

from django.db.models import Count, Sum
from django.utils.translation import gettext_noop

from core.db import execute
from funds.models import Fund, ShareClass
from registry.clearing.trial import UNPOSTED
from registry.clearing.undo import reverse_run, why_not_reversible
from registry.models import Application, Arrival, Deferral, Instruction, Payment, Plan, Run
from registry.rare.closures import Move, Shift
from registry.rare.closures.too_late import PAST_LAST_DEALING_DAY
from registry.registrar import first_uncleared_day, last_posted_run

MERGE_ARRIVALS = """
    WITH gone AS (DELETE FROM registry_arrival WHERE trade_date = %(before)s AND share_class = ANY (%(classes)s)
                  RETURNING *)
    INSERT INTO registry_arrival AS so_far
        (trade_date, distributor_id, share_class, to_class, type, applications, amount, shares, last_received_at)
    SELECT %(after)s, distributor_id, share_class, to_class, type, applications, amount, shares, last_received_at
    FROM gone ON CONFLICT (trade_date, distributor_id, share_class, to_class, type) DO UPDATE
    SET applications = so_far.applications + excluded.applications, amount = so_far.amount + excluded.amount,
        shares = so_far.shares + excluded.shares,
        last_received_at = greatest(so_far.last_received_at, excluded.last_received_at)"""


def runs(shift: Shift) -> Iterator[Move]:
    """A released confirmation is in holders' hands, so it stands, and the next run takes up from its date."""
    for run in Run.objects.filter(state__in=UNPOSTED).only("trade_date", "confirmed_on"):
        after = shift.new.after(shift.new.on_or_after(run.trade_date))
        if after != run.confirmed_on:
            discard = partial(Run.objects.filter(pk=run.pk).update, state=Run.State.DISCARDED)
            what = gettext_noop("Confirmation date of the trial, which is made again")
            yield Move(what, run.confirmed_on, after, carry_out=discard)
    last = last_posted_run()
    if last is None or last.confirmed_on not in shift.closed:
        return
    if _is_cleared_again(last, shift):
        what = gettext_noop("Confirmation date of the posted run, which is reversed and cleared again")
        yield Move(what, last.confirmed_on, shift.new.after(last.trade_date), carry_out=partial(reverse_run, last.pk))
    else:
        what = gettext_noop("Confirmation date of the posted run, which can't be reversed and stands")
        yield Move(what, last.confirmed_on, last.confirmed_on)


def orders(shift: Shift) -> Iterator[Move]:
    last, funds = last_posted_run(), dict(ShareClass.objects.values_list("code", "fund"))
    since = last.trade_date if last and _is_cleared_again(last, shift) else first_uncleared_day()
    waiting: dict[tuple[date, str], dict[str, int]] = defaultdict(dict)
    totals = Arrival.objects.filter(trade_date__gte=since).values_list("trade_date", "share_class")
    for day, code, count in totals.annotate(Sum("applications")):
        waiting[day, funds.get(code, "")][code] = count
    for (day, fund), counts in waiting.items():
        holders = Application.objects.filter(trade_date=day, share_class__in=list(counts)).values_list("account")
        move = partial(Move, fund=fund, count=sum(counts.values()), holders=holders, in_notice=True)
        if day in shift.closed:
            after = shift.new.on_or_after(day)
            carry_out = partial(_move_orders, day, after, list(counts))
            yield move(gettext_noop("Trade date of orders"), day, after, carry_out=carry_out)
        elif shift.old.after(day) != shift.new.after(day):
            yield move(gettext_noop("Confirmation date of orders"), shift.old.after(day), shift.new.after(day))


def payments(shift: Shift) -> Iterator[Move]:
    """They move with their orders."""
    awaited = Payment.objects.filter(trade_date__in=shift.closed, received_at=None)
    for day, count, amount in awaited.values_list("trade_date").annotate(Count("pk"), Sum("application__amount")):
        what = gettext_noop("Trade date of purchases that await payment")
        yield Move(what, day, shift.new.on_or_after(day), count=count, amount=amount)


def deferrals(shift: Shift) -> Iterator[Move]:
    last = last_posted_run()
    if last is None or _is_cleared_again(last, shift):
        return
    before, after = shift.old.after(last.trade_date), shift.new.after(last.trade_date)
    if before == after:
        return
    for fund in Fund.objects.prefetch_related("classes"):
        codes = [each.code for each in fund.classes.all()]
        rows = Deferral.objects.filter(posting=last.pk, application__share_class__in=codes)
        if count := rows.count():
            # Nobody is to learn of a deferral before its run is released.
            holders = rows.values_list("account") if last.released_at else None
            rejects = fund.has_stopped_by(after) and not fund.has_stopped_by(before)
            what = PAST_LAST_DEALING_DAY if rejects else gettext_noop("Trade date of deferred redemptions")
            yield Move(what, before, after, fund.code, count, holders=holders, rejects=rejects)


def plans(shift: Shift) -> Iterator[Move]:
    """Each plan's next instalment. Later ones follow the calendar when their turn comes."""
    due = Plan.objects.filter(next_due_on__in=shift.rolled)
    days: dict[tuple[date, date], list[date]] = defaultdict(list)
    for day, pair in shift.rolled.items():
        days[pair].append(day)
    for (before, after), due_on in days.items():
        rows = due.filter(next_due_on__in=due_on)
        for fund, count, amount in rows.values_list("share_class__fund").annotate(Count("pk"), Sum("amount")):
            holders = rows.filter(share_class__fund=fund).values_list("account")
            what = gettext_noop("Next instalment of regular plans")
            yield Move(what, before, after, fund, count, amount, holders=holders)


def files(shift: Shift) -> Iterator[Move]:
    """A record that waits is carried out ahead of the first run on or after its date."""
    waiting = Instruction.objects.filter(trade_date__in=shift.closed).exclude(state=Instruction.State.ANSWERED)
    for day, count in waiting.values_list("trade_date").annotate(Count("pk")):
        yield Move(gettext_noop("Distributors' other records"), day, shift.new.on_or_after(day), count=count)
    last = last_posted_run()
    day = last.trade_date if last and _is_cleared_again(last, shift) else first_uncleared_day()
    before, after = (each.after(each.on_or_after(day)) for each in (shift.old, shift.new))
    if before != after:
        yield Move(gettext_noop("Date of the next confirmation files for distributors"), before, after)


def _is_cleared_again(run: Run, shift: Shift) -> bool:
    return run.confirmed_on in shift.closed and not why_not_reversible(run)


def _move_orders(before: date, after: date, classes: list[str]) -> None:
    Payment.objects.filter(trade_date=before, application__share_class__in=classes).update(trade_date=after)
    Application.objects.filter(trade_date=before, share_class__in=classes).update(trade_date=after)
    execute(MERGE_ARRIVALS, {"before": before, "after": after, "classes": classes})
