"""Where Celery looks for this app's tasks."""

from custody.payouts.tasks import keep_listing_payouts

__all__ = [
    "keep_listing_payouts",
]
