"""Calling a meeting, calling it off, and closing it with its result."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from core.problems import BadInput, Problem, Refused
from funds.calendar import Calendar
from funds.deadlines import months_after
from funds.models import Fund
from funds.operations import load_calendar
from registry.disclosure.recalls import recall_for_meeting
from registry.models import Account, Meeting, MeetingItem
from registry.rare.meetings.stages import BEFORE_THE_COUNT, Stage, is_final, locked_at
from registry.rare.meetings.tally import Tally, tally_of
from registry.rare.meetings.thresholds import NOTICE, TO_CALL, reaches, second_meeting_days, share_of
from registry.rare.meetings.votes import Electorate
from registry.rare.side_pocket.classes import side_classes

MOST_ITEMS = 20


@dataclass
class Call:
    """`items` are titles, and whether each is special. Holders who convene give their accounts, and a day."""

    fund: str
    record_on: date
    held_on: date
    items: list[tuple[str, bool]]
    arrangements: str
    convener: str = Meeting.Convener.MANAGER.value
    concerns_side_pocket: bool = False
    follows: int | None = None
    asked_by: list[str] = field(default_factory=list)
    asked_on: date | None = None


def may_be_held_again(meeting: Meeting) -> bool:
    if not meeting.decided_on or meeting.follows_id or tally_of(meeting).has_quorum:
        return False
    return not meeting.sequels.filter(called_off_on=None).exists()


def check_call(call: Call, today: date) -> None:
    first = Meeting.objects.get(pk=call.follows) if call.follows else None
    if first and not may_be_held_again(first):
        raise Refused(_("Only a first meeting that lacked its quorum is called again, and only once."))
    calendar = load_calendar()
    problems = [*_of_business(call, first), *_of_days(call, first, today, calendar)]
    if call.convener == Meeting.Convener.HOLDERS and not first:
        problems += _of_callers(call)
    elif call.asked_by:
        problems.append(Problem(_("Accounts are given only when holders convene the meeting."), field="asked_by"))
    if problems:
        raise BadInput(problems)


def _of_business(call: Call, first: Meeting | None) -> Iterator[Problem]:
    if not Fund.objects.filter(code=call.fund, launch=Fund.Launch.GOES_AHEAD).exists():
        yield Problem(_("This fund’s contract has not taken effect."), field="fund")
    titles = [title for title, _is_special in call.items]
    if not 1 <= len(titles) <= MOST_ITEMS or len(set(titles)) < len(titles):
        yield Problem(_("Give from 1 to %(most)s items, each of them once.") % {"most": MOST_ITEMS}, field="special")
    if first:
        business = (first.fund_id, list(first.items.values_list("title", "is_special")), first.concerns_side_pocket)
        if (call.fund, call.items, call.concerns_side_pocket) != business:
            yield Problem(_("A second meeting has the fund and the items of the first."))
    elif call.concerns_side_pocket and not side_classes(call.fund, call.record_on):
        yield Problem(_("This fund has no side pocket on the record date."), field="concerns_side_pocket")


def _of_days(call: Call, first: Meeting | None, today: date, calendar: Calendar) -> Iterator[Problem]:
    earliest, latest = today + NOTICE, months_after(today, 12)
    if call.held_on < earliest:
        yield Problem(_("With 30 days’ notice, the earliest day is %(day)s.") % {"day": earliest}, field="held_on")
    elif call.held_on > latest:
        yield Problem(_("Choose a day up to %(day)s.") % {"day": latest}, field="held_on")
    if first and not (days := second_meeting_days(first.held_on))[0] <= call.held_on <= days[1]:
        cause = _("A second meeting is held from %(first)s to %(last)s.") % {"first": days[0], "last": days[1]}
        yield Problem(cause, field="held_on")
    if Meeting.objects.filter(fund=call.fund, held_on=call.held_on, called_off_on=None).exists():
        yield Problem(_("This fund has a meeting on that day already."), field="held_on")
    if first and call.record_on == first.record_on:
        return
    if call.record_on < today or not calendar.is_working_day(call.record_on):
        yield Problem(_("The record date is a working day, today or later."), field="record_on")
    elif calendar.after(call.record_on) > call.held_on:
        yield Problem(_("The record date is at least one working day before the meeting."), field="record_on")


def _of_callers(call: Call) -> Iterator[Problem]:
    known = set(Account.objects.filter(number__in=call.asked_by).values_list("number", flat=True))
    if unknown := [number for number in call.asked_by if number not in known]:
        yield Problem(_("These are not fund accounts: %(list)s") % {"list": ", ".join(unknown)}, field="asked_by")
    elif not call.asked_on or not is_final(call.asked_on):
        yield Problem(_("Give the day of their request. Its run must have been released."), field="asked_on")
    else:
        electorate = Electorate.on(call.fund, call.asked_on, with_side_pocket=call.concerns_side_pocket)
        pockets = list(zip(electorate.votes_of(call.asked_by), electorate.total(), strict=True))
        for held, total in pockets if call.concerns_side_pocket else pockets[:1]:
            if not reaches(held, total, TO_CALL):
                cause = _("These holders had %(share)s of the votes that day, and it takes a tenth.")
                yield Problem(cause % {"share": share_of(held, total)}, field="asked_by")


@transaction.atomic
def call_meeting(call: Call, today: date) -> Meeting:
    check_call(call, today)
    meeting = Meeting.objects.create(
        fund_id=call.fund,
        convener=Meeting.Convener(call.convener),
        called_on=today,
        record_on=call.record_on,
        held_on=call.held_on,
        concerns_side_pocket=call.concerns_side_pocket,
        arrangements=call.arrangements,
        follows_id=call.follows,
    )
    MeetingItem.objects.bulk_create(
        MeetingItem(meeting=meeting, number=number, title=title, is_special=is_special)
        for number, (title, is_special) in enumerate(call.items, 1)
    )
    return meeting


@transaction.atomic
def call_off(meeting_id: int, today: date) -> None:
    """Not once voting has ended, when it would bury a result."""
    meeting = locked_at(meeting_id, today, *BEFORE_THE_COUNT)
    meeting.called_off_on = today
    meeting.save(update_fields=["called_off_on"])
    recall_for_meeting(meeting)


@transaction.atomic
def decide(meeting_id: int, seen: Tally, today: date) -> None:
    meeting = locked_at(meeting_id, today, Stage.COUNTING)
    if tally_of(meeting) != seen:
        raise Refused(_("The count has changed since it was shown. Look at it again."))
    meeting.decided_on, meeting.result = today, asdict(seen)
    meeting.save(update_fields=["decided_on", "result"])
