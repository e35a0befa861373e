"""A holders' meeting from its calling to its result, on a small register."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import connection
from playwright.sync_api import expect

from registry.inbox.sweeps import plan_sweeps, sweep_on
from registry.models import Meeting
from tests.browser.steps import approve, check_layout
from tests.meetings import HELD_ON, Assembly
from tests.web.cast import signed_in, signed_in_as


@pytest.fixture
def cast(transactional_db, monkeypatch):
    assembly = Assembly(monkeypatch)
    return (
        assembly,
        signed_in_as(assembly.operator),
        signed_in_as(assembly.reviewer),
        signed_in("investor", account="1"),
    )


def offstage(work):
    """Django refuses the database to the thread that runs Playwright."""
    with ThreadPoolExecutor(1) as pool:
        try:
            pool.submit(work).result()
        finally:
            pool.submit(lambda: connection.close()).result()


def test_a_meeting_is_called_voted_on_and_decided(cast, window):
    assembly, operator, reviewer, holder = cast[0], window(cast[1]), window(cast[2]), window(cast[3], width=390)

    def open_voting():
        assembly.meeting = Meeting.objects.get()
        assembly.publish("call")
        assembly.clear()
        assembly.paper("W1", "for")
        plan_sweeps(assembly.today)
        while sweep_on():
            pass

    operator.goto("/console/meetings/new/")
    operator.get_by_label("Fund", exact=True).select_option("015008")
    operator.get_by_label("Special resolutions").fill("End the contract")
    operator.get_by_label("Record date").fill("2025-06-09")
    operator.get_by_label("Day of the meeting").fill("2025-07-09")
    operator.get_by_label("Arrangements").fill("By post")
    operator.get_by_role("button", name="Preview").click()
    expect(operator.locator("#preview")).to_contain_text("3,000,000.00")
    operator.get_by_role("button", name="Send for approval").click()
    approve(operator, reviewer)
    offstage(open_voting)

    holder.goto("/portal/messages/")
    holder.locator(".inbox li").filter(has_text="Vote at the holders’ meeting").get_by_role("button").click()
    expect(holder.locator("#votes")).to_contain_text("1,000,000.00")
    holder.get_by_label("For", exact=True).check()
    holder.get_by_role("button", name="Cast my vote").click()
    expect(holder.locator("#counted")).to_contain_text("End the contract For")
    check_layout(holder)

    operator.goto(f"/console/meetings/{assembly.meeting.pk}/ballots/new/")
    operator.get_by_label("Fund account").fill("4")
    operator.get_by_label("file number").fill("P-7")
    operator.get_by_label("Proxy’s name").fill("A bank")
    operator.get_by_label("Against").check()
    operator.get_by_role("button", name="Enter the ballot").click()
    expect(operator.locator("main")).to_contain_text("Entered for Test 4")
    assembly.today = HELD_ON + timedelta(days=1)
    operator.get_by_role("link", name="Back to the meeting").click()
    expect(operator.locator("#quorum")).to_contain_text("3,000,000.00 (50.00%)")
    operator.get_by_role("button", name="Send the result for approval").click()
    approve(operator, reviewer)
    offstage(lambda: assembly.publish("result"))

    holder.reload()
    expect(holder.locator("#item-1 .badge")).to_have_text("Carried")
    expect(holder.locator("#item-1")).to_contain_text("2,000,000.00 (66.66%)")
    check_layout(holder)
