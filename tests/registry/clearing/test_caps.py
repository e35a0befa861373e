"""Caps, rulings on the single-holder limit, and the end of an offering."""

from datetime import date
from decimal import Decimal

import pytest

from core.problems import Refused
from funds.models import Fund, Nav, Restriction
from funds.operations import load_terms
from registry.clearing import clear_day, exceptions_of, rule_on_holder_limit
from registry.models import Application, Confirmation
from registry.verify import verify
from tests.office import FIRST_DAY, Office, lots_of

pytestmark = pytest.mark.django_db
NEW_FUND = b"""
code = "900001"
name = "New fund"
kind = "equity"
manager = "Manager"
custodian = "Bank"
offering = [2025-06-09, 2025-06-10]
effective = 2025-06-12
purchases_from = 2025-06-12
redemptions_from = 2025-06-12
investors = ["individual"]
[[class]]
code = "900001"
name = "A"
min_purchase = "1.00"
min_redemption = "1.00"
min_balance = "1.00"
subscription_fee = [{ from = "0", rate = "1.50%" }]
"""


@pytest.fixture(params=[1, 10_000], ids=["split", "whole"])
def office(request, settings):
    settings.ACCOUNTS_PER_PART = request.param
    yield Office(("1", "006520", "1000"))
    assert verify() == []


def cap(fund, kind, limit):
    Restriction.objects.create(fund_id=fund, kind=kind, limit=limit, starts_on=FIRST_DAY, ends_on=date(2025, 12, 31))


def money_of(application):
    rows = Confirmation.objects.filter(application=application).order_by("id")
    return [(row.status, row.reason, row.amount, row.refund) for row in rows]


def test_purchases_past_the_net_cap_are_confirmed_pro_rata(office):
    cap("015008", "net_purchase_cap", "1000")
    office.apply("W1", "redeem", "015008", "500")
    office.apply("1", "convert", "006520", "500", to_class="015009")
    purchases = [office.apply(account, "purchase", "015009", "1000") for account in "234"]
    run = office.clear()
    assert [money_of(each) for each in purchases] == [
        [("partial", "over_cap", Decimal(amount), 1000 - Decimal(amount))] for amount in ("333.34", "333.33", "333.33")
    ]
    assert exceptions_of(run) == [("cap", "015008")]


def test_a_size_cap_counts_the_fund_at_the_days_nav(office):
    cap("015008", "size_cap", "3301000")
    within = office.apply("2", "purchase", "015009", "1000")
    office.price(nav="1.1")
    Nav.objects.filter(share_class="015008").delete()
    with pytest.raises(Refused, match="015008"):
        clear_day(office.day)
    assert exceptions_of(office.clear(nav="1.1")) == []
    over = office.apply("3", "purchase", "015009", "1000")
    office.clear(nav="1.2")
    assert (money_of(within), money_of(over)) == (
        [("confirmed", "", 1000, None)],
        [("rejected", "over_cap", None, None)],
    )


def test_the_last_day_of_a_capped_offering_is_confirmed_pro_rata(office):
    load_terms(NEW_FUND)
    cap("900001", "size_cap", "12290.56")
    office.apply("2", "subscribe", "900001", "10000")
    office.clear()
    last = office.apply("3", "subscribe", "900001", "10000")
    office.clear()
    office.clear()
    assert money_of(last) == [
        ("accepted", "over_cap", None, Decimal("7709.44")),
        ("confirmed", "", Decimal("2290.56"), None),
    ]
    assert (lots_of("2"), lots_of("3")) == ([("900001", "9852.22")], [("900001", "2256.71")])


def test_a_run_waits_for_the_launch_and_refunds_a_failed_offering_with_interest(office):
    load_terms(NEW_FUND)
    Fund.objects.filter(code="900001").update(launch="undecided")
    subscription = office.apply("2", "subscribe", "900001", "10000")
    office.clear()
    office.clear()
    with pytest.raises(Refused, match=r"900001.*2025-06-12"):
        office.clear()
    Application.objects.filter(pk=subscription.pk).update(interest="3.21")
    Fund.objects.filter(code="900001").update(launch="failed")
    assert exceptions_of(office.clear()) == [("offering", "900001")]
    purchase = office.apply("2", "purchase", "900001", "100")
    office.clear()
    assert money_of(subscription)[1] == ("rejected", "offering_failed", None, Decimal("10003.21"))
    assert (money_of(purchase)[0][1], lots_of("2")) == ("not_open", [])


@pytest.mark.parametrize(
    ("part", "expected"),
    [
        (None, ("confirmed", "", 5_000_000, None)),
        (Decimal(2_000_000), ("partial", "holder_limit", 2_000_000, 3_000_000)),
    ],
)
def test_staff_may_waive_the_holder_limit_or_confirm_a_part(office, part, expected):
    purchase = office.apply("2", "purchase", "015009", "5000000")
    for quantity, reason in [(part, " "), (Decimal(5_000_000), "All of it"), (Decimal("0.001"), "Too fine")]:
        with pytest.raises(Refused):
            rule_on_holder_limit(purchase.pk, quantity, reason)
    rule_on_holder_limit(purchase.pk, part, "The manager's own seed money")
    assert exceptions_of(office.clear()) == [("holder_limit", "1")]
    assert money_of(purchase) == [expected]


def test_conversions_alone_that_pass_a_cap_are_an_exception(office):
    cap("015008", "net_purchase_cap", "999.99")
    office.apply("1", "convert", "006520", "1000", to_class="015009")
    assert exceptions_of(office.clear()) == [("cap", "015008")]
