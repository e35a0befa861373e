"""Making an approved notice public, at once or at its set time."""

from datetime import datetime

from django.db import transaction
from django.utils.translation import gettext_noop

from core import audit
from funds.models import Fund, Notice
from funds.notices.drafts import subject_of


def release(notice: Notice, now: datetime) -> None:
    """For a locked notice that has passed every review. It is dated when it appears, and never earlier."""
    if notice.publish_at and notice.publish_at > now:
        notice.state = Notice.State.SCHEDULED
    else:
        notice.state, notice.published_at = Notice.State.PUBLISHED, now
        if notice.kind in Notice.LEGAL and not notice.corrects_id:
            # The fund's lock keeps two documents from taking one number.
            fund = Fund.objects.select_for_update(no_key=True).get(pk=notice.fund_id)
            notice.version = fund.notices.published().filter(kind=notice.kind, corrects=None).count() + 1
        audit.record(None, gettext_noop("Published a notice"), subject_of(notice))
    notice.save()


@transaction.atomic
def publish_due(now: datetime) -> None:
    due = Notice.objects.filter(state=Notice.State.SCHEDULED, publish_at__lte=now)
    for notice in due.select_for_update(skip_locked=True).order_by("publish_at", "id"):
        release(notice, now)
