from datetime import datetime

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from core import clock
from funds.models import Notice
from tests.notices import PDF, Desk, state_of
from tests.web.cast import signed_in, signed_in_as, text_of

NEW = "/console/notices/new/"


@pytest.fixture
def desk(db):
    return Desk()


@pytest.fixture
def publisher(desk):
    return signed_in_as(desk.publisher)


def test_a_duty_starts_its_draft_once(publisher):
    address = f"{NEW}?fund=015008&kind=quarterly&event=q:1&title=季报"
    assert 'value="季报"' in publisher.get(address).text
    saved = publisher.post(address, {"title": "季报", "event": "q:1", "files": SimpleUploadedFile("a.exe", PDF)})
    notice = Notice.objects.get()
    assert (notice.fund_id, notice.kind, notice.event) == ("015008", "quarterly", "q:1")
    assert notice.attachments.get().name == "a_exe.pdf"
    assert publisher.get(address).url == saved.url == f"/console/notices/{notice.pk}/"


def test_a_refused_file_keeps_the_text_on_the_screen(publisher):
    file = SimpleUploadedFile("a.pdf", b"<html>", "application/pdf")
    page = publisher.post(NEW, {"fund": "015008", "kind": "ad_hoc", "title": "甲", "body": "长文", "files": file})
    assert "a.pdf: It is not a PDF" in text_of(page) and "长文" in page.text
    assert not Notice.objects.exists()


def test_the_second_of_two_editors_is_refused(desk, publisher):
    notice = desk.draft()
    address, form = f"/console/notices/{notice.pk}/edit/", {"title": "甲", "revision": 1}
    assert publisher.post(address, form | {"remove": notice.attachments.get().pk}).status_code == 302
    assert "changed since you opened it" in text_of(publisher.post(address, form | {"title": "乙"}))
    assert (Notice.objects.get().title, notice.attachments.count()) == ("甲", 0)


def test_only_a_publisher_sends_recalls_and_discards(desk, publisher):
    notice = desk.draft()
    address = f"/console/notices/{notice.pk}/"
    for role in ("operator", "reviewer", "auditor", "admin"):
        assert signed_in(role).post(address, {"step": "discard", "revision": 1}).status_code == 403
    publisher.post(address, {"step": "send", "revision": 1, "publish_at": "2990-01-02T08:30"})
    assert (state_of(notice), notice.publish_at) == ("in_review", datetime(2990, 1, 2, 8, 30, tzinfo=clock.BEIJING))
    publisher.post(address, {"step": "recall", "revision": 1})
    publisher.post(address, {"step": "discard", "revision": 2})
    assert not Notice.objects.exists()
    assert "Withdrawn" in text_of(publisher.get("/console/approvals/?state=closed"))


def test_a_published_notice_is_corrected_and_not_edited(desk, publisher):
    old = desk.notice(kind="annual")
    address = f"/console/notices/{old.pk}/"
    assert "never changes" in text_of(publisher.post(f"{address}edit/", {"title": "改", "revision": 1}))
    publisher.post(f"{address}correct/", {"title": "更正", "body": "文", "kind": "ad_hoc"})
    assert (old.corrections.get().kind, old.corrections.get().state) == ("annual", "draft")


def test_a_custodian_sees_only_their_own_funds_reports(desk):
    client, own = signed_in_as(desk.custodian), desk.notice("in_review", kind="annual", title="本行年报")
    hidden = [desk.draft("机密"), desk.notice("in_review", title="机密", kind="annual", fund="006519")]
    for notice in (own, *hidden):
        for end in ("", f"files/{notice.attachments.get().pk}.pdf"):
            assert client.get(f"/console/notices/{notice.pk}/{end}").status_code == (200 if notice == own else 404)
    exported = b"".join(client.get("/console/notices/?export=csv").streaming_content).decode()
    for listed in (client.get("/console/notices/").text, client.get("/console/approvals/").text, exported):
        assert "本行年报" in listed and "机密" not in listed
