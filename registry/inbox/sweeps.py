"""Finding the messages that are owed, by reading what is stored. Nothing that makes an event has to announce it."""

from collections.abc import Iterator
from datetime import date, datetime, time

from django.db import transaction
from django.db.models import Exists, Max, OuterRef

from core import clock
from core.db import execute, fetch
from funds.calendar import ONE_DAY
from funds.models import DividendPlan, Notice
from funds.operations import load_calendar
from registry.holdings import unreleased_runs
from registry.inbox.sources import SOURCES
from registry.inbox.telling import NEWS_FOR, tell_all
from registry.models import Adjustment, Meeting, Run, Sweep
from registry.models.postings import row_ids
from registry.rare.meetings.stages import Stage, stage_of

ROWS_A_SLICE = 10_000


def plan_sweeps(today: date) -> None:
    """Note each released run, published notice and day that has no sweep yet."""
    daily = Sweep.objects.filter(source__in=("documents", "maturities"))
    last_days = dict(daily.values_list("source").annotate(Max("subject")))
    sweeps = [*_of_runs(), *_of_adjustments(), *_of_notices(today)]
    sweeps += [*_of_maturities(today, last_days.get("maturities")), *_of_meetings(today)]
    if last_days.get("documents") != today.toordinal():
        sweeps.append(Sweep(source="documents", subject=today.toordinal(), dated_on=today))
    Sweep.objects.bulk_create(sweeps, ignore_conflicts=True)


def _is_planned(source: str) -> Exists:
    return Exists(Sweep.objects.filter(source=source, subject=OuterRef("pk")))


def _of_runs() -> Iterator[Sweep]:
    runs = Run.objects.filter(~_is_planned("confirmations"), released_at__isnull=False).order_by("trade_date")
    pays = Exists(DividendPlan.objects.filter(record_on=OuterRef("trade_date")))
    for run_id, confirmed_on, has_dividends in runs.annotate(pays=pays).values_list("pk", "confirmed_on", "pays"):
        yield Sweep(source="confirmations", subject=run_id, dated_on=confirmed_on)
        if has_dividends:
            yield Sweep(source="dividends", subject=run_id, dated_on=confirmed_on)


def _of_adjustments() -> Iterator[Sweep]:
    for posting, day in (
        Adjustment.objects.filter(~_is_planned("adjustments")).order_by("pk").values_list("pk", "dated_on")
    ):
        yield Sweep(source="adjustments", subject=posting, dated_on=day)


def _of_notices(today: date) -> Iterator[Sweep]:
    # Today's holders are not those that an old notice was meant for.
    since = datetime.combine(today - NEWS_FOR, time.min, clock.BEIJING)
    notices = Notice.objects.published().filter(~_is_planned("notices"), published_at__gte=since).order_by("pk")
    for notice_id, published_on in notices.values_list("pk", "published_at__date"):
        yield Sweep(source="notices", subject=notice_id, dated_on=published_on)


def _of_meetings(today: date) -> Iterator[Sweep]:
    coming = Meeting.objects.filter(~_is_planned("meetings"), record_on__lte=today, held_on__gte=today)
    for meeting in coming.filter(called_off_on=None):
        if stage_of(meeting, today) == Stage.VOTING:
            yield Sweep(source="meetings", subject=meeting.pk, dated_on=today)


def _of_maturities(today: date, last: int | None) -> Iterator[Sweep]:
    first = max(date.fromordinal(last) + ONE_DAY, today - NEWS_FOR) if last else today
    # A run of those days may have redeemed from the lots, which nobody is to learn before its release.
    if first <= today and not unreleased_runs().filter(trade_date__gte=first).exists():
        for day in load_calendar().working_days(first, today):
            yield Sweep(source="maturities", subject=day.toordinal(), dated_on=day)


@transaction.atomic
def sweep_on() -> bool:
    """Do one slice of the oldest sweep that no other worker has, and say whether there was one.

    The slice's messages and the cursor are stored together, so a crash loses nothing and repeats nothing.
    """
    sweep = Sweep.objects.filter(is_done=False).order_by("dated_on", "id").select_for_update(skip_locked=True).first()
    if sweep is None:
        return False
    source = SOURCES[sweep.source]
    after: int | str
    if source.run_table:
        ids = row_ids(sweep.subject)
        after = int(sweep.reached or ids.start - 1)
        keys = f"SELECT id FROM {source.run_table} WHERE id > %s AND id < {ids.stop}"
    else:
        after, keys = sweep.reached, "SELECT number FROM registry_account WHERE number > %s"
    [(count, last)] = fetch(
        f"SELECT count(*), max(key) FROM ({keys} ORDER BY 1 LIMIT {ROWS_A_SLICE}) slice (key)", [after]
    )
    if count:
        # Compiling these queries takes longer than running them on one slice.
        execute("SET LOCAL jit = off")
        tell_all(source.query, {**source.params(sweep), "after": after, "last": last}, sweep.dated_on)
        sweep.reached = str(last)
    sweep.is_done = count < ROWS_A_SLICE
    sweep.save(update_fields=["reached", "is_done"])
    return True
