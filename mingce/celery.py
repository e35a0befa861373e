"""The Celery app. Workers and beat leave a pulse in the broker, which `/healthz` reads."""

import os

from celery import Celery, signals

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "mingce.settings")

app = Celery("mingce")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.conf.beat_scheduler = "mingce.services.pulse:PulsingScheduler"
app.steps["consumer"].add("mingce.services.pulse:WorkerPulse")


@signals.setup_logging.connect  # type: ignore[untyped-decorator]
def keep_our_logging(**details: object) -> None:
    """While this signal has a receiver, Celery leaves the LOGGING setting's handler in place."""
