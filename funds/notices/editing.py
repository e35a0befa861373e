"""Changing a notice that is not published yet."""

from collections.abc import Collection, Sequence
from hashlib import sha256

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit
from core.models import User
from core.problems import BadInput, Problem, Refused
from funds.models import Attachment, Fund, Notice
from funds.notices.drafts import draft_notice, subject_of, wording
from funds.notices.pdf import safe_name, why_not_attach
from funds.notices.review import back_to_draft, locked

MOST_FILES = 10

# Each is a name and its bytes.
Files = Sequence[tuple[str, bytes]]


@transaction.atomic
def write_notice(
    fund: Fund, kind: str, by: User, *, event: str = "", corrects: Notice | None = None, files: Files = (), **text: str
) -> Notice:
    """A person's new draft, with its files. `text` is what `wording` takes."""
    if event and Notice.objects.filter(event=event).exists():
        raise Refused(_("Someone has started the notice for this duty meanwhile. Find it in the list of notices."))
    notice = draft_notice(fund, kind, event=event, corrects=corrects, by=by, **text)
    _attach(notice, files)
    return notice


@transaction.atomic
def edit_notice(
    notice_id: int, revision: int, by: User, *, files: Files = (), remove: Collection[int] = (), **text: str
) -> Notice:
    """Any change makes it a draft again. Saving it as it is leaves its reviews standing."""
    notice, fields = locked(notice_id, revision), wording(**text)
    if not files and not remove and _has(notice, fields):
        return notice
    notice.edited_by = by
    _rewrite(notice, fields, by)
    notice.attachments.filter(pk__in=remove).delete()
    _attach(notice, files)
    audit.record(by, gettext_noop("Edited a notice"), subject_of(notice))
    return notice


def redraft(notice: Notice, fields: dict[str, str]) -> None:
    """The system's own edit of a locked, unpublished notice. `fields` are from `wording`."""
    if not _has(notice, fields):
        _rewrite(notice, fields, None)
        audit.record(None, gettext_noop("Edited a notice"), subject_of(notice))


@transaction.atomic
def discard(notice_id: int, revision: int, by: User) -> None:
    notice = locked(notice_id, revision)
    if notice.state != Notice.State.DRAFT:
        raise Refused(_("It has been sent for review already."))
    audit.record(by, gettext_noop("Discarded a draft notice"), subject_of(notice))
    notice.delete()


def _has(notice: Notice, fields: dict[str, str]) -> bool:
    return all(getattr(notice, name) == value for name, value in fields.items())


def _rewrite(notice: Notice, fields: dict[str, str], by: User | None) -> None:
    # First, as the database lets only a draft's text be changed.
    back_to_draft(notice, by)
    for name, value in fields.items():
        setattr(notice, name, value)
    notice.save()


def _attach(notice: Notice, files: Files) -> None:
    causes = [f"{name}: {cause}" for name, content in files if (cause := why_not_attach(content))]
    if notice.attachments.count() + len(files) > MOST_FILES:
        causes.append(_("A notice has at most %(most)s files.") % {"most": MOST_FILES})
    if causes:
        raise BadInput(Problem(cause, field="files") for cause in causes)
    for name, content in files:
        Attachment.objects.create(
            notice=notice, name=safe_name(name), size=len(content), sha256=sha256(content).hexdigest(), content=content
        )
