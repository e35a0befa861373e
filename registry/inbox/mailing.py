"""E-mailing messages, one transaction for each, so that a crash can repeat at most the one in hand."""

import logging
from collections.abc import Callable
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext as _

from core import clock, mail
from registry.inbox.kinds import wording_of
from registry.inbox.reading import mail_choice_of, stop_token
from registry.models import MailOutage, Message, OwedMail
from registry.registrar import the_registrar

logger = logging.getLogger(__name__)

# A server that is down is tried this often. For a refused mail the wait doubles each time, to about three days in all.
FIRST_WAIT = timedelta(minutes=1)
MOST_REFUSALS = 13


def send_owed(goes_on: Callable[[], bool]) -> None:
    if not mail.is_set_up() or MailOutage.objects.filter(tried_at__gt=clock.wall_time() - FIRST_WAIT).exists():
        return
    sender = the_registrar().name
    try:
        with mail.connected() as send:
            while _send_next(send, sender) and goes_on():
                pass
    except mail.ServerDown as error:
        logger.error("The mail server takes no mail: %s", error)
        latest = {"tried_at": clock.wall_time(), "cause": str(error)}
        MailOutage.objects.update_or_create(pk=1, defaults=latest, create_defaults={**latest, "since": clock.now()})
    else:
        MailOutage.objects.all().delete()


def _send_next(send: mail.Send, sender: str) -> bool:
    outage = None
    with transaction.atomic():
        due = OwedMail.objects.filter(due_at__lte=clock.wall_time()).order_by("due_at")
        owed = due.select_for_update(skip_locked=True).first()
        if owed is None:
            return False
        try:
            _mail(owed.pk, send, sender)
        except mail.ServerDown as error:
            # To the back of the queue, in case it is this very mail that makes the server hang up.
            due.filter(pk=owed.pk).update(due_at=clock.wall_time())
            outage = error
        except Exception:
            # Whatever is wrong with one mail must not hold up the others.
            logger.exception("Message %s was not e-mailed", owed.pk)
            _try_later(owed)
        else:
            owed.delete()
    if outage:
        raise outage
    return True


def _try_later(owed: OwedMail) -> None:
    owed.due_at = clock.wall_time() + FIRST_WAIT * 2**owed.refusals
    owed.refusals += 1
    if owed.refusals < MOST_REFUSALS:
        owed.save()
    else:
        owed.delete()


def _mail(message_id: int, send: mail.Send, sender: str) -> None:
    """It goes by the address and the choice that hold now, not those of when it was queued."""
    message = Message.objects.select_related("account").get(pk=message_id)
    holder, choice = message.account, mail_choice_of(message.account_id)
    if not (holder.email and choice.wants_mail):
        return
    with translation.override(choice.language):
        wording = wording_of(message)
        parts = [wording.title, wording.body]
        if settings.SITE_URL or settings.DEMO:
            stop = reverse("portal:stop-mail", args=[stop_token(holder.number)])
            parts += [settings.SITE_URL + wording.path, _("To stop these e-mails:") + f"\n{settings.SITE_URL}{stop}"]
        else:
            parts.append(_("To stop these e-mails, sign in and open Messages."))
    send(holder.email, f"[{sender}] {wording.title}", "\n\n".join(parts))
    Message.objects.filter(pk=message_id).update(mailed_at=clock.now())
