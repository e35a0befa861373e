"""Drafting each event's notice, once."""

from datetime import date

from celery import shared_task
from django.db import transaction
from django.utils import translation

from core import clock
from funds.models import Notice
from funds.notices import draft_notice
from registry.disclosure.closes import record_closes
from registry.disclosure.events import Event, Scope, events_of
from registry.models import DraftedEvent, Registrar

# Each takes a pass over the positions, so a long backlog is worked off without holding a worker for long.
CLOSES_A_TURN = 10


def draft_notices(today: date) -> list[Notice]:
    """Draft for the events that are new, and give their notices."""
    events = sorted(events_of(Scope(today)), key=lambda event: event.day)
    drafted = DraftedEvent.objects.in_bulk([event.key for event in events])
    return [_draft(event) for event in events if event.key not in drafted]


@transaction.atomic
def _draft(event: Event) -> Notice:
    DraftedEvent.objects.get_or_create(key=event.key)
    with translation.override("zh-hans"):
        chinese = event.write()
    with translation.override("en"):
        title, body = event.write()
    return draft_notice(event.fund, event.kind, *chinese, event=event.key, title_en=title, body_en=body)


@shared_task(name="registry.keep_disclosing")  # type: ignore[untyped-decorator]
def keep_disclosing() -> None:
    """Beat's task."""
    if Registrar.objects.exists():
        draft_notices(clock.today())
        record_closes(CLOSES_A_TURN)
