from datetime import datetime

import pytest

from core import clock
from tests.web.cast import signed_in


@pytest.fixture
def operator(register):
    return signed_in("operator")


@pytest.fixture
def set_time(register, monkeypatch):
    """Stands the clock at a time such as "2025-06-10 09:00"."""

    def stand_at(text):
        monkeypatch.setattr(clock, "now", lambda: datetime.fromisoformat(text).replace(tzinfo=clock.BEIJING))

    return stand_at
