import zlib
from datetime import timedelta

import pytest
from django.conf import settings
from django.db import DatabaseError, transaction

from core import clock
from core.approvals import approve, decline, withdraw
from core.db import execute
from core.models import Approval
from core.problems import Refused
from funds.models import Attachment, Fund, Notice
from funds.notices import draft_notice
from funds.notices.editing import discard, edit_notice
from funds.notices.pdf import MOST_BYTES, safe_name, why_not_attach
from funds.notices.review import recall, send_for_review
from funds.notices.text import to_html
from funds.tasks import publish_notices
from mingce.celery import app
from tests.notices import PDF, Desk, state_of
from tests.web.cast import person

pytestmark = pytest.mark.usefixtures("english")


@pytest.fixture
def desk(db):
    return Desk()


def edit(notice, by, **changes):
    notice.refresh_from_db()
    text = {"title": notice.title, "body": notice.body, "title_en": "", "body_en": ""}
    edit_notice(notice.pk, notice.revision, by, **text | changes)


def with_object(text):
    return PDF.replace(b"xref\n0 6", b"6 0 obj\n" + text + b"\nendobj\nxref\n0 6")


@pytest.mark.parametrize(
    ("markdown", "html"),
    [
        ("**重要：**请读", "<strong>重要：</strong>请读"),
        ("请读**《合同》**，及**“说明”**。", "请读<strong>《合同》</strong>，及<strong>“说明”</strong>。"),
        ("**费率：**0.3%，**1.5%**的", "<strong>费率：</strong>0.3%，<strong>1.5%</strong>的"),
        ("份额 * 净值 * 费率", "份额 * 净值 * 费率"),
        ("`**甲：**乙`", "<code>**甲：**乙</code>"),
        ("<script>alert(1)</script>", "&lt;script&gt;alert(1)&lt;/script&gt;"),
        ("[a](javascript:alert(1))", "[a](javascript:alert(1))"),
        ("[a](ftp://example.com/)", '<a rel="noopener noreferrer">a</a>'),
        ("![a](/a.png)", '!<a href="/a.png" rel="noopener noreferrer">a</a>'),
    ],
)
def test_markdown(markdown, html):
    assert to_html(markdown) == f"<p>{html}</p>\n"


def test_a_table_keeps_its_alignment():
    assert '<td style="text-align:right">1</td>' in to_html("|a|\n|-:|\n|1|")


def test_a_file_is_judged_by_its_content():
    packed = b"<< /Type /ObjStm >>\nstream\n" + zlib.compress(b"<< /S /JavaScript >>") + b"\nendstream"
    assert why_not_attach(PDF) is None
    assert why_not_attach(with_object(b"<< >>\nstream\n(/JavaScript) Tj\nendstream")) is None
    for content, cause in [
        (b"", "not a PDF"),
        (b"<html>" + PDF, "not a PDF"),
        (PDF[:-30], "cut short"),
        (PDF + bytes(MOST_BYTES), "larger than 20 MB"),
        (with_object(b"<< /S /Java#53cript >>"), "a script"),
        (with_object(packed), "a script"),
    ]:
        assert cause in why_not_attach(content)


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ("季报（2025）.PDF", "季报（2025）.pdf"),
        ("..\\../a.html", "a_html.pdf"),
        ('a"\r\n\u202eb.pdf', "a_b.pdf"),
        (".pdf", "attachment.pdf"),
        ("长" * 300, "长" * 80 + ".pdf"),
    ],
)
def test_a_file_gets_a_safe_name(given, kept):
    assert safe_name(given) == kept


def test_an_event_has_one_notice(desk):
    first = draft_notice("015008", "dividend", "甲", "文", event="dividend:1")
    assert draft_notice("015008", "dividend", "乙", "文", event="dividend:1") == first
    with pytest.raises(Refused, match="started the notice"):
        desk.draft(event="dividend:1")
    assert [notice.title for notice in Notice.objects.all()] == ["甲"]


def test_a_refused_file_or_one_too_many_saves_nothing(desk):
    for files in ([("a.pdf", PDF), ("b.pdf", b"text")], [("a.pdf", PDF)] * 11):
        with pytest.raises(Refused):
            desk.draft(files=files)
    assert not Notice.objects.exists()


def test_a_second_person_publishes_it(desk):
    notice = desk.draft()
    [review] = desk.send(notice)
    for barred in (desk.publisher, desk.custodian, person("operator")):
        with pytest.raises(Refused):
            approve(review.pk, barred)
    approve(review.pk, person("publisher"))
    assert state_of(notice) == "published"


