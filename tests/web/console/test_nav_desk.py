import html
import re
from datetime import date
from decimal import Decimal as D

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from core.approvals import approve
from core.models import Approval
from funds.models import Fund, Nav
from funds.operations import load_calendar
from registry.navs import enter_history
from tests.web.cast import link, person, signed_in, text_of

DESK = "/console/nav-desk/"
CLASS, BLIND = f"{DESK}classes/015009/", f"{DESK}blind/"
DAY, KEY = date(2025, 6, 9), "015009-20250609"


@pytest.fixture
def publisher(register):
    return signed_in("publisher")


@pytest.fixture
def custodian(register):
    return signed_in("custodian", custodian=Fund.objects.get(pk="015008").custodian)


def press(client, page):
    action = re.search(r'action="([^"]*/(?:verify|publish)/[^"]*)"', page.text)[1]
    seen = re.search(r'name="seen" value="(\w+)"', page.text)[1]
    return client.post(html.unescape(action), {"seen": seen}, follow=True).text


def test_a_long_history_is_verified_and_published_by_range(publisher, custodian):
    days = load_calendar().working_days(date(2015, 1, 1), DAY)
    enter_history([("015009", day, D("1.5" if day == DAY else "1")) for day in days], publisher.user)
    assert f"015009 2015-01-05 2025-06-09 {len(days):,} 0 0" in text_of(custodian.get(DESK))
    with CaptureQueriesContext(connection) as queries:
        page = custodian.get(CLASS)
    assert len(queries) < 25
    assert "Large jump: +50.00%" in page.text
    assert "2024-12-31" in custodian.get(link(page, "next")).text
    assert "<td>2025-06-06" not in custodian.get(f"{CLASS}?flagged=on").text
    assert len(b"".join(custodian.get(f"{CLASS}?export=csv").streaming_content).splitlines()) == len(days) + 1
    assert 'name="seen"' not in publisher.get(CLASS).text
    assert "Figures verified: 242." in press(custodian, custodian.get(f"{CLASS}?first=2024-01-01&last=2024-12-31"))
    left_open = publisher.get(CLASS)
    press(custodian, custodian.get(CLASS))
    assert "changed since you saw them" in press(publisher, left_open)
    assert f"Figures published: {len(days)}." in press(publisher, publisher.get(CLASS))
    assert "No figure is waiting" in publisher.get(DESK).text
    assert "Enter a valid date" in publisher.get(f"{CLASS}?first=x").text


def test_a_custodian_reaches_no_other_banks_fund(publisher, custodian):
    enter_history([("040038", DAY, D("0.4567"))], publisher.user)
    assert "040038" in publisher.get(DESK).text
    assert "040038" not in custodian.get(DESK).text + custodian.get(BLIND).text
    assert custodian.get(f"{DESK}classes/040038/").status_code == 404
    assert custodian.post(f"{DESK}classes/040038/verify/").status_code == 404
    assert "Nothing was keyed" in custodian.post(BLIND, {"040038-20250609": "0.4567"}, follow=True).text


def test_keying_blind_to_a_deadlock_and_its_override(publisher, custodian):
    enter_history([("015009", DAY, D("1.2345")), ("015008", DAY, D("1.3456"))], publisher.user)
    typed = {KEY: "1.2354", "015008-20250609": "1.3456"}
    assert "1.2345" not in custodian.get(DESK).text + custodian.get(BLIND).text
    mistyped = custodian.post(BLIND, typed | {"015008-20250609": "x"})
    assert "is not a number" in mistyped.text
    assert "1.2345" not in mistyped.text
    assert "Figures verified: 1" in custodian.post(BLIND, typed, follow=True).text
    for side in (custodian, publisher):
        assert "1.2345 1.2354 Disputed" in text_of(side.get(DESK))
    proposal = {"share_class": "015009", "day": DAY, "reason": "We stand by it"}
    assert "1.2354" in publisher.post(f"{DESK}override/", proposal, follow=True).text
    approve(Approval.objects.get().pk, person("reviewer"))
    assert "1.2345 1.2354 Overridden" in text_of(custodian.get(DESK))
    assert "Overridden" in b"".join(custodian.get(f"{DESK}?export=csv").streaming_content).decode()
    assert "Withdraw a published figure" in publisher.post(f"{DESK}withdraw/", proposal, follow=True).text
    assert Approval.objects.count() == 2


def test_a_special_nav(publisher):
    typed = {"share_class": "015009", "day": DAY, "nav": "1.234500", "swing_factor": "-0.5%"}
    assert "is not a number" in publisher.post(f"{DESK}special/", typed | {"swing_factor": "x"}).text
    page = publisher.post(f"{DESK}special/", typed | {"has_raised_precision": "on"}, follow=True)
    assert "1.228328 Swung by -0.50% Raised precision" in text_of(page)
    assert Nav.objects.get().swing_factor == D("-0.005")
