from datetime import date, datetime, time

import pytest

from core import clock
from tests.office import Office
from tests.web.cast import ACCOUNT


@pytest.fixture
def register(db, monkeypatch):
    """At 10:00 on the day that is next to clear. The investor has a matured lot, and one that matures on 2025-07-07."""
    office = Office((ACCOUNT, "015008", "1000"), (ACCOUNT, "015008", "500", date(2025, 6, 5)), ("2", "006519", "7777"))
    monkeypatch.setattr(clock, "now", lambda: datetime.combine(office.day, time(10), clock.BEIJING))
    return office
