"""What a holder does with their messages."""

from django.core import signing
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext_noop

from core import audit, clock
from core.models import User
from registry.models import MailChoice, Message

STOP_SALT = "registry.inbox.stop-mail"


def unread(account: str) -> QuerySet[Message]:
    return Message.objects.filter(account=account, read_at=None)


def mark_read(account: str, message_id: int) -> None:
    unread(account).filter(pk=message_id).update(read_at=clock.now())


def mark_all_read(account: str, through_id: int) -> None:
    """One that came after the holder last looked stays unread."""
    unread(account).filter(pk__lte=through_id).update(read_at=clock.now())


def mail_choice_of(account: str) -> MailChoice:
    return MailChoice.objects.filter(account=account).first() or MailChoice(account_id=account)


@transaction.atomic
def choose_mail(account: str, wants_mail: bool, language: str, by: User | None) -> None:
    before, choice = mail_choice_of(account), {"wants_mail": wants_mail, "language": language}
    if (before.wants_mail, before.language) != (wants_mail, language):
        MailChoice.objects.update_or_create(account_id=account, defaults=choice)
        audit.record(by, gettext_noop("Changed the e-mail settings"), account, **choice)


def stop_token(account: str) -> str:
    """Lets whoever gets an account's e-mail turn it off, as they may have no sign-in. It can do nothing else."""
    return signing.dumps(account, salt=STOP_SALT)


def account_of_stop_token(token: str) -> str | None:
    try:
        return str(signing.loads(token, salt=STOP_SALT))
    except signing.BadSignature:
        return None
