"""Plain-text e-mail, through the server that `EMAIL_URL` names. The demo sends none, and stores it instead."""

import smtplib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.core.validators import validate_email

from core import clock
from core.models import DemoMail

Send = Callable[[str, str, str], None]


class NotSent(Exception):
    """A mail was not handed over. The cause is for the log, not for a user."""


class ServerDown(NotSent):
    """No other mail would go now either."""


def is_set_up() -> bool:
    return bool(settings.DEMO or settings.EMAIL_URL)


def send(to: str, subject: str, body: str) -> None:
    """Send one mail now, or raise `NotSent`."""
    with connected() as send_one:
        send_one(to, subject, body)


@contextmanager
def connected() -> Iterator[Send]:
    """A `send` whose mails share one connection, which is opened for the first of them."""
    backend = get_connection()
    try:
        yield partial(_send, backend)
    finally:
        # What the server took is sent, however it says goodbye.
        with suppress(OSError):
            backend.close()


def _send(backend: BaseEmailBackend, to: str, subject: str, body: str) -> None:
    if not is_set_up():
        raise ServerDown("EMAIL_URL is not set")
    try:
        validate_email(to)
    except ValidationError as error:
        raise NotSent("The recipient is not one e-mail address") from error
    subject = " ".join(subject.split())
    if settings.DEMO:
        DemoMail.objects.create(sent_at=clock.now(), to=to, subject=subject, body=body)
        return
    try:
        backend.open()
        EmailMessage(subject, body, to=[to], headers={"Auto-Submitted": "auto-generated"}, connection=backend).send()
    except (smtplib.SMTPRecipientsRefused, smtplib.SMTPDataError, ValueError) as error:
        raise NotSent(repr(error)) from error
    except OSError as error:
        raise ServerDown(repr(error)) from error
