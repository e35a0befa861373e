"""What drives a run. The database knows what is left to do, so any of this can run twice, or be lost."""

import logging
import time
from contextlib import suppress
from datetime import date

from celery import shared_task
from django.db import InterfaceError, OperationalError, transaction
from kombu.exceptions import OperationalError as BrokerError

from core import clock
from core.problems import Refused
from funds.operations import load_calendar
from registry.clearing.fund_wide import settle
from registry.clearing.needs import Need, needs_of, wait
from registry.clearing.parts import clear_next_part
from registry.clearing.posting import StaleTrial, post_run
from registry.clearing.trial import UNPOSTED, purge_discarded, start_trial
from registry.locks import try_lock_register
from registry.models import Part, Registrar, Run
from registry.registrar import next_trade_date, the_registrar

logger = logging.getLogger(__name__)
POLL_SECONDS = 0.05
STALL_SECONDS = 10


@shared_task(name="registry.work_on_run")  # type: ignore[untyped-decorator]
def work_on_run(run_id: int, call_helpers: bool = True) -> None:
    """Clear parts until none is free, settle the fund-wide steps, and post the run if that is done unattended."""
    try:
        while True:
            # Each worker calls two more. So all are soon busy, however many there are, and few calls are left over.
            if call_helpers:
                queue_workers(run_id, min(2, _parts_left(run_id) - 1))
            while clear_next_part(run_id):
                pass
            if not settle(run_id):
                break
        _post_unattended(run_id)
    except (OperationalError, InterfaceError):
        raise  # The database went away. `keep_clearing` picks the run up again.
    except Exception as error:
        # The same inputs would most likely fail the same way, so the run shows the cause and is retried only slowly.
        with transaction.atomic():
            run = Run.objects.select_for_update(no_key=True).filter(pk=run_id, state__in=UNPOSTED).first()
            if run is None:
                raise
            wait(run, [Need("repair", f"{type(error).__name__}: {error}".partition("\n")[0], str(run.trade_date))])
        logger.log(logging.ERROR if call_helpers else logging.DEBUG, "Run %s failed", run_id, exc_info=True)


@transaction.atomic
def _post_unattended(run_id: int) -> None:
    staged = Run.objects.filter(pk=run_id, state=Run.State.STAGED)
    if staged.exists() and the_registrar().posts_by_itself and try_lock_register() and staged.exists():
        try:
            post_run(run_id)
        except StaleTrial:
            staged.update(state=Run.State.DISCARDED)


def queue_workers(run_id: int, count: int) -> None:
    try:
        for _ in range(count):
            work_on_run.delay(run_id)
    except BrokerError as error:
        logger.warning("Run %s goes on without more workers, as the broker is down: %s", run_id, error)


def _parts_left(run_id: int) -> int:
    return Part.objects.filter(run=run_id, run__state=Run.State.TRIAL).exclude(step=Part.Step.DONE).count()


@shared_task(name="registry.keep_clearing")  # type: ignore[untyped-decorator]
def keep_clearing() -> None:
    """Beat's task: from T+1, start T's run or take up one that stalled, and catch up missed days in order."""
    while Registrar.objects.exists():
        calendar = load_calendar()
        trade_date = next_trade_date(calendar)
        if clock.today() < calendar.after(trade_date):
            break
        try:
            with transaction.atomic():
                if not try_lock_register():
                    return
                run = start_trial(trade_date)
        except Refused as refusal:
            logger.warning("%s", refusal)
            break
        work_on_run(run.pk)
        if not Run.objects.filter(pk=run.pk, state=Run.State.POSTED).exists():
            break
    purge_discarded()


def nudge() -> None:
    """Have the run looked at once this transaction commits. If the broker is down, beat does it later."""
    transaction.on_commit(lambda: keep_clearing.delay(), robust=True)


def run_trial(trade_date: date, *, use_workers: bool = False) -> Run:
    """Take the next day as far as it goes unattended, in this process or by the workers, and wait for that."""
    run = start_trial(trade_date)
    if not use_workers or _parts_left(run.pk) <= 1:
        work_on_run(run.pk, call_helpers=False)
        return Run.objects.get(pk=run.pk)
    unfinished = [Run.State.TRIAL, Run.State.STAGED] if the_registrar().posts_by_itself else [Run.State.TRIAL]
    queue_workers(run.pk, 1)
    checked_at, left_before = time.monotonic(), _parts_left(run.pk)
    while Run.objects.filter(pk=run.pk, state__in=unfinished).exists():
        time.sleep(POLL_SECONDS)
        if time.monotonic() - checked_at > STALL_SECONDS:
            # If no worker has touched it for this long, they are gone or the queue was lost.
            if (left := _parts_left(run.pk)) == left_before:
                work_on_run(run.pk)
            checked_at, left_before = time.monotonic(), left
    return Run.objects.get(pk=run.pk)


def clear_day(trade_date: date, *, use_workers: bool = False) -> Run:
    """Clear and post the next day, whatever the clock says. Refused, with what it lacks, if the run has to wait."""
    while True:
        run = run_trial(trade_date, use_workers=use_workers)
        if run.state == Run.State.WAITING:
            raise Refused("\n".join(map(str, needs_of(run))))
        if run.state == Run.State.POSTED:
            return run
        if run.state == Run.State.STAGED:
            with suppress(StaleTrial):
                return post_run(run.pk)
