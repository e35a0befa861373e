"""Where Celery looks for this app's tasks."""

from celery import shared_task

from core import clock
from funds.notices.publishing import publish_due


@shared_task(name="funds.publish_notices")  # type: ignore[untyped-decorator]
def publish_notices() -> None:
    """Beat's task: publish each approved notice whose time has come."""
    publish_due(clock.now())
