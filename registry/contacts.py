"""Reaching a holder about their sign-in and details: by e-mail, or else by text message."""

from celery import shared_task
from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _

from core import mail, sms
from core.masking import masked
from registry.models import Account, MailChoice


def can_reach(account: Account) -> bool:
    return bool((account.email and mail.is_set_up()) or (account.phone and sms.is_set_up()))


def send(email: str, phone: str, subject: str, body: str) -> None:
    if email and mail.is_set_up():
        mail.send(email, subject, body)
    elif phone and sms.is_set_up():
        sms.send(phone, body)


def alert(account: Account, event: str) -> None:
    """Once the transaction commits, tell the contact that `account` has now, which may be the one being replaced.

    `event` is marked with gettext_noop: it goes in the holder's language, not that of whoever made the change.
    """
    if can_reach(account):
        choice = MailChoice.objects.filter(account=account).first() or MailChoice()
        with translation.override(choice.language):
            facts = {"account": masked(account.number), "event": _(event)}
            body = _("Fund account %(account)s: %(event)s. If you did not ask for this, contact the registrar at once.")
        message = (account.email, account.phone, facts["event"], body % facts)
        transaction.on_commit(lambda: send_alert.delay(*message), robust=True)


@shared_task(name="registry.send_alert", autoretry_for=[mail.NotSent], retry_backoff=30, max_retries=10)  # type: ignore[untyped-decorator]
def send_alert(email: str, phone: str, subject: str, body: str) -> None:
    send(email, phone, subject, body)
