"""Where Celery looks for this app's tasks."""

from custody.payouts.tasks import keep_listing_payouts
from custody.settlement.tasks import keep_settling
from custody.supervision.checking import keep_supervising
from custody.verification import keep_verifying

__all__ = [
    "keep_listing_payouts",
    "keep_settling",
    "keep_supervising",
    "keep_verifying",
]
