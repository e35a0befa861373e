"""How far a meeting has come. It follows from the day, the notices and the runs, so nothing has to move it on."""

from datetime import date

from django.db import models
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core.problems import Refused
from funds.models import Notice
from registry.dealings import last_released_day
from registry.models import Meeting
from registry.rare.meetings.thresholds import NOTICE
from registry.registrar import the_registrar


class Stage(models.TextChoices):
    UNANNOUNCED = "unannounced", gettext_lazy("Its notice is to be published")
    ANNOUNCED_LATE = "announced_late", gettext_lazy("Not announced 30 days ahead")
    ANNOUNCED = "announced", gettext_lazy("Waiting for the record date’s register")
    VOTING = "voting", gettext_lazy("Voting is open")
    COUNTING = "counting", gettext_lazy("Votes are being counted")
    DECIDED = "decided", gettext_lazy("The result is approved")
    CALLED_OFF = "called_off", gettext_lazy("Called off")


BEFORE_THE_COUNT = (Stage.UNANNOUNCED, Stage.ANNOUNCED_LATE, Stage.ANNOUNCED, Stage.VOTING)


def notice_key(meeting: Meeting, about: str) -> str:
    """`about` is "call", "result" or "off"."""
    return f"meeting:{meeting.pk}:{about}"


def published(meeting: Meeting, about: str) -> models.QuerySet[Notice]:
    return Notice.objects.published().filter(event=notice_key(meeting, about))


def notice_due(meeting: Meeting) -> date:
    return meeting.held_on - NOTICE


def announced_on(meeting: Meeting) -> date | None:
    return published(meeting, "call").values_list("published_at__date", flat=True).first()


def is_final(day: date) -> bool:
    """Whether nothing more can be dated on or before a working day."""
    return day <= last_released_day() or day < the_registrar().first_day


def stage_of(meeting: Meeting, today: date) -> Stage:
    if meeting.called_off_on:
        return Stage.CALLED_OFF
    if meeting.decided_on:
        return Stage.DECIDED
    day = announced_on(meeting)
    if (day or today) > notice_due(meeting):
        return Stage.ANNOUNCED_LATE
    if day is None:
        return Stage.UNANNOUNCED
    if not is_final(meeting.record_on):
        return Stage.ANNOUNCED
    return Stage.VOTING if today <= meeting.held_on else Stage.COUNTING


def locked_at(meeting_id: int, today: date, *stages: Stage) -> Meeting:
    """The meeting, if it is at one of these stages. Ballots and the result take turns at its lock."""
    meeting = Meeting.objects.select_for_update(no_key=True).get(pk=meeting_id)
    if (stage := stage_of(meeting, today)) not in stages:
        raise Refused(_("This can’t be done now. The meeting stands at: %(stage)s.") % {"stage": stage.label})
    return meeting
