"""A run's steps in the log."""

import logging
from functools import partial

from django.db import transaction

from registry.models import Run

logger = logging.getLogger(__name__)


def step_fields(run: Run, step: str) -> dict[str, object]:
    return {"run": run.pk, "trade_date": str(run.trade_date), "step": step}


def log_step(run: Run, step: str, detail: str = "") -> None:
    """Logged on commit, so that the log never tells of a step that was rolled back."""
    if logger.isEnabledFor(logging.INFO):
        message = f"Run {run.pk} of {run.trade_date}: {step} {detail}".rstrip()
        transaction.on_commit(partial(logger.info, message, extra=step_fields(run, step)))
