"""A notice's way from the editor to the public page, on a small register."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.steps import approve
from tests.notices import PDF, Desk
from tests.web.cast import in_english, signed_in_as


@pytest.fixture
def clients(transactional_db):
    """Made before Chromium starts, as Django refuses the database from then on."""
    desk = Desk()
    return [*map(signed_in_as, (desk.publisher, desk.reviewer, desk.custodian)), in_english()]


def test_a_report_goes_from_draft_to_the_public_page(clients, window):
    publisher, reviewer, custodian, reader = map(window, clients)
    publisher.goto("/console/notices/")
    publisher.get_by_role("link", name="Write a notice").click()
    publisher.wait_for_url("**/new/")
    publisher.locator("#id_fund").select_option("015008")
    publisher.get_by_label("Kind of notice").select_option("quarterly")
    publisher.get_by_label("Chinese title").fill("第二季度报告")
    publisher.get_by_label("Attach PDFs").set_input_files({"name": "季报.pdf", "mimeType": "text/plain", "buffer": PDF})
    publisher.get_by_label("Chinese text").fill("**重要：**请读附件")
    expect(publisher.locator("#preview strong")).to_have_text("重要：")
    publisher.get_by_role("button", name="Save the draft").click()
    publisher.get_by_role("button", name="Send for review").click()
    expect(publisher.locator("#state .badge")).to_have_text("In review")
    notice = publisher.url

    for review, approver in (("Publish a notice", reviewer), ("Custodian's review of a report", custodian)):
        reader.goto("/announcements/")
        expect(reader.locator("main")).to_contain_text("Nothing is published yet")
        publisher.goto(notice)
        publisher.get_by_role("link", name=review).click()
        approve(publisher, approver)

    reader.get_by_label("Words in the notice").fill("季度")
    reader.get_by_role("button", name="Filter").click()
    reader.get_by_role("link", name="第二季度报告").click()
    expect(reader.locator("article strong")).to_have_text("重要：")
    with reader.expect_download() as download:
        reader.get_by_role("link", name="季报.pdf").click()
    assert Path(download.value.path()).read_bytes() == PDF
