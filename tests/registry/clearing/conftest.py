from datetime import datetime

import pytest

from core.clock import BEIJING, set_demo_time


@pytest.fixture
def at(settings):
    """Sets the business clock."""
    settings.DEMO = True
    return lambda *moment: set_demo_time(datetime(*moment, tzinfo=BEIJING))
