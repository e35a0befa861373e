"""The site, with its business clock standing on the morning when the benchmark's day is cleared."""

from unittest.mock import patch

from mingce.wsgi import application

# isort: split
# These need Django to be set up.
from benchmarks.business import NEXT_MORNING

__all__ = ["application"]

patch("core.clock.now", lambda: NEXT_MORNING).start()
