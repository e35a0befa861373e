"""Custody's dates that rest on a working day. See `registry.rare.closures`."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import cache, partial

from django.db.models import Count, Exists, Q, Sum
from django.utils.translation import gettext_noop

from core import clock
from custody.instructions.operations import withdraw_for_calendar
from custody.instructions.sources import DEBTS
from custody.models import Breach, CashItem, FeeBill, PaymentInstruction, Payout, Settlement, Side
from custody.registers import registers_of
from custody.settlement.booking import day_due, final_through, follow_calendar
from funds.calendar import ONE_DAY
from funds.deadlines import months_after
from funds.models import Fund
from registry.rare.closures import Finder, Move, Shift
from registry.rare.closures.holdings import dividend_paid_on

COUNTED_FROM_TRADE_DATE = (Payout.Kind.REDEEM, Payout.Kind.FORCED_REDEEM, Payout.Kind.REFUND)


def instructions(shift: Shift) -> Iterator[Move]:
    """A signature is for a date, so the instruction is withdrawn, and what it paid is owed again on the new day."""
    fee_days = {bill.pk: after for bill, after in _bills(shift)}
    final_on = shift.new.on_or_after(final_through())
    for each in PaymentInstruction.objects.filter(state__in=PaymentInstruction.OPEN):
        due_on, value_on = (moment.astimezone(clock.BEIJING).date() for moment in (each.due_at, each.value_at))
        if each.source == PaymentInstruction.Source.FEE and each.source_id in fee_days:
            before, after = due_on, fee_days[each.source_id]
        elif each.source in PaymentInstruction.TRANSFERS and _reopens(shift) and due_on >= final_through():
            before, after = due_on, final_on
        elif value_on in shift.closed:
            before, after = value_on, shift.new.on_or_after(value_on)
        else:
            continue
        what = gettext_noop("Payment instruction, which is withdrawn and has to be drafted again")
        yield Move(what, before, after, each.fund_id, 1, each.amount, carry_out=partial(withdraw_for_calendar, each.pk))


def settlements(shift: Shift) -> Iterator[Move]:
    last, reopens = final_through(), _reopens(shift)
    first_open = last if reopens else shift.new.on_or_after(last) + ONE_DAY
    movable = Q(settlement__is_final=False) | Q(settlement__day__gte=last if reopens else date.max)
    moved: dict[tuple[str, date, date], dict[Settlement, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for item in CashItem.objects.filter(movable, settlement__done_at=None).select_related("settlement"):
        if (after := day_due(item, shift.new, first_open)) != item.settlement.day:
            fund = "" if item.side == Side.DISTRIBUTOR else item.fund_id
            moved[fund, item.settlement.day, after][item.settlement] += item.amount
    follow = cache(partial(follow_calendar, reopen=reopens))
    for (fund, before, after), sums in moved.items():
        what = gettext_noop("Settlement with the fund") if fund else gettext_noop("Settlement with distributors")
        yield Move(what, before, after, fund, len(sums), sum(map(abs, sums.values()), Decimal()), carry_out=follow)
    if reopens:
        what = gettext_noop("Last day whose settlements are final")
        yield Move(what, shift.old.on_or_after(last), shift.new.on_or_after(last), carry_out=follow)


def payouts(shift: Shift) -> Iterator[Move]:
    unpaid = Payout.objects.filter(state__in=(Payout.State.OWED, Payout.State.FILED), due_on__gte=shift.first)
    groups = unpaid.values_list("fund", "kind", "trade_date", "due_on").annotate(Count("pk"), Sum("amount"))
    for fund, kind, trade_date, before, count, amount in groups:
        if kind in COUNTED_FROM_TRADE_DATE:
            after = shift.recount(trade_date, before)
        elif kind == Payout.Kind.CASH_DIVIDEND:
            after = dividend_paid_on(trade_date, before, shift)
        else:
            after = shift.new.on_or_after(before)
        if after != before:
            # By id, as one group may move onto the date that another is about to leave.
            group = unpaid.filter(fund=fund, kind=kind, trade_date=trade_date, due_on=before)
            redate = partial(
                Payout.objects.filter(pk__in=list(group.values_list("pk", flat=True))).update, due_on=after
            )
            what, holders = gettext_noop("Last day for paying money to holders"), group.values_list("account")
            yield Move(what, before, after, fund or "", count, amount, holders=holders, carry_out=redate)


def fees(shift: Shift) -> Iterator[Move]:
    for bill, after in _bills(shift):
        redate = partial(FeeBill.objects.filter(pk=bill.pk).update, due_on=after)
        yield Move(
            gettext_noop("Due date of a fee"), bill.due_on, after, bill.fund_id, 1, bill.amount, carry_out=redate
        )


def breaches(shift: Shift) -> Iterator[Move]:
    for breach in Breach.objects.filter(ended_on=None, is_withdrawn=False, grace_ends_on__gte=shift.first):
        assert breach.grace_ends_on
        if (after := shift.recount(breach.began_on, breach.grace_ends_on)) != breach.grace_ends_on:
            redate = partial(Breach.objects.filter(pk=breach.pk).update, grace_ends_on=after)
            what = gettext_noop("End of a breach's grace")
            yield Move(what, breach.grace_ends_on, after, breach.fund_id, carry_out=redate)


def registers(shift: Shift) -> Iterator[Move]:
    old, new = (registers_of(Fund.objects.all(), shift.today, calendar) for calendar in (shift.old, shift.new))
    moved = Counter(
        (was.fund.code, was.due_on, now.due_on)
        for was, now in zip(old, new, strict=True)
        if not was.receipt and was.due_on != now.due_on
    )
    for (fund, before, after), count in moved.items():
        yield Move(gettext_noop("Due date of a register of holders"), before, after, fund, count)


def _reopens(shift: Shift) -> bool:
    """Whether the day whose settlements the last released run made final is another one now."""
    last = final_through()
    return shift.old.on_or_after(last) != shift.new.on_or_after(last)


def _bills(shift: Shift) -> Iterator[tuple[FeeBill, date]]:
    """The unpaid bills that move. A correction's day may be the one on which it was billed, so it is not counted."""
    paid = DEBTS[PaymentInstruction.Source.FEE].covering().filter(state=PaymentInstruction.State.EXECUTED)
    for bill in FeeBill.objects.filter(~Exists(paid), due_on__gte=shift.first):
        first = FeeBill.objects.filter(fund=bill.fund_id, month=bill.month).earliest("pk") if bill.number > 1 else bill
        counted = shift.recount(months_after(bill.month, 1) - ONE_DAY, first.due_on)
        after = counted if bill.due_on == first.due_on else max(counted, shift.new.on_or_after(bill.due_on))
        if after != bill.due_on:
            yield bill, after


FINDERS: list[Finder] = [instructions, settlements, payouts, fees, breaches, registers]
