"""Calling a holders' meeting, calling it off, and approving its result."""

from dataclasses import dataclass

from django.utils.translation import gettext_noop

from core import clock
from core.approvals import Change, Line
from funds.models import Fund
from registry.models import Meeting
from registry.rare.meetings.calling import Call, call_meeting, call_off, decide
from registry.rare.meetings.tally import Tally, tally_of


def _fund_line(fund: Fund) -> Line:
    return Line(gettext_noop("Fund"), f"{fund.code} {fund}", f"{fund.code} {fund}")


def _item_line(number: int, title: str, is_special: bool) -> Line:
    label = gettext_noop("Special resolution") if is_special else gettext_noop("Ordinary resolution")
    return Line(label, "", f"{number}. {title}")


@dataclass
class CallMeeting(Change):
    kind = "meeting"
    title = gettext_noop("Call a holders’ meeting")
    call: Call

    def subject(self) -> str:
        return f"{self.call.fund} {self.call.held_on}"

    def compare(self) -> list[Line]:
        call = self.call
        first = Meeting.objects.get(pk=call.follows) if call.follows else None
        conveners = {
            Meeting.Convener.MANAGER.value: gettext_noop("Convened by the manager"),
            Meeting.Convener.CUSTODIAN.value: gettext_noop("Convened by the custodian"),
            Meeting.Convener.HOLDERS.value: gettext_noop("Convened by holders"),
        }
        side_pocket = gettext_noop("It votes too, and is counted apart") if call.concerns_side_pocket else ""
        lines = [
            _fund_line(Fund.objects.get(code=call.fund)),
            Line(gettext_noop("Convener"), "", conveners[call.convener], in_words=True),
            Line(gettext_noop("Accounts that call it"), "", " ".join(call.asked_by)),
            Line(gettext_noop("Day of their request"), "", str(call.asked_on) if call.asked_by else ""),
            Line(gettext_noop("The meeting that lacked a quorum"), "", str(first.held_on) if first else ""),
            Line(gettext_noop("Record date"), "", str(call.record_on)),
            Line(gettext_noop("Day of the meeting"), "", str(call.held_on)),
            Line(gettext_noop("Side pocket"), "", side_pocket, in_words=True),
            *(_item_line(number, *item) for number, item in enumerate(call.items, 1)),
            Line(gettext_noop("Arrangements"), "", call.arrangements),
        ]
        return [line for line in lines if line.after]

    def apply(self) -> None:
        call_meeting(self.call, clock.today())


@dataclass
class _AboutMeeting(Change):
    meeting_id: int

    def subject(self) -> str:
        return str(self._meeting())

    def _meeting(self) -> Meeting:
        return Meeting.objects.get(pk=self.meeting_id)


@dataclass
class CallOffMeeting(_AboutMeeting):
    kind = "meeting_called_off"
    title = gettext_noop("Call off a holders’ meeting")

    def compare(self) -> list[Line]:
        meeting = self._meeting()
        return [_fund_line(meeting.fund), Line(gettext_noop("Day of the meeting"), str(meeting.held_on), "")]

    def apply(self) -> None:
        call_off(self.meeting_id, clock.today())


@dataclass
class DecideMeeting(_AboutMeeting):
    """A ballot that changes the count after this was proposed makes it stale."""

    kind = "meeting_result"
    title = gettext_noop("Approve a meeting’s result")
    tally: Tally

    def compare(self) -> list[Line]:
        meeting = self._meeting()
        tally, lines = tally_of(meeting), [_fund_line(meeting.fund)]
        for pocket in tally.pockets:
            label = gettext_noop("Side pocket’s votes present") if pocket.is_side else gettext_noop("Votes present")
            lines.append(Line(label, "", f"{pocket.present:,.2f} / {pocket.total:,.2f} ({pocket.turnout})"))
        quorum = gettext_noop("Quorum reached") if tally.has_quorum else gettext_noop("No quorum")
        lines.append(Line(gettext_noop("Quorum"), "", quorum, in_words=True))
        for outcome, item in zip(tally.outcomes(), tally.items, strict=True):
            lines.append(_item_line(outcome.number, *item))
            for pocket, count in outcome.counts:
                main, side = gettext_noop("For / against / abstaining"), gettext_noop("The same in the side pocket")
                votes = f"{count.in_favour:,.2f} ({count.support}) / {count.against:,.2f} / {count.abstaining:,.2f}"
                lines.append(Line(side if pocket.is_side else main, "", votes))
            verdict = gettext_noop("Carried") if outcome.is_passed else gettext_noop("Not carried")
            lines.append(Line(gettext_noop("Result of the vote"), "", verdict, in_words=True))
        return lines

    def apply(self) -> None:
        decide(self.meeting_id, self.tally, clock.today())
