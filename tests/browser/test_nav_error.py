"""A NAV error's way from its preview to the public history, on a small register."""

import pytest
from playwright.sync_api import expect

from registry.verify import verify
from tests.browser.steps import check_layout
from tests.office import Office
from tests.web.cast import signed_in

C = "006520"


@pytest.fixture
def clients(transactional_db):
    office = Office()
    for account in "12":
        office.apply(account, "purchase", C, "9900")
    office.clear(nav="0.9900")
    office.clear()
    office.apply("2", "redeem", C, "10000")
    office.clear()
    yield signed_in("operator"), signed_in("reviewer")
    assert verify() == []


def test_a_nav_error_is_previewed_approved_and_its_case_decided(clients, window):
    operator, reviewer = map(window, clients)

    def have_approved():
        operator.get_by_role("button", name="Send for approval").click()
        operator.wait_for_url("**/approvals/*/")
        reviewer.goto(operator.url)
        reviewer.get_by_role("button", name="Approve").click()
        expect(reviewer.locator("main")).to_contain_text("The change has been made")

    operator.goto("/console/nav-errors/new/")
    operator.get_by_label("Fund", exact=True).select_option("006519")
    operator.get_by_label("First wrong day").fill("2025-06-09")
    operator.get_by_role("button", name="Show the figures").click()
    operator.get_by_label(f"{C} 2025-06-09").fill("1,0")
    operator.get_by_label("What went wrong").fill("A coupon was left out")
    operator.get_by_role("button", name="Preview").click()
    expect(operator.locator(".errorlist")).to_contain_text("1,0")
    check_layout(operator)
    operator.get_by_label(f"{C} 2025-06-09").fill("1.0000")
    operator.get_by_role("button", name="Preview").click()
    expect(operator.locator("#standing")).to_contain_text("1.0000%")
    expect(operator.locator("#standing")).to_contain_text("Announce it")
    expect(operator.locator("main")).to_contain_text("comes to 9,900.00 shares, not 10,000.00")
    check_layout(operator)
    page = operator.url
    have_approved()

    operator.goto(page)
    operator.get_by_role("link", name="Cases for staff to decide: 1 open").click()
    check_layout(operator)
    operator.get_by_role("checkbox").check()
    operator.get_by_label("Grounds").fill("The holder agrees")
    have_approved()
    operator.goto(page)
    operator.get_by_label("Account", exact=True).fill("2")
    operator.get_by_role("button", name="Filter").click()
    operator.wait_for_url("**?account=2#differences")
    expect(operator.get_by_role("row", name="The purchase of")).to_contain_text(["-98.50"])
    expect(operator.get_by_role("row", name="The purchase of")).to_have_count(1)
    reviewer.goto(f"/funds/{C}/history/")
    expect(reviewer.get_by_role("row", name="2025-06-09")).to_contain_text("first published as 0.9900")
