"""Where Celery looks for this app's tasks."""

__all__: list[str] = []
