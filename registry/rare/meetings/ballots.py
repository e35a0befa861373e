"""Casting a ballot in the portal, and entering or setting aside one that came on paper."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit, clock
from core.models import User
from core.problems import BadInput, Problem, Refused
from core.tables.kinds import PLACEHOLDERS, tidy
from registry.models import Account, Ballot, Meeting
from registry.rare.meetings.stages import Stage, announced_on, locked_at
from registry.rare.meetings.votes import Electorate

Channel = Ballot.Channel
NO_PROXY = PLACEHOLDERS | {"本人", "否", "self", "no"}


@transaction.atomic
def vote(meeting_id: int, choices: Sequence[str], by: User, today: date) -> Ballot:
    """A holder's own vote, which takes the place of their earlier one in the portal."""
    meeting = locked_at(meeting_id, today, Stage.VOTING)
    earlier = meeting.ballots.filter(account=by.account, channel=Channel.PORTAL, set_aside_at=None)
    earlier.update(set_aside_at=clock.wall_time())
    ballot = _store(meeting, by.account, choices, by, channel=Channel.PORTAL, received_on=today)
    audit.record(by, gettext_noop("Voted at a meeting"), f"{meeting} {by.account}", ballot=ballot.pk)
    return ballot


@transaction.atomic
def enter_ballot(
    meeting_id: int,
    account: str,
    choices: Sequence[str],
    by: User,
    today: date,
    *,
    received_on: date,
    reference: str,
    proxy: str = "",
) -> Ballot:
    """One that arrived in time can be entered until the result is approved."""
    meeting = locked_at(meeting_id, today, Stage.VOTING, Stage.COUNTING)
    first, last = receiving_days(meeting, today)
    reference, proxy = reference.strip(), proxy_named(proxy)
    problems = []
    if not Account.objects.filter(number=account).exists():
        problems.append(Problem(_("No fund account has this number."), field="account"))
    if not first <= received_on <= last:
        problems.append(Problem(out_of_time(first, last), field="received_on"))
    if not reference:
        problems.append(Problem(_("Give the number under which the paper is filed."), field="reference"))
    elif meeting.ballots.filter(account=account, reference=reference, set_aside_at=None).exists():
        problems.append(Problem(_("This paper has been entered for this account already."), field="reference"))
    if problems:
        raise BadInput(problems)
    paper = {"received_on": received_on, "reference": reference, "proxy": proxy}
    ballot = _store(meeting, account, choices, by, channel=Channel.PROXY if proxy else Channel.PAPER, **paper)
    audit.record(by, gettext_noop("Entered a ballot"), f"{meeting} {account}", ballot=ballot.pk)
    return ballot


@transaction.atomic
def set_aside(ballot: Ballot, reason: str, by: User, today: date) -> None:
    """For a paper that is void or was entered wrongly. The holder's other ballots then count as if it never came."""
    meeting = locked_at(ballot.meeting_id, today, Stage.VOTING, Stage.COUNTING)
    if ballot.channel == Channel.PORTAL:
        raise Refused(_("Only the holder can change a vote that was cast in the portal."))
    if not reason.strip():
        raise BadInput([Problem(_("Say why it does not count."), field="reason")])
    standing = meeting.ballots.filter(pk=ballot.pk, set_aside_at=None)
    if not standing.update(set_aside_at=clock.wall_time(), set_aside_for=reason.strip()):
        raise Refused(_("This has been dealt with already."))
    subject = f"{meeting} {ballot.account_id}"
    audit.record(by, gettext_noop("Set a ballot aside"), subject, ballot=ballot.pk, reason=reason)


def proxy_named(text: str) -> str:
    """Empty for a word that says there was none, or the holder's own ballot would rank as a proxy's."""
    return "" if tidy(text).casefold() in NO_PROXY else text.strip()


def receiving_days(meeting: Meeting, today: date) -> tuple[date, date]:
    return announced_on(meeting) or meeting.called_on, min(today, meeting.held_on)


def out_of_time(first: date, last: date) -> str:
    return _("A ballot counts if it was received from %(first)s to %(last)s.") % {"first": first, "last": last}


def no_votes(meeting: Meeting) -> str:
    return _("This account had no shares with a vote on the record date, %(day)s.") % {"day": meeting.record_on}


def _store(meeting: Meeting, account: str, choices: Sequence[str], by: User, **how: Any) -> Ballot:
    if len(choices) != meeting.items.count() or not set(choices) <= set(Ballot.Choice.values):
        raise BadInput([Problem(_("A ballot has one choice for each item."))])
    votes = Electorate.of(meeting).votes_of([account])
    if not any(votes):
        raise BadInput([Problem(no_votes(meeting), field="account")])
    return meeting.ballots.create(
        account_id=account,
        choices=list(choices),
        main_votes=votes.main,
        side_votes=votes.side,
        entered_by=by,
        entered_at=clock.wall_time(),
        **how,
    )
