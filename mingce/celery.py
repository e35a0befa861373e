"""The Celery app. Workers and beat leave a pulse in the broker, which `/healthz` reads."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "mingce.settings")

app = Celery("mingce")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.conf.beat_scheduler = "mingce.services.pulse:PulsingScheduler"
app.steps["consumer"].add("mingce.services.pulse:WorkerPulse")
