"""The business clock. No other module asks what day it is."""

from datetime import date, datetime
from zoneinfo import ZoneInfo

from django.conf import settings
from django.utils import timezone

from core.models import DemoClock

BEIJING = ZoneInfo("Asia/Shanghai")


def now() -> datetime:
    """Business time, in Beijing. In the demo it stands still until it is moved."""
    if settings.DEMO and (clock := DemoClock.objects.first()):
        return clock.stands_at.astimezone(BEIJING)
    return wall_time()


def today() -> date:
    return now().date()


def wall_time() -> datetime:
    """The real time, in the demo too: for when a row was written, and for timeouts."""
    return timezone.now().astimezone(BEIJING)


def set_demo_time(moment: datetime) -> None:
    DemoClock.objects.update_or_create(pk=1, defaults={"stands_at": moment})
