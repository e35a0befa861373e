from decimal import Decimal

import pytest

from registry.rules.fund_wide import Buyer, Flows, accept_outflows, is_large_redemption, over_holder_limit
from tests.registry.rules.desk import FUND, Desk

TENTH = Decimal("0.10")


@pytest.mark.parametrize(("net", "is_large"), [("100.00", False), ("100.01", True)])
def test_a_redemption_is_large_only_above_the_threshold(net, is_large):
    assert is_large_redemption(Decimal(net), Decimal(1000), TENTH) == is_large


@pytest.mark.parametrize(
    ("accept", "defer_holder_excess", "accepted"),
    [
        (None, False, ["150", "50", "100"]),
        (None, True, ["75.01", "25.00", "100"]),
        (TENTH, False, ["50.00", "16.67", "33.34"]),
        (TENTH, True, ["37.51", "12.50", "50.00"]),
        (Decimal("0.5"), False, ["150", "50", "100"]),
    ],
)
def test_the_managers_decision_cuts_outflows_in_proportion(accept, defer_holder_excess, accepted):
    outflows = [("1", Decimal(150)), ("1", Decimal(50)), ("2", Decimal(100))]
    decision = {"accept": accept, "defer_holder_excess": defer_holder_excess}
    parts = accept_outflows(outflows, base=Decimal("1000.01"), threshold=TENTH, **decision)
    assert [str(part) for part in parts] == accepted


@pytest.mark.parametrize(("bought", "is_over"), [("899.99", False), ("900.00", True)])
def test_reaching_the_holder_limit_is_enough_and_other_holders_redemptions_count(bought, is_over):
    flows = Flows(Decimal(100), Decimal(bought), Buyer("1", Decimal(bought), last_inflow=7))
    found = over_holder_limit(Desk(max_holder="50%").funds, {FUND: Decimal(1000)}, {FUND: flows})
    assert (found is not None) == is_over


def test_the_largest_buyer_is_looked_at_first_and_then_the_lowest_number():
    flows = Flows()
    for account, shares in [("3", 50), ("2", 50), ("4", 50), ("1", 49)]:
        flows.add(Decimal(0), Decimal(shares), Buyer(account, Decimal(shares), last_inflow=7))
    assert flows.largest_buyer.account == "2"
