"""Where Celery looks for this app's tasks."""

from registry.clearing.tasks import keep_clearing, work_on_run

__all__ = ["keep_clearing", "work_on_run"]
