"""Drafting each event's notice, and keeping its figures current."""

from datetime import date

from celery import shared_task
from django.db import transaction
from django.utils import translation

from core import clock
from funds.models import Notice
from funds.notices import draft_notice
from funds.notices.drafts import wording
from funds.notices.editing import redraft
from registry.disclosure.closes import record_closes
from registry.disclosure.events import Event, Scope, events_of
from registry.disclosure.wording import with_facts_of
from registry.models import DraftedEvent, Registrar

# Each takes a pass over the positions, so a long backlog is worked off without holding a worker for long.
CLOSES_A_TURN = 10


def draft_notices(today: date) -> list[Notice]:
    """Draft for the events that are new or were recalled, and give the notices that are new."""
    # Read before the events, so that one recalled in between is left to the next turn, with its new facts.
    drafted = set(DraftedEvent.objects.values_list("key", flat=True))
    events = sorted(events_of(Scope(today)), key=lambda event: event.day)
    untouched = Notice.objects.filter(state=Notice.State.DRAFT, edited_by=None).values_list("event", flat=True)
    settled = drafted - set(untouched)
    return [notice for event in events if event.key not in settled and (notice := _draft(event))]


@transaction.atomic
def _draft(event: Event) -> Notice | None:
    _mark, is_unmarked = DraftedEvent.objects.get_or_create(key=event.key)
    with translation.override("zh-hans"):
        title, body = event.write()
    with translation.override("en"):
        title_en, body_en = event.write()
    notice = Notice.objects.select_for_update().filter(event=event.key).first()
    if notice is None and is_unmarked:
        return draft_notice(event.fund, event.kind, title, body, event=event.key, title_en=title_en, body_en=body_en)
    if notice is None or notice.state == Notice.State.PUBLISHED:
        return None
    if notice.edited_by_id is None:
        redraft(notice, wording(title, body, title_en, body_en))
    elif is_unmarked:
        body, body_en = with_facts_of(body, notice.body), notice.body_en and with_facts_of(body_en, notice.body_en)
        redraft(notice, wording(notice.title, body, notice.title_en, body_en))
    return None


@shared_task(name="registry.keep_disclosing")  # type: ignore[untyped-decorator]
def keep_disclosing() -> None:
    """Beat's task."""
    if Registrar.objects.exists():
        draft_notices(clock.today())
        record_closes(CLOSES_A_TURN)
