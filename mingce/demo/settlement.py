"""The demo's settlements: those of past days were made, and today's wait."""

from datetime import date

from core import clock
from custody.models import Settlement
from custody.settlement.gathering import settle_runs

REFERENCE = "模拟划款"


def play(today: date) -> None:
    settle_runs()
    # In one statement, as hundreds of recordings would fill the audit trail's first pages.
    past = Settlement.objects.filter(day__lt=today, is_final=True, done_at=None)
    past.update(done_at=clock.now(), reference=REFERENCE)
