"""Taking in the files that wait. Each goes in whole or not at all, so this can run twice or be lost."""

import logging

from django.conf import settings
from django.db import InterfaceError, OperationalError, transaction
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit
from core.problems import Refused
from registry.attempts import HeldUp, attempt
from registry.exchange import checks, inbound
from registry.exchange.watching import report_to_folder
from registry.locks import FILES_IN, claim, key_of
from registry.models import ExchangeFile

logger = logging.getLogger(__name__)
State = ExchangeFile.State


def take_in_waiting(code: str) -> None:
    """Day by day, accounts before trades, and the parts of a split file in their order."""
    waiting = ExchangeFile.objects.filter(distributor=code, state=State.WAITING)
    with claim(FILES_IN, key_of(code)) as is_ours:
        while is_ours and (files := list(waiting.all())):
            file = min(files, key=lambda file: (file.day, file.name.upper(), file.pk))
            with translation.override(file.language or settings.LANGUAGE_CODE):
                try:
                    _attempt(file)
                except HeldUp as cause:
                    logger.error("File %s is held up: %s", file.pk, cause)
                    return
                report_to_folder(file)


def _attempt(file: ExchangeFile) -> None:
    refusal = Refused(_("The work on this file failed. Send it again, or in smaller parts."))
    try:
        with attempt(file) as is_allowed:
            if is_allowed:
                return _take(file)
    except Refused as error:
        refusal = error
    except (HeldUp, OperationalError, InterfaceError):
        raise  # `keep_exchanging` picks the file up again.
    except Exception:
        logger.exception("File %s failed", file.pk)
    file.state, file.problems = State.REFUSED, checks.problems_of(refusal)
    file.save(update_fields=["state", "problems"])


@transaction.atomic
def _take(file: ExchangeFile) -> None:
    if file.name.upper() in checks.names_received(file.distributor_id, file.day, State.TAKEN):
        raise Refused(_("Another file of this name has been taken in. Send further records as a part, such as _001."))
    file.summary = inbound.take_in_file(file)
    file.state = State.TAKEN
    file.save()
    audit.record(file.sent_by, gettext_noop("Took a file in"), file.name, file=file.pk, sha256=file.sha256)
