import re

import pytest
from django.db import DatabaseError

from core import clock
from core.models import AuditEvent, DemoMail
from mingce.demo import messages as demo_messages
from registry import questions
from registry.inbox import tell
from registry.inbox.reading import mail_choice_of, stop_token, unread
from registry.inbox.tasks import keep_mailing
from registry.models import Account, Message, Question
from tests.web.cast import ACCOUNT, in_english, link, person, signed_in, text_of

INBOX, QUESTIONS = "/portal/messages/", "/portal/messages/questions/"
MARKUP = "<b>为什么</b> {{ 1 }} %(x)s\nsecond line"


@pytest.fixture
def investor(register):
    return signed_in("investor", account=ACCOUNT)


def notice(account, number):
    facts = {"notice": number, "fund": "某基金", "title": f"公告{number:02}", "title_en": ""}
    tell(account, f"notice:{number}", "notice", facts)
    return Message.objects.get(account=account, key=f"notice:{number}")


def test_the_inbox_pages_counts_and_marks(investor):
    *_, newest = [notice(ACCOUNT, number) for number in range(1, 23)]
    first = investor.get(INBOX)
    assert "Messages 22" in text_of(first)
    pages = first.text + investor.get(link(first, "next")).text
    assert re.findall(r"公告(\d\d)", pages) == [f"{number:02}" for number in range(22, 0, -1)]

    assert investor.post(f"{INBOX}{newest.pk}/open/")["Location"] == "/announcements/22/"
    only_unread = text_of(investor.get(f"{INBOX}?unread=1"))
    assert "Messages 21" in only_unread
    assert "公告22" not in only_unread

    since = notice(ACCOUNT, 23)
    investor.post(f"{INBOX}read/", {"through": newest.pk})
    assert list(unread(ACCOUNT)) == [since]
    assert investor.post(f"{INBOX}read/", {"through": "all"}).status_code == 400


def test_nothing_of_another_holder_is_shown_or_marked(investor):
    theirs, asked = notice("2", 1), questions.ask("2", "question", "Their words", person("investor", account="2"))
    assert "公告" not in investor.get(INBOX).text
    assert "Their words" not in investor.get(QUESTIONS).text
    assert investor.post(f"{INBOX}{theirs.pk}/open/").status_code == 404
    assert investor.get(f"{QUESTIONS}{asked.pk}/").status_code == 404
    investor.post(f"{INBOX}read/", {"through": theirs.pk})
    assert list(unread("2")) == [theirs]


def test_mail_is_turned_off_by_its_link_and_on_again_in_the_inbox(investor, settings, mailoutbox):
    assert "By e-mail" not in text_of(investor.get(INBOX))
    settings.EMAIL_URL, settings.SITE_URL = "memorymail://", "https://funds.example.com"
    Account.objects.filter(pk=ACCOUNT).update(email="one@example.com")
    notice(ACCOUNT, 1)
    keep_mailing()
    stop, reader = mailoutbox[0].body.splitlines()[-1].removeprefix(settings.SITE_URL), in_english()
    assert "Stop the e-mails" in text_of(reader.get(stop))
    assert mail_choice_of(ACCOUNT).wants_mail
    assert "turned off" in text_of(reader.post(stop, follow=True))
    assert not mail_choice_of(ACCOUNT).wants_mail
    assert reader.post(f"{INBOX}stop/{stop_token('2')}x/").status_code == 404

    investor.post(INBOX, {"wants_mail": "on", "language": "en"})
    notice(ACCOUNT, 2)
    keep_mailing()
    assert "which you hold" in mailoutbox[1].body


def test_a_complaint_is_answered_once_and_stays_text(investor, register):
    for _ in range(2):
        investor.post(QUESTIONS, {"kind": "complaint", "text": MARKUP})
    page = f"/console/questions/{Question.objects.get().pk}/"
    register.clear()
    operator, auditor = signed_in("operator"), signed_in("auditor")
    waiting = operator.get("/console/questions/")
    assert "Holders’ questions 1" in text_of(waiting)
    assert "second line 1" in text_of(waiting)
    assert "Send the answer" not in auditor.get(page).text
    assert auditor.post(page, {"answer": "No"}).status_code == 403

    for _ in range(2):
        assert operator.post(page, {"answer": MARKUP}).status_code == 302
    late = text_of(signed_in("reviewer").post(page, {"answer": "My draft"}))
    assert "answered already" in late
    assert "My draft" in late
    assert "Nothing waits" in text_of(operator.get("/console/questions/"))

    inbox, opened = investor.get(INBOX), investor.post(f"{INBOX}{Message.objects.get().pk}/open/", follow=True)
    assert "Your complaint has been answered" in inbox.text
    assert operator.user.username not in text_of(opened).split()
    for response in (waiting, inbox, opened, operator.get(page), operator.get("/console/questions/?answered=1")):
        assert "&lt;b&gt;为什么&lt;/b&gt; {{ 1 }} %(x)s" in response.text
    events = AuditEvent.objects.filter(action__endswith="question or complaint", subject=ACCOUNT).order_by("pk")
    assert [event.username for event in events] == [investor.user.username, operator.user.username]
    with pytest.raises(DatabaseError):
        Question.objects.update(answer="Changed")


def test_a_question_that_is_refused_is_kept_in_the_form(investor):
    def sent(text):
        return investor.post(QUESTIONS, {"kind": "question", "text": text})

    assert sent(" \n ").context["form"].errors["text"]
    assert sent("长" * 2001).context["form"].errors["text"] == ["Use at most 2000 characters. This has 2001."]
    assert sent("长\r\n" * 999 + "长长").status_code == 302
    for number in range(questions.MOST_WAITING - 1):
        questions.ask(ACCOUNT, "question", str(number), investor.user)
    refused = text_of(sent("One too many"))
    assert "waiting already" in refused
    assert "One too many" in refused
    assert Question.objects.count() == questions.MOST_WAITING


def test_the_demo_stores_its_mail_and_only_the_demo_shows_it(investor, settings, monkeypatch, mailoutbox):
    assert in_english().get("/demo/outbox/").status_code == 404
    settings.DEMO = True
    monkeypatch.setattr(demo_messages, "INVESTOR", ACCOUNT)
    Account.objects.filter(pk=ACCOUNT).update(email="one@example.com")
    person("operator")
    demo_messages.play(clock.today())
    assert (DemoMail.objects.get().to, mailoutbox, questions.waiting().count()) == ("one@example.com", [], 1)
    outbox = in_english().get("/demo/outbox/").text
    assert "您的咨询已有答复" in outbox
    assert f'<a href="{QUESTIONS}' in outbox
