"""Beat's tasks. Each works for one short turn, and the next takes up where it stopped."""

from collections.abc import Callable
from datetime import timedelta

from celery import shared_task

from core import clock
from registry.inbox.mailing import send_owed
from registry.inbox.sweeps import plan_sweeps, sweep_on
from registry.models import Registrar, Run

TURN = timedelta(seconds=4)
# A trial that has taken longer than this is stuck, and holders should not wait for it.
TRIAL_GOES_FIRST_FOR = timedelta(minutes=10)


def _has_turn() -> bool:
    trials = Run.objects.filter(state=Run.State.TRIAL, started_at__gt=clock.wall_time() - TRIAL_GOES_FIRST_FOR)
    return Registrar.objects.exists() and not trials.exists()


def _while_turn_lasts() -> Callable[[], bool]:
    ends_at = clock.wall_time() + TURN
    return lambda: clock.wall_time() < ends_at


@shared_task(name="registry.keep_telling")  # type: ignore[untyped-decorator]
def keep_telling() -> None:
    if _has_turn():
        goes_on = _while_turn_lasts()
        plan_sweeps(clock.today())
        while sweep_on() and goes_on():
            pass


@shared_task(name="registry.keep_mailing")  # type: ignore[untyped-decorator]
def keep_mailing() -> None:
    if _has_turn():
        send_owed(_while_turn_lasts())
