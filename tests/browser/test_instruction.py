"""A payment instruction's way from draft to executed, on a small register."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.steps import check_layout
from tests.custody.paying import Paying, open_one_fund
from tests.pdfs import text_in
from tests.web.cast import signed_in_as

CAPITALS = "人民币壹万陆仟肆佰零玖元零贰分"


@pytest.fixture
def clients(transactional_db, settings):
    settings.DEMO = True
    open_one_fund()
    paying = Paying()
    paying.bill("16409.02")
    return [signed_in_as(user) for user in (paying.operator, paying.signer, paying.custodian)]


def test_an_instruction_goes_from_draft_to_executed(clients, window):
    operator, signer, custodian = map(window, clients)
    operator.goto("/console/payment-instructions/")
    operator.get_by_role("row", name="16,409.02").get_by_role("button", name="Draft the instruction").click()
    expect(operator.locator("#state")).to_have_text("Awaiting a signature")
    expect(operator.locator("main")).to_contain_text("You are not on the authorisation list")

    signer.goto(operator.url)
    signer.get_by_role("button", name="Sign and send to the custodian").click()
    expect(signer.locator("#state")).to_have_text("Awaiting execution")

    custodian.goto("/console/custodian/")
    custodian.get_by_role("row", name="16,409.02").get_by_role("link").first.click()
    expect(custodian.locator("main")).to_contain_text(CAPITALS)
    check_layout(custodian)
    custodian.get_by_label("Bank reference").fill("B-0612")
    custodian.get_by_role("button", name="Record as executed").click()
    expect(custodian.locator("#state")).to_have_text("Executed")

    operator.reload()
    expect(operator.get_by_role("button", name="Withdraw the instruction")).to_have_count(0)
    with operator.expect_download() as download:
        operator.get_by_role("link", name="Print as PDF").click()
    printed = text_in(Path(download.value.path()).read_bytes())
    assert CAPITALS in printed
    assert "B-0612" in printed
    operator.get_by_role("link", name="All payment instructions").click()
    expect(operator.get_by_role("row", name="16,409.02")).to_contain_text("Executed")
    expect(operator.locator("#owed")).to_have_count(0)
