import re
from decimal import Decimal as D

import pytest

from funds.models import Fund, Nav
from tests.web.cast import signed_in, text_of

PAGE, ENTER, VERIFY = (f"/console/navs/{action}?day=2025-06-10" for action in ("", "enter/", "verify/"))
KEY = "015009-20250610"


@pytest.fixture
def publisher(register):
    register.clear(nav="1.2000")
    return signed_in("publisher")


@pytest.fixture
def custodian(register):
    return signed_in("custodian", custodian=Fund.objects.get(pk="015008").custodian)


def fields_of(response):
    """What a browser would send back."""
    inputs = re.findall(r'<input type="(?:text|hidden)" name="([\w-]+-\d{8})"(?: value="([^"]*)")?', response.text)
    return dict(inputs)


def enter(client, typed, page=None):
    return client.post(ENTER, fields_of(page or client.get(PAGE)) | typed, follow=True)


def ticks_of(response):
    return re.findall(r'name="seen" value="([^"]*)"', response.text)


def test_a_publisher_enters_and_the_custodian_verifies_its_own(publisher, custodian):
    assert "Figures saved: 2" in enter(publisher, {KEY: "1.206", "040038-20250610": "0.45"}).text
    page = custodian.get(PAGE)
    assert f"015009 · NAV 1.2000 1.2060 +0.0060 +0.50% {publisher.user.username}" in text_of(page)
    assert "040038" not in page.text
    assert "040038" not in b"".join(custodian.get(f"{PAGE}&export=csv").streaming_content).decode()
    assert not fields_of(page)
    assert "Nothing was verified" in custodian.post(VERIFY, follow=True).text
    page = custodian.post(VERIFY, {"seen": ticks_of(page)}, follow=True)
    assert "Figures verified: 1" in page.text
    assert not ticks_of(page)
    assert "Figures verified: 1 of 12" in signed_in("auditor").get("/console/").text


def test_a_custodians_page_left_open_verifies_no_other_figure(publisher, custodian):
    enter(publisher, {KEY: "1.206"})
    seen = ticks_of(custodian.get(PAGE))
    enter(publisher, {KEY: "1.602"})
    assert "has changed since you saw it" in custodian.post(VERIFY, {"seen": seen}, follow=True).text


def test_a_page_left_open_does_not_undo_a_colleagues_correction(publisher, operator):
    enter(publisher, {KEY: "1.602"})
    left_open = publisher.get(PAGE)
    enter(operator, {KEY: "1.206"})
    enter(publisher, {"015008-20250610": "1.21"}, left_open)
    assert dict(Nav.objects.filter(day="2025-06-10").values_list("share_class", "nav")) == {
        "015008": D("1.21"),
        "015009": D("1.206"),
    }


@pytest.mark.parametrize(("typed", "cause"), [("1,206", "could be a decimal mark"), ("", "but not removed")])
def test_a_bad_figure_is_marked_and_the_rest_stay_typed(publisher, typed, cause):
    enter(publisher, {KEY: "1.2"})
    page = enter(publisher, {KEY: typed, "015008-20250610": "1.21"})
    assert cause in page.text
    assert "Figures saved: 2" in enter(publisher, {KEY: "1.206"}, page).text


def test_a_posted_days_figures_have_no_fields_and_a_late_form_is_refused(register, publisher):
    left_open = publisher.get(PAGE)
    register.clear()
    assert not fields_of(publisher.get(PAGE))
    assert "reverse the run first" in enter(publisher, {KEY: "1.206"}, left_open).text
