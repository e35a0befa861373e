from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import pytest
from django.db import connections
from playwright.sync_api import expect

from core import clock
from registry.clearing import clear_day
from registry.verify import verify
from tests.office import Office
from tests.web.cast import signed_in


@pytest.fixture
def cast(transactional_db, monkeypatch):
    monkeypatch.setattr(clock, "now", lambda: datetime(2025, 6, 11, 10, tzinfo=clock.BEIJING))
    office = Office(("1", "015009", "20000"))
    office.clear(nav="1.2500")
    office.price()
    return office.day, signed_in("operator"), signed_in("reviewer"), signed_in("investor", account="1")


def aside(work, *args):
    """Django refuses the database in the thread that runs Playwright."""
    with ThreadPoolExecutor(1) as thread:
        result = thread.submit(work, *args)
        thread.submit(connections.close_all)
    return result.result()


def test_a_fund_is_stopped_paid_out_and_shown_as_wound_up(cast, window):
    tuesday, *clients = cast
    operator, reviewer, holder = map(window, clients)

    def send_and_approve():
        operator.get_by_role("button", name="Send for approval").click()
        operator.wait_for_url("**/approvals/*/")
        reviewer.goto(operator.url)
        reviewer.get_by_role("button", name="Approve").click()
        expect(reviewer.get_by_role("button", name="Approve")).to_have_count(0)

    operator.goto("/console/liquidations/new/")
    operator.get_by_label("Fund", exact=True).select_option("015008")
    operator.get_by_label("Last dealing day").fill("2025-06-09")
    send_and_approve()
    aside(clear_day, tuesday)

    operator.goto("/console/liquidations/015008/")
    operator.get_by_role("link", name="Pay a round").click()
    operator.get_by_label("Amount to share out").fill("3,020,000")
    operator.get_by_label("This is the last round").check()
    operator.get_by_role("button", name="Preview").click()
    expect(operator.get_by_text("far away")).to_be_visible()
    expect(operator.get_by_text("80.00%")).to_be_visible()
    send_and_approve()

    holder.goto("/portal/")
    holder.get_by_role("link", name="Wound up").click()
    expect(holder.get_by_text("This fund was wound up on 2025-06-11")).to_be_visible()
    assert aside(verify) == []
