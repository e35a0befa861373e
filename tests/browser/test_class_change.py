"""A class change, from the trial's review to the holder's page, on a small register."""

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from registry.models import Position
from tests.browser.steps import check_layout
from tests.money_market import A, B, MoneyMarketOffice
from tests.web.cast import signed_in

MOVED = "5,000.00 shares and ¥0.20 of accrued income moved from class 040038 to class 040039"


@pytest.fixture
def scene(transactional_db):
    office = MoneyMarketOffice(("1", A, "4000"))
    office.apply("1", "purchase", A, "1000")
    run = office.clear()
    position = Position.objects.get(account="1", share_class=B)
    return run.pk, position.pk, signed_in("reviewer"), signed_in("investor", account="1")


def test_staff_and_the_holder_see_why_the_shares_moved(scene, window):
    run, position, reviewer, holder = *scene[:2], window(scene[2]), window(scene[3], width=390)
    reviewer.goto(reverse("console:review", args=[run]))
    reviewer.locator(f"#movements a[href$='share_class={B}&kind=class_in']").click()
    reviewer.get_by_role("link", name="Working").first.click()
    expect(reviewer.get_by_text(MOVED)).to_be_visible()

    holder.goto(reverse("portal:position", args=[position]))
    expect(holder.get_by_text(MOVED)).to_be_visible()
    check_layout(holder)
    holder.goto(reverse("portal:statements") + "?first=2025-06-09&last=2025-06-10")
    expect(holder.get_by_text(MOVED).first).to_be_visible()
