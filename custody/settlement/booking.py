"""Put items of cash into their days' settlements, move them with the calendar, and record a transfer as done."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from operator import attrgetter

from django.db import transaction
from django.db.models import Max, OuterRef, Subquery, Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit, clock
from core.db import copy_rows, execute
from core.models import User
from core.money import ZERO
from core.problems import Refused
from custody.models import CashItem, PaymentInstruction, SettledRun, Settlement, Side
from funds.calendar import ONE_DAY, Calendar
from funds.operations import load_calendar

SETTLEMENTS_LOCK = 31
Key = tuple[date, str, str | None, str | None]


def lock_settlements() -> None:
    execute("SELECT pg_advisory_xact_lock(%s, 0)", [SETTLEMENTS_LOCK])


def final_through() -> date:
    """The last day whose transfers nothing can change."""
    return SettledRun.objects.aggregate(day=Max("run__confirmed_on"))["day"] or date.min


@transaction.atomic
def book(items: Sequence[CashItem]) -> None:
    """Store new items, which must add up to zero. One whose day is final already goes into the next that is not.

    Cash that no run made comes in here too, with a `source` that keeps it from being booked twice.
    """
    if left_over := sum(item.amount for item in items):
        raise ValueError(f"These items would leave {left_over} in the clearing account")
    lock_settlements()
    if items:
        _assign(items)
        columns = [field.attname for field in CashItem._meta.fields if not field.primary_key]
        copy_rows(CashItem._meta.db_table, ", ".join(columns), map(attrgetter(*columns), items))
        _add_up()


@transaction.atomic
def follow_calendar(*, reopen: bool = False) -> None:
    """Move what is not final. `reopen` is for a change to the last final day itself, whose settlements move too."""
    lock_settlements()
    if reopen:
        Settlement.objects.filter(done_at=None, day__gte=final_through()).update(is_final=False)
    items = list(CashItem.objects.filter(settlement__done_at=None, settlement__is_final=False))
    before = [item.settlement_id for item in items]
    _assign(items, reopen=reopen)
    moved = defaultdict(list)
    for item, settlement in zip(items, before, strict=True):
        if item.settlement_id != settlement:
            moved[item.settlement_id].append(item.pk)
    for settlement, ids in moved.items():
        CashItem.objects.filter(pk__in=ids).update(settlement=settlement)
    if moved:
        _add_up()
    if reopen:
        make_final(final_through())


def make_final(confirmed_on: date) -> None:
    """No later run adds to a day up to this one or, if it was closed afterwards, up to the next working day."""
    through = load_calendar().on_or_after(confirmed_on)
    Settlement.objects.filter(done_at=None, is_final=False, day__lte=through).update(is_final=True)


def day_due(item: CashItem, calendar: Calendar, first_open: date) -> date:
    return _day_due(calendar, item.trade_date, item.lag, max(item.not_before or date.min, first_open))


@lru_cache(maxsize=1024)
def _day_due(calendar: Calendar, trade_date: date, lag: int, not_before: date) -> date:
    return calendar.on_or_after(max(calendar.after(trade_date, lag), not_before))


def _assign(items: Sequence[CashItem], *, reopen: bool = False) -> None:
    calendar, last = load_calendar(), final_through()
    first_open = last if reopen else calendar.on_or_after(last) + ONE_DAY

    def key_of(item: CashItem) -> Key:
        due_on = day_due(item, calendar, first_open)
        if item.side == Side.DISTRIBUTOR:
            return due_on, item.side, None, item.distributor_id
        return due_on, item.side, item.fund_id, None

    keys = [key_of(item) for item in items]
    stored = Settlement.objects.filter(done_at=None, is_final=False)
    found: dict[Key, Settlement] = {(each.day, each.side, each.fund_id, each.distributor_id): each for each in stored}
    new = {
        key: Settlement(day=key[0], side=key[1], fund_id=key[2], distributor_id=key[3])
        for key in dict.fromkeys(keys)
        if key not in found
    }
    Settlement.objects.bulk_create(new.values())
    found |= new
    for item, key in zip(items, keys, strict=True):
        item.settlement_id = found[key].pk


def _add_up() -> None:
    sums = CashItem.objects.filter(settlement=OuterRef("pk")).values("settlement").annotate(total=Sum("amount"))
    unsettled = Settlement.objects.filter(done_at=None, is_final=False)
    unsettled.update(amount=Coalesce(Subquery(sums.values("total")), ZERO))
    unsettled.filter(items=None).delete()


@transaction.atomic
def record_done(user: User | None, *ids: int, reference: str = "") -> None:
    """Record that these transfers were made: all of them, or none."""
    lock_settlements()
    settlements = list(Settlement.objects.filter(pk__in=ids).select_related("fund", "distributor").order_by("pk"))
    if len(settlements) != len(set(ids)):
        raise Refused(_("There is no such settlement. Open its day again."))
    today = clock.today()
    for settlement in settlements:
        if cause := why_not_done(settlement, today):
            raise Refused(f"{settlement}: {cause}")
    signed = PaymentInstruction.objects.filter(state=PaymentInstruction.State.SIGNED, source_id__in=ids)
    if waiting := signed.filter(source__in=PaymentInstruction.TRANSFERS).first():
        message = _("Instruction %(number)s is with the custodian. Executing it records the transfer.")
        raise Refused(message % {"number": waiting.number})
    for settlement in settlements:
        settlement.done_at, settlement.reference = clock.now(), reference
        settlement.done_by = user.username if user else ""
        settlement.save(update_fields=["done_at", "done_by", "reference"])
        details = {"day": settlement.day, "side": settlement.side, "amount": settlement.amount, "reference": reference}
        party = settlement.fund_id or settlement.distributor_id or ""
        audit.record(user, gettext_noop("Settlement recorded as done"), party, **details)


def why_not_done(settlement: Settlement, today: date) -> str:
    """Why it can't be recorded as done today, if it can't."""
    if settlement.done_at:
        return _("It has been recorded as done already.")
    if not settlement.is_final:
        return _("Its amount is not final until the run of the working day before it is released.")
    return _("Its day has not come yet.") if settlement.day > today else ""
