from datetime import date, datetime
from decimal import Decimal

import pytest

from core.clock import BEIJING
from core.problems import Refused
from funds.models import Restriction
from registry.dividend_plans import plan_dividend
from registry.holdings import holdings_of
from registry.models import Confirmation
from registry.quotes import quote
from tests.office import Office

pytestmark = pytest.mark.django_db
TUESDAY = datetime(2025, 6, 10, 11, tzinfo=BEIJING)


@pytest.fixture
def office():
    office = Office(("1", "015008", "100"), ("1", "015008", "50", date(2025, 6, 5)))
    office.price(nav="1.0560")
    return office


def test_a_quote_is_what_the_run_then_confirms(office):
    office.clear(nav="1.0560")
    quoted = quote("2", "purchase", "015008", Decimal(400_000), at=TUESDAY)
    assert (quoted.price.shares, quoted.matures_on) == (Decimal("377654.91"), date(2025, 7, 11))
    office.apply("2", "purchase", "015008", "400000")
    office.clear(nav="1.0560")
    assert Confirmation.objects.get().shares == quoted.price.shares


def test_a_quote_counts_outflows_that_are_still_to_be_cleared(office):
    office.apply("1", "redeem", "015008", "60")
    reasons = [quote("1", "redeem", "015008", Decimal(shares), at=TUESDAY).reason for shares in (40, 41, 91)]
    assert reasons == ["", "not_matured", "insufficient_shares"]


def test_a_suspension_moves_the_maturity_that_the_holder_sees(office):
    def maturities():
        return [(lot.matures_on, lot.is_redeemable) for lot in holdings_of("1", office.day)[0].lots]

    assert maturities() == [(date(2025, 4, 2), True), (date(2025, 7, 7), False)]
    Restriction.objects.create(fund_id="015008", kind="no_redemption", starts_on="2025-07-07", ends_on="2025-07-11")
    assert maturities()[1] == (date(2025, 7, 14), False)


@pytest.mark.parametrize(
    ("per_10", "undistributed", "realised", "allowed"),
    [
        ("0.56", "168008.40", "168008.40", True),
        ("0.561", "999999", "999999", False),
        ("0.56", "168008.39", "999999", False),
        ("0.56", "999999", "168008.39", False),
    ],
)
def test_a_dividend_plan_stays_above_par_and_within_the_profit(office, per_10, undistributed, realised, allowed):
    def plan():
        dates = {"base_on": office.day, "record_on": date(2025, 6, 12), "paid_on": date(2025, 6, 16)}
        profits = {"undistributed": Decimal(undistributed), "realised": Decimal(realised)}
        return plan_dividend("015008", Decimal(per_10), **dates, **profits)

    if allowed:
        assert plan().per_10_shares == Decimal(per_10)
    else:
        with pytest.raises(Refused):
            plan()