@pytest.mark.parametrize("kind", ["quarterly", "interim", "annual"])
def test_a_report_also_needs_its_own_custodian_who_is_a_third_person(desk, kind):
    notice, both = desk.draft(kind=kind), person("reviewer", "custodian", custodian=desk.custodian.custodian)
    colleagues, custodians = desk.send(notice)
    approve(colleagues.pk, both)
    for barred in (both, desk.reviewer, person("custodian", custodian=Fund.objects.get(code="006519").custodian)):
        with pytest.raises(Refused, match="not yours"):
            approve(custodians.pk, barred)
    assert state_of(notice) == "in_review"
    approve(custodians.pk, desk.custodian)
    assert state_of(notice) == "published"


@pytest.mark.parametrize("how", ["text", "added", "removed", "declined", "withdrawn", "recalled"])
def test_no_review_outlives_a_return_to_draft(desk, how):
    notice, colleague = desk.draft(kind="annual"), person("publisher")
    colleagues, custodians = desk.send(notice)
    approve(custodians.pk, desk.custodian)
    {
        "text": lambda: edit(notice, colleague, body="改"),
        "added": lambda: edit(notice, colleague, files=[("b.pdf", PDF)]),
        "removed": lambda: edit(notice, colleague, remove=[notice.attachments.get().pk]),
        "declined": lambda: decline(colleagues.pk, desk.reviewer, "Wrong"),
        "withdrawn": lambda: withdraw(colleagues.pk, desk.publisher),
        "recalled": lambda: recall(notice.pk, notice.revision, colleague),
    }[how]()
    assert state_of(notice) == "draft"
    assert not Approval.objects.filter(state="waiting").exists()
    approve(desk.send(notice)[0].pk, desk.reviewer)
    assert state_of(notice) == "in_review"


def test_saving_without_a_change_keeps_the_schedule_and_an_edit_ends_it(desk):
    notice = desk.notice("scheduled")
    edit(notice, desk.publisher)
    assert state_of(notice) == "scheduled"
    edit(notice, desk.publisher, title="改")
    assert state_of(notice) == "draft"


def test_what_cannot_be_sent_for_review(desk):
    notice = desk.draft()
    with pytest.raises(Refused, match="has passed"):
        desk.send(notice, clock.now())
    with pytest.raises(Refused, match="Write a text"):
        desk.send(desk.draft(body="", files=[]))
    edit(notice, person("publisher"), body="改")
    with pytest.raises(Refused, match="changed since"):
        send_for_review(notice.pk, 1, desk.publisher)


def test_beat_publishes_what_is_approved_and_due(desk, monkeypatch):
    assert app.tasks[settings.CELERY_BEAT_SCHEDULE["publish-notices"]["task"]].name == publish_notices.name
    notice, late = desk.notice("scheduled"), desk.draft()
    due = notice.publish_at
    [review] = desk.send(late, due)
    for now, state in (
        (due - timedelta(seconds=1), "scheduled"),
        (due, "published"),
        (due + timedelta(1), "published"),
    ):
        monkeypatch.setattr(clock, "now", lambda now=now: now)
        publish_notices()
        assert (state_of(notice), state_of(late)) == (state, "in_review")
    approve(review.pk, desk.reviewer)
    assert (state_of(late), late.published_at, notice.published_at) == ("published", due + timedelta(1), due)


@pytest.mark.parametrize("state", ["in_review", "scheduled", "published"])
def test_the_database_keeps_what_was_reviewed(desk, state):
    notice = desk.notice(state)
    attempts = [
        lambda: Notice.objects.update(body="改"),
        lambda: Attachment.objects.update(content=b""),
        lambda: Attachment.objects.all().delete(),
        lambda: notice.attachments.create(name="a.pdf", size=0, sha256="", content=b""),
    ]
    if state == "published":
        execute("SET CONSTRAINTS ALL IMMEDIATE")
        attempts += [lambda: Notice.objects.update(state="draft"), lambda: execute("TRUNCATE funds_attachment")]
        attempts += [lambda: execute("DELETE FROM funds_notice")]
    for attempt in attempts:
        with pytest.raises(DatabaseError, match=r"pgtrigger|files of"), transaction.atomic():
            attempt()
    with pytest.raises(Refused):
        discard(notice.pk, notice.revision, desk.publisher)


def test_a_correction_is_of_a_published_notice_of_its_fund_and_kind(desk):
    published = desk.notice()
    for old, more in ((desk.draft(), {}), (published, {"fund": "006519"}), (published, {"kind": "annual"})):
        with pytest.raises(Refused, match="A correction is of"):
            desk.draft(corrects=old, **more)


@pytest.mark.parametrize("is_edited", [False, True])
def test_its_last_editor_cannot_approve_what_a_colleague_sent(desk, is_edited):
    notice, author = desk.draft(), desk.publisher
    if is_edited:
        edit(notice, author := person("publisher"), body="改")
    [review] = send_for_review(notice.pk, notice.revision + is_edited, person("publisher"))
    with pytest.raises(Refused, match="not yours"):
        approve(review.pk, author)
    approve(review.pk, desk.reviewer)
    assert state_of(notice) == "published"
