"""Closing a day at short notice, from the preview to the holder's inbox."""

import pytest
from playwright.sync_api import expect

from tests.spring_festival import SpringFestival
from tests.web.cast import signed_in


@pytest.fixture
def cast(transactional_db, settings):
    settings.DEMO = True
    return SpringFestival(), signed_in("operator"), signed_in("reviewer"), signed_in("investor", account="4")


def test_a_day_is_closed_at_short_notice(cast, window):
    office, *staff, investor = cast
    operator, reviewer = map(window, staff)
    holder = window(investor, width=390)

    operator.goto("/console/calendar/2020/")
    operator.get_by_label("Weekdays closed").fill("\n".join(map(str, office.closures)))
    operator.get_by_role("button", name="See what will move").click()
    expect(operator.get_by_role("row", name="Trade date of orders")).to_contain_text("2020-02-03")
    operator.get_by_role("button", name="Send for approval").click()
    operator.wait_for_url("**/approvals/*/")

    reviewer.goto(operator.url)
    expect(reviewer.get_by_role("row", name="Last day for paying money to holders")).to_contain_text("2020-02-07")
    reviewer.get_by_role("button", name="Approve").click()
    expect(reviewer.get_by_role("heading", name="What moved")).to_be_visible()

    holder.goto("/portal/messages/")
    message = holder.locator(".inbox li").filter(has_text="The trading calendar has changed")
    expect(message).to_contain_text("Trade date of orders: moves from 2020-01-31 to 2020-02-03")
    message.get_by_role("button").click()
    expect(holder.get_by_text("Money in transit")).to_be_visible()
