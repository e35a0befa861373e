import socketserver
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from email import message_from_bytes, policy
from threading import Barrier, Thread

import pytest
from django.db import connection

from core import clock, mail
from mingce.variables import first_fault
from registry.inbox import tell
from registry.inbox.mailing import MOST_REFUSALS
from registry.inbox.reading import choose_mail
from registry.inbox.tasks import keep_mailing, keep_telling
from registry.inbox.telling import tell_all
from registry.models import Account, MailOutage, Message, OwedMail
from registry.registrar import open_register


class Session(socketserver.StreamRequestHandler):
    """As much SMTP as Django speaks. It refuses addresses that start with "gone"."""

    def handle(self):
        if self.server.is_down:
            self.wfile.write(b"421 Try later\r\n")
            return
        self.wfile.write(b"220 Ready\r\n")
        for line in self.rfile:
            if line.upper().startswith(b"DATA"):
                self.wfile.write(b"354 Go on\r\n")
                content = b"".join(iter(self.rfile.readline, b".\r\n"))
                self.server.mails.append(message_from_bytes(content, policy=policy.default))
            self.wfile.write(b"550 No such user\r\n" if b"<gone" in line else b"250 OK\r\n")


@pytest.fixture
def server(settings):
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Session) as server:
        server.mails, server.is_down = [], False
        Thread(target=server.serve_forever, args=[0.01]).start()
        settings.EMAIL_HOST, settings.EMAIL_PORT = server.server_address
        settings.EMAIL_URL = f"smtp://127.0.0.1:{settings.EMAIL_PORT}"
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.SITE_URL = "https://funds.example.com"
        yield server
        server.shutdown()


@pytest.fixture
def holders(db):
    open_register("名册", date(2025, 6, 9))
    addresses = {"1": "gone@example.com", "2": "two@example.com", "3": "three@example.com", "4": ""}
    Account.objects.bulk_create(Account(number, "Test", email=email) for number, email in addresses.items())


@pytest.fixture
def wait(monkeypatch):
    def wait(**span):
        later = clock.wall_time() + timedelta(**span)
        monkeypatch.setattr(clock, "wall_time", lambda: later)

    return wait


def answer(accounts, key="key"):
    for account in accounts:
        tell(account, key, "answer", {"question": 7, "is_complaint": False, "answer": key})


def recipients(server):
    keep_mailing()
    return sorted(each["To"] for each in server.mails)


def test_a_message_is_mailed_once_in_the_holders_language(holders, server):
    choose_mail("3", True, "en", None)
    answer("234")
    answer("234")
    assert recipients(server) == recipients(server) == ["three@example.com", "two@example.com"]
    assert [each["Subject"] for each in server.mails] == [
        "[名册] 您的咨询已有答复",
        "[名册] Your question has been answered",
    ]
    assert "https://funds.example.com/portal/messages/questions/7/" in server.mails[0].get_content()
    assert Message.objects.exclude(mailed_at=None).count() == 2


def test_mail_waits_out_a_server_that_is_down(holders, server, wait):
    answer("23")
    server.is_down = True
    for _ in range(MOST_REFUSALS + 1):
        wait(days=1)
        assert recipients(server) == []
    assert "Try later" in MailOutage.objects.get().cause
    server.is_down = False
    assert recipients(server) == []
    wait(seconds=61)
    assert recipients(server) == ["three@example.com", "two@example.com"]
    assert not MailOutage.objects.exists()


def test_a_refused_address_holds_up_nobody_and_is_given_up(holders, server, wait):
    answer("12")
    assert recipients(server) == ["two@example.com"]
    assert OwedMail.objects.get().refusals == 1
    for _ in range(MOST_REFUSALS - 1):
        wait(days=2)
        keep_mailing()
    assert not OwedMail.objects.exists()
    assert Message.objects.get(account="1").mailed_at is None


def test_turning_mail_off_stops_even_what_is_queued(holders, server):
    answer("2")
    choose_mail("2", False, "en", None)
    answer("2", "later")
    assert OwedMail.objects.count() == 1
    assert recipients(server) == []
    assert Message.objects.count() == 2


def test_no_mail_is_owed_without_a_server_or_for_old_events(holders, settings):
    answer("2")
    settings.EMAIL_URL = "smtp://127.0.0.1:25"
    assert tell_all("SELECT '2', 'old', 'answer', '{}'::jsonb", {}, clock.today() - timedelta(days=31)) == 1
    assert not OwedMail.objects.exists()


def test_two_workers_at_once_tell_and_mail_each_once(transactional_db, holders, server):
    soon = {"document_expires_on": clock.today(), "name": "Test"}
    Account.objects.bulk_create(Account(f"M{n:02}", email=f"m{n:02}@example.com", **soon) for n in range(30))
    together = Barrier(2, timeout=30)

    def work(_):
        try:
            for task in (keep_telling, keep_mailing):
                together.wait()
                task()
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(work, range(2)))
    assert recipients(server) == [f"m{n:02}@example.com" for n in range(30)]


def test_headers_take_no_second_line_and_no_second_address(server):
    mail.send("two@example.com", "Hello\r\nBcc: three@example.com", "Text")
    for to in ("two@example.com\r\nBcc: three@example.com", "two@example.com, three@example.com", ""):
        with pytest.raises(mail.NotSent):
            mail.send(to, "Hello", "Text")
    [sent] = server.mails
    assert (sent["Subject"], sent["Bcc"]) == ("Hello Bcc: three@example.com", None)


@pytest.mark.parametrize(
    ("given", "names"),
    [
        ({"EMAIL_URL": "smtp+tls://ta%40example.com:secret@mail.example.com:587"}, None),
        ({"EMAIL_URL": "mail.example.com"}, "EMAIL_URL"),
        ({"EMAIL_URL": "smtp://mail.example.com:99999"}, "EMAIL_URL"),
        ({"EMAIL_FROM": ""}, "EMAIL_FROM"),
        ({"MINGCE_SITE_URL": "funds.example.com"}, "MINGCE_SITE_URL"),
    ],
)
def test_bad_mail_settings_are_named(given, names):
    fault = first_fault({"EMAIL_URL": "smtp://localhost:25", "EMAIL_FROM": "ta@example.com", **given})
    assert names in fault if names else not fault
