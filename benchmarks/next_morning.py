"""The site, with its business clock standing on the morning when the benchmark's day is cleared."""

from datetime import datetime, time, timedelta
from unittest.mock import patch

from mingce.wsgi import application

# isort: split
# These need Django to be set up.
from benchmarks.business import DAY
from core.clock import BEIJING

__all__ = ["application"]

patch("core.clock.now", lambda: datetime.combine(DAY + timedelta(days=1), time(10), BEIJING)).start()
