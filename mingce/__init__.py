"""The site: settings, URLs, the Celery app, the embedded services and the demo."""

# Loaded with the settings, so that every shared task is bound to this app.
from mingce.celery import app as celery_app

__all__ = ["celery_app"]
