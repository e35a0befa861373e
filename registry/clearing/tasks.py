"""What drives a run. The database knows what is left to do, so any of this can run twice, or be lost."""

import logging
import time
from contextlib import suppress
from datetime import date, datetime

from celery import shared_task
from django.db import transaction
from django.utils.translation import gettext as _
from kombu.exceptions import OperationalError as BrokerError

from core import clock
from core.outages import database_went_away, lack_of_room
from core.problems import Refused
from funds.operations import load_calendar
from registry.clearing.fund_wide import settle
from registry.clearing.needs import Need, needs_of, try_for_room, wait, wait_for_room
from registry.clearing.parts import clear_next_part
from registry.clearing.posting import StaleTrial, post_if_due, post_run, postable
from registry.clearing.steps import step_fields
from registry.clearing.trial import UNPOSTED, current_run, purge_discarded, start_trial
from registry.clearing.undo import release_run
from registry.exchange.watching import files_are_due
from registry.locks import lock_register, try_lock_register
from registry.models import Part, Registrar, Run
from registry.registrar import close_intake, intake_is_closed, next_trade_date, the_registrar

logger = logging.getLogger(__name__)
POLL_SECONDS = 0.05
STALL_SECONDS = 10


@shared_task(name="registry.work_on_run")  # type: ignore[untyped-decorator]
def work_on_run(run_id: int, call_helpers: bool = True) -> None:
    """Clear parts until none is free, settle the fund-wide steps, and post the run if that is due."""
    try:
        while True:
            # Each worker calls two more. So all are soon busy, however many there are, and few calls are left over.
            if call_helpers:
                queue_workers(run_id, min(2, _parts_left(run_id) - 1))
            while clear_next_part(run_id):
                pass
            if not settle(run_id):
                break
        post_if_due(run_id)
    except Exception as error:
        if database_went_away(error):
            raise  # `keep_clearing` picks the run up again.
        # The same inputs would most likely fail the same way, so the run shows the cause and is retried only slowly.
        with transaction.atomic():
            run = Run.objects.select_for_update(no_key=True).filter(pk=run_id, state__in=UNPOSTED).first()
            if run is None:
                raise
            if lack_of_room(error):
                return wait_for_room(run)
            wait(run, [Need("repair", f"{type(error).__name__}: {error}".partition("\n")[0], str(run.trade_date))])
        level = logging.ERROR if call_helpers else logging.DEBUG
        logger.log(level, "Run %s failed", run_id, exc_info=True, extra=step_fields(run, "failed"))


def queue_workers(run_id: int, count: int) -> None:
    try:
        for _call in range(count):
            work_on_run.delay(run_id)
    except BrokerError as error:
        logger.warning("Run %s goes on without more workers, as the broker is down: %s", run_id, error)


def _parts_left(run_id: int) -> int:
    return Part.objects.filter(run=run_id, run__state=Run.State.TRIAL).exclude(step=Part.Step.DONE).count()


@shared_task(name="registry.keep_clearing")  # type: ignore[untyped-decorator]
def keep_clearing() -> None:
    """Beat's task: from T+1, start T's run or take up one that stalled, and catch up missed days in order."""
    if not Registrar.objects.exists():
        return
    try:
        while run := _run_to_work_on():
            try_for_room(run)
            work_on_run(run.pk)
            if not Run.objects.filter(pk=run.pk, state=Run.State.POSTED).exists():
                break
    except Refused as refusal:
        logger.warning("%s", refusal)
    purge_discarded()


@transaction.atomic
def _run_to_work_on() -> Run | None:
    if not try_lock_register():
        return None
    registrar, calendar, now = the_registrar(), load_calendar(), clock.now()
    trade_date = next_trade_date(calendar)
    confirmed_on = calendar.after(trade_date)
    if not intake_is_closed(trade_date):
        closes_at = registrar.closes_intake_at if registrar.intake_reopened_for != trade_date else None
        if closes_at is None or now < datetime.combine(confirmed_on, closes_at, clock.BEIJING):
            # A trial that staff asked for is finished, but not made again for each application that follows.
            return current_run()
        if files_are_due(confirmed_on):
            return current_run()
        close_intake(trade_date, now)
    return start_trial(trade_date) if now.date() >= confirmed_on or current_run() else None


@transaction.atomic
def request_trial(trade_date: date) -> Run:
    """Have the workers make a fresh trial. With intake still open it is only a preview, and can't be posted."""
    run = start_trial(trade_date, again=True)
    nudge()
    return run


@transaction.atomic
def order_posting(run_id: int) -> None:
    """Have the workers post a staged run. A large one takes longer than a page may."""
    run = postable(run_id)
    if not intake_is_closed(run.trade_date):
        raise Refused(_("Close the day's intake before posting it."))
    run.cleared_to_post = True
    run.save(update_fields=["cleared_to_post"])
    nudge()


def nudge() -> None:
    """Have the run looked at once this transaction commits. If the broker is down, beat does it later."""
    transaction.on_commit(lambda: keep_clearing.delay(), robust=True)


def run_trial(trade_date: date, *, use_workers: bool = False) -> Run:
    """Take the next day as far as it goes unattended, in this process or by the workers, and wait for that."""
    run = start_trial(trade_date)
    if not use_workers or _parts_left(run.pk) <= 1:
        work_on_run(run.pk, call_helpers=False)
        return Run.objects.get(pk=run.pk)
    queue_workers(run.pk, 1)
    checked_at, left_before = time.monotonic(), _parts_left(run.pk)
    while Run.objects.filter(pk=run.pk, state=Run.State.TRIAL).exists():
        time.sleep(POLL_SECONDS)
        if time.monotonic() - checked_at > STALL_SECONDS:
            # If no worker has touched it for this long, they are gone or the queue was lost.
            if (left := _parts_left(run.pk)) == left_before:
                work_on_run(run.pk)
            checked_at, left_before = time.monotonic(), left
    return Run.objects.get(pk=run.pk)


def clear_day(trade_date: date, *, use_workers: bool = False) -> Run:
    """Clear, post and release the next day with no one's approval, as a replay does. Refused if it has to wait."""
    while True:
        run = run_trial(trade_date, use_workers=use_workers)
        if run.state == Run.State.WAITING:
            raise Refused("\n".join(map(str, needs_of(run))))
        with suppress(StaleTrial), transaction.atomic():
            lock_register()
            run.refresh_from_db()
            if run.state == Run.State.STAGED:
                run = post_run(run.pk)
            if run.state == Run.State.POSTED:
                release_run(run.pk)
                return Run.objects.get(pk=run.pk)
