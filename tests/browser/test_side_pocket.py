"""A side pocket from its opening to its first payment, on a small register."""

import pytest
from playwright.sync_api import expect

from registry.verify import verify
from tests.browser.steps import check_layout
from tests.registry.rare.pocketed import SIDE_A, SIDE_C, A, C, SmallOffice
from tests.web.cast import signed_in


@pytest.fixture
def clients(transactional_db, settings):
    settings.DEMO = True
    SmallOffice()
    yield signed_in("operator"), signed_in("reviewer"), signed_in("investor", account="1")
    assert verify() == []


def test_a_side_pocket_is_opened_and_pays_its_holder(clients, window):
    operator, reviewer, holder = window(clients[0]), window(clients[1]), window(clients[2], width=390)

    def preview_and_approve(figure):
        operator.get_by_role("button", name="Preview").click()
        expect(operator.locator("main")).to_contain_text(figure)
        check_layout(operator)
        operator.get_by_role("button", name="Send for approval").click()
        operator.wait_for_url("**/approvals/*/")
        reviewer.goto(operator.url)
        reviewer.get_by_role("button", name="Approve").click()
        expect(reviewer.get_by_role("button", name="Approve")).to_have_count(0)
        operator.goto("/console/side-pockets/")

    operator.goto("/console/side-pockets/")
    operator.get_by_role("link", name=A).click()
    operator.get_by_label("Specified assets").fill("A defaulted bond")
    operator.get_by_label("Grounds and procedure").fill("Agreed with the custodian")
    operator.get_by_label("Their book value").fill("940")
    operator.get_by_label("net assets (yuan)").fill("4,700")
    operator.get_by_label(f"side class for {A}").fill(SIDE_A)
    operator.get_by_label(f"side class for {C}").fill(SIDE_C)
    preview_and_approve("20.00%")

    operator.get_by_role("row", name=A).get_by_role("link").click()
    operator.get_by_role("link", name="Pay a disposal").click()
    operator.get_by_label("What was sold").fill("Half of the bond, at 60")
    operator.get_by_label("Proceeds").fill("1000")
    preview_and_approve("510.64")
    expect(operator.get_by_role("row", name=A)).to_contain_text("1,000.00")

    holder.goto("/portal/")
    expect(holder.get_by_role("row", name=SIDE_A)).to_contain_text("510.64")
    check_layout(holder)
