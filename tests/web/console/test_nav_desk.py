import html
import re
from datetime import date
from decimal import Decimal as D

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from core import clock
from core.approvals import approve
from core.models import Approval
from funds.models import Fund, Nav, ShareClass
from funds.operations import load_calendar
from registry.navs import enter_history, enter_nav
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


def press(client, page, tick=True):
    action = re.search(r'action="([^"]*/(?:verify|publish)/[^"]*)"', page.text)[1]
    seen = re.search(r'name="seen" value="(\w+)"', page.text)[1]
    checked = re.findall(r'name="checked" value="(\w+)"', page.text) if tick else []
    return client.post(html.unescape(action), {"seen": seen, "checked": checked}, follow=True).text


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


def test_flagged_figures_need_the_tick_and_it_stands_for_no_later_flag(publisher, custodian):
    enter_history([("015009", date(2025, 6, 5), D(1)), ("015009", DAY, D(1))], publisher.user)
    left_open = custodian.get(f"{CLASS}?first={DAY}")
    enter_history([("015009", date(2025, 6, 5), D(2))], publisher.user)
    assert "tick the box" in press(custodian, left_open)
    for client, field in ((custodian, "verified_at"), (publisher, "published_at")):
        assert "tick the box" in press(client, client.get(CLASS), tick=False)
        assert Nav.objects.filter(**{field: None}).count() == 2
        press(client, client.get(CLASS))
        assert not Nav.objects.filter(**{field: None})


def test_the_days_page_shows_what_is_stated_and_a_tick_stands_for_that(publisher, custodian):
    def ticks():
        page = custodian.get(f"/console/navs/?day={DAY}")
        return text_of(page), {"seen": re.findall(r'name="seen" value="([^"]*)"', page.text)}

    verify = f"/console/navs/verify/?day={DAY}"
    enter_history([("015009", DAY, D("1.1"), D("1.3456"), D("0.0125"))], publisher.user)
    text, left_open = ticks()
    assert "1.1000 Cumulative NAV 1.3456 Dividend per share 0.0125" in text
    enter_history([("015009", DAY, D("1.1"), D("1.3456"), D("0.5"))], publisher.user)
    assert "changed since you saw it" in custodian.post(verify, left_open, follow=True).text
    assert "Figures verified: 1" in custodian.post(verify, ticks()[1], follow=True).text


def test_what_is_stated_is_keyed_blind_too(publisher, custodian):
    enter_history([("015009", DAY, D("1.1"), D("1.3456"), D("0.0125"))], publisher.user)
    typed = {KEY: "1.1", f"{KEY}-cumulative": "1.3456", f"{KEY}-dividend": "0.0125"}
    page = custodian.get(BLIND).text
    assert all(f'name="{name}"' in page for name in typed)
    assert "1.3456" not in page and "0.0125" not in page
    for name in list(typed)[1:]:
        for text, cause in (("", "key it too"), ("0.9", "states another figure"), ("x", "is not a number")):
            assert cause in custodian.post(BLIND, typed | {name: text}).text
    assert Nav.objects.get().verified_at is None
    assert "Figures verified: 1" in custodian.post(BLIND, typed, follow=True).text


def test_keying_blind_stands_for_the_swing_factor_that_was_shown(publisher, custodian):
    enter_nav(ShareClass.objects.get(pk="015009"), DAY, D(1), publisher.user, swing_factor=D("0.01"))
    page = custodian.post(BLIND, {KEY: "1.01"})
    assert "changed since you saw it" in page.text and "Swung by 1.00%" in text_of(page)
    shown = re.search(r'-swing" value="([^"]*)"', page.text)[1]
    assert "Figures verified: 1" in custodian.post(BLIND, {KEY: "1.01", f"{KEY}-swing": shown}, follow=True).text


def test_an_override_shows_what_is_stated(publisher, custodian):
    enter_history([("015009", DAY, D("1.1"), D("1.3456"), D("0.0125"))], publisher.user)
    custodian.post(BLIND, {KEY: "1.2"})
    proposal = {"share_class": "015009", "day": DAY, "reason": "We stand by it"}
    text = text_of(publisher.post(f"{DESK}override/", proposal, follow=True))
    assert "Cumulative NAV 1.3456" in text and "Dividend per share 0.0125" in text


def test_a_long_backlog_is_not_loaded_to_key_it_and_reads_no_clock_per_row(publisher, custodian, monkeypatch):
    days = load_calendar().working_days(date(2023, 1, 1), DAY)[-300:]
    enter_history([("015009", day, D(1)) for day in days], publisher.user)
    loaded, readings, from_db, now = [], [], Nav.from_db, clock.now
    monkeypatch.setattr(Nav, "from_db", lambda *row, **more: loaded.append(row) or from_db(*row, **more))
    assert "Older figures that also wait: 200." in custodian.get(BLIND).text
    assert len(loaded) == 100
    assert "Figures verified: 1" in custodian.post(BLIND, {f"015009-{days[0]:%Y%m%d}": "1"}, follow=True).text
    press(custodian, custodian.get(CLASS))
    monkeypatch.setattr(clock, "now", lambda: readings.append(None) or now())
    assert "on all pages: 300." in publisher.get(CLASS).text
    assert len(readings) < 10
