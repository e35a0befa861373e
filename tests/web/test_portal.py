from datetime import date

import pytest

from funds.models import CalendarYear
from registry.models import Lot
from tests.web.cast import ACCOUNT, signed_in, text_of


@pytest.fixture
def investor(register):
    return signed_in("investor", account=ACCOUNT)


def test_holdings_show_value_lots_and_maturity(register, investor):
    register.clear(nav="1.0560")
    text = text_of(investor.get("/portal/"))
    assert "Value (yuan) 1,584.00 Shares held 1,500.00 Free to sell 1,000.00 NAV 1.0560 2025-06-09" in text
    assert "2025-06-05 2025-07-07 Can’t be sold yet 500.00" in text
    assert "Provisional" not in text


def test_a_maturity_beyond_the_calendar_is_provisional(investor):
    CalendarYear.objects.filter(year__gt=2025).delete()
    Lot.objects.filter(shares=500).update(holding_ends_on=date(2026, 1, 3))
    assert "2026-01-05 Can’t be sold yet Provisional" in text_of(investor.get("/portal/"))
