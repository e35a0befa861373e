from datetime import datetime
from xml.etree import ElementTree

import pytest
from django.test import Client

from core import clock
from core.models import User
from funds.models import Notice
from mingce.demo import notices as demo_notices
from tests.notices import PDF, Desk
from tests.web.cast import in_english, link, signed_in_as, text_of

LIST, FEED = "/announcements/", "/announcements/feed.atom"
ATOM = {"": "http://www.w3.org/2005/Atom"}


@pytest.fixture
def desk(db):
    return Desk()


def page_of(notice):
    return f"{LIST}{notice.pk}/"


def listed(**filters):
    return [notice.title for notice in Client().get(LIST, filters).context["page"].rows]


@pytest.mark.parametrize("state", ["draft", "in_review", "scheduled", "published"])
def test_only_what_is_published_can_be_reached(desk, state):
    old = desk.notice(kind="prospectus")
    notice, is_public = desk.notice(state, title="机密", kind="prospectus", corrects=old), state == "published"
    file = f"files/{notice.attachments.get().pk}.pdf"
    for client in (Client(), signed_in_as(desk.publisher)):
        for address in (page_of(notice), page_of(notice) + file):
            assert client.get(address).status_code == (200 if is_public else 404)
        assert client.get(page_of(old) + file).status_code == 404
        for address in (LIST, f"{LIST}?q=机密", f"{LIST}?state={state}", FEED, f"{FEED}?q=机密", page_of(old)):
            assert (page_of(notice) in client.get(address).text) == is_public, address
    assert ("Corrected later" in in_english().get(LIST).text) == is_public


def test_filters_and_search(desk, monkeypatch):
    for moment, fields in (
        ("2025-06-09T23:59", {"title": "甲", "body": "**暂停**申购，ＥＴＦ 100%"}),
        ("2025-06-10T00:00", {"title": "乙分红", "kind": "dividend", "title_en": "Payout"}),
        ("2025-06-11T00:00", {"title": "丙", "body": "恢复申购", "fund": "006519"}),
    ):
        monkeypatch.setattr(clock, "now", lambda at=moment: datetime.fromisoformat(f"{at}+08:00"))
        desk.notice(**fields)
    assert listed(q="申购") == ["丙", "甲"]
    assert listed(q="暂停申购") == listed(q="etf　申购") == listed(q="%") == listed(until="2025-06-09") == ["甲"]
    assert listed(q="分红") == listed(q="PAYOUT") == listed(kind="dividend") == ["乙分红"]
    assert listed(since="2025-06-10", until="2025-06-10") == ["乙分红"]
    assert listed(fund="006519") == ["丙"]
    assert listed(q="赎回") == listed(fund="999999") == listed(since="soon") == []
    assert Client().get(FEED, {"kind": "none"}).status_code == 400


def test_the_list_pages_in_a_fixed_number_of_queries(desk, client, django_assert_max_num_queries):
    fields = {"fund_id": "015008", "kind": "ad_hoc", "state": "published", "published_at": clock.now()}
    Notice.objects.bulk_create(Notice(title=str(number), **fields) for number in range(22))
    with django_assert_max_num_queries(4):
        first = client.get(LIST)
        client.get(FEED)
    assert [notice.title for notice in client.get(link(first, "next")).context["page"].rows] == ["1", "0"]


def test_a_file_is_a_download(desk, client):
    notice = desk.notice()
    response = client.get(f"{page_of(notice)}files/{notice.attachments.get().pk}.pdf")
    assert (response.content, response["Content-Type"]) == (PDF, "application/pdf")
    assert response["Content-Disposition"] == "attachment; filename*=utf-8''%E6%8A%A5%E5%91%8A.pdf"
    assert response["X-Content-Type-Options"] == "nosniff" and "sandbox" in response["Content-Security-Policy"]


def test_text_stays_text_on_the_page_and_in_the_feed(desk, client):
    markup = "<script>甲</script>"
    notice = desk.notice(title=f"{markup}\x0b", body=f"{markup}\x0c&#12;乙", title_en=markup, body_en=markup)
    for address in (LIST, page_of(notice)):
        assert markup not in in_english().get(address).text and markup in text_of(client.get(address))
    [entry] = ElementTree.fromstring(client.get(FEED).content).findall("entry", ATOM)
    assert entry.find("title", ATOM).text == markup
    assert entry.find("id", ATOM).text == f"http://testserver{page_of(notice)}"
    assert entry.find("summary", ATOM).text.startswith("<p>&lt;script&gt;")
    assert client.get(entry.find("link[@rel='enclosure']", ATOM).get("href")).content == PDF


def test_a_correction_links_back(desk):
    old = desk.notice()
    assert page_of(old) in Client().get(page_of(desk.notice(corrects=old))).text


def test_a_legal_document_keeps_its_versions(desk):
    first, other, second = (desk.notice(kind=kind) for kind in ("contract", "summary", "contract"))
    assert [each.version for each in (first, other, second, desk.notice())] == [1, 1, 2, None]
    assert "There is a later version" in text_of(in_english().get(page_of(first)))
    latest = in_english().get(page_of(second))
    assert "There is a later version" not in text_of(latest) and page_of(first) in latest.text


def test_a_correction_is_no_version_of_a_document(desk):
    first = desk.notice(kind="prospectus")
    correction = desk.notice(kind="prospectus", corrects=first)
    assert "There is a later version" not in text_of(in_english().get(page_of(first)))
    assert [each.version for each in (first, correction, desk.notice(kind="prospectus"))] == [1, None, 2]


def test_the_demo_says_that_its_notices_are_simulated(desk, settings):
    settings.DEMO, now = True, datetime(2025, 6, 18, 10, tzinfo=clock.BEIJING)
    for user in (desk.publisher, desk.reviewer, desk.custodian):
        User.objects.filter(pk=user.pk).update(username=user.roles[0])
    clock.set_demo_time(now)
    demo_notices.play("015008")
    assert clock.now() == now
    assert Notice.objects.filter(published_at__lt=now).count() == 5 and Notice.objects.get(state="scheduled")
    assert all("模拟" in notice.title and "模拟" in notice.body for notice in Notice.objects.all())
