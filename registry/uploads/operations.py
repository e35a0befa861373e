"""What staff do with a file."""

import hashlib
from typing import Any, BinaryIO

from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit, clock
from core.approvals import Change, propose
from core.models import Approval, User
from core.problems import Refused
from core.tables import unpacked_size
from registry.changes.business import CalendarChange
from registry.changes.imports import TakeOpeningLots
from registry.models import Upload
from registry.uploads import storage, work

State = Upload.State


@transaction.atomic
def receive(kind: str, name: str, file: BinaryIO, by: User) -> Upload:
    """Keep a file and have it checked. Nothing of it is taken in yet."""
    size = file.seek(0, 2)
    if size > storage.MAX_BYTES:
        raise storage.too_large()
    file.seek(0)
    content: Any = file
    upload = Upload.objects.create(
        kind=kind,
        name=name,
        size=size,
        sha256=hashlib.file_digest(content, "sha256").hexdigest(),
        unpacked_size=unpacked_size(file),
        language=translation.get_language() or "en",
        uploaded_by=by,
        uploaded_at=clock.wall_time(),
    )
    storage.store(upload, file)
    audit.record(by, gettext_noop("Uploaded a file"), name, upload=upload.pk, kind=kind, sha256=upload.sha256)
    work.begin(upload, State.CHECKING)
    return upload


@transaction.atomic
def take(upload_id: int, by: User) -> Upload:
    """Take in a checked file of accounts or applications. It is checked again as it goes in."""
    upload = _locked(upload_id, State.READY)
    if upload.needs_approval:
        raise Refused(_("Taking this file in needs a second person."))
    upload.ordered_by = by
    work.begin(upload, State.TAKING)
    return upload


@transaction.atomic
def propose_taking(upload_id: int, by: User, reason: str) -> list[Approval]:
    """Ask for the approval of checked opening lots, or of each year that a file of calendar days changes."""
    upload = _locked(upload_id, State.READY)
    if not upload.needs_approval:
        raise Refused(_("Taking this file in needs no approval."))
    upload.ordered_by = by
    changes: list[Change] = [TakeOpeningLots(upload.pk)]
    if upload.kind == Upload.Kind.CALENDAR:
        # A proposal holds a whole year, and must not undo what was changed in it since the preview.
        work.begin(upload, State.CHECKING, at_once=True)
        if upload.state != State.READY:
            return []
        changes = [CalendarChange(each["year"], each["closures"]) for each in upload.summary["years"]]
    upload.state = State.PROPOSED
    upload.save()
    approvals = [propose(change, by, reason) for change in changes]
    upload.approvals.set(approvals)
    return approvals


@transaction.atomic
def discard(upload_id: int, by: User) -> None:
    """Delete the content of a file that was not taken in. Its record stays."""
    upload = _locked(upload_id, *Upload.DISCARDABLE)
    upload.pieces.all().delete()
    upload.problems.all().delete()
    upload.state, upload.summary = State.DISCARDED, {}
    upload.save()
    audit.record(by, gettext_noop("Discarded a file"), upload.name, upload=upload.pk)


def _locked(upload_id: int, *states: str) -> Upload:
    upload = Upload.objects.select_for_update().get(pk=upload_id)
    if upload.state not in states:
        raise Refused(_("This has been dealt with already."))
    return upload
