"""Counting a meeting's ballots, in one query however many there are."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from django.utils.translation import gettext as _

from core.db import fetch
from core.json_values import restore
from core.money import ZERO
from registry.models import Ballot, Meeting
from registry.rare.meetings.thresholds import ORDINARY, QUORUM, SECOND_QUORUM, SPECIAL, reaches, share_of
from registry.rare.meetings.votes import Electorate

Choice = Ballot.Choice

# A holder's own ballots outrank a proxy's, and then the last day's count. Where those differ, the holder abstains.
VOTERS = """
    SELECT account_id, max(main_votes) AS main, max(side_votes) AS side, ARRAY[{choices}] AS choices
    FROM (SELECT *, rank() OVER (PARTITION BY account_id ORDER BY channel = 'proxy', received_on DESC) AS standing
          FROM registry_ballot WHERE meeting_id = %(meeting)s AND set_aside_at IS NULL AND {accounts}) ranked
    WHERE standing = 1 GROUP BY account_id"""
AGREED = """CASE WHEN bool_and(choices[{0}] = 'for') THEN 'for'
                 WHEN bool_and(choices[{0}] = 'against') THEN 'against' ELSE 'abstain' END"""


@dataclass(frozen=True)
class Count:
    """One item's votes in one pocket."""

    in_favour: Decimal
    against: Decimal
    abstaining: Decimal

    @property
    def present(self) -> Decimal:
        return self.in_favour + self.against + self.abstaining

    @property
    def support(self) -> str:
        return share_of(self.in_favour, self.present)


@dataclass(frozen=True)
class Pocket:
    """`counts` has one for each item."""

    is_side: bool
    total: Decimal
    holders: int
    counts: list[Count]

    @property
    def present(self) -> Decimal:
        return self.counts[0].present

    @property
    def turnout(self) -> str:
        return share_of(self.present, self.total)

    @property
    def name(self) -> str:
        return _("Side pocket") if self.is_side else _("Main pocket")


@dataclass(frozen=True)
class Outcome:
    number: int
    title: str
    majority: Fraction
    counts: list[tuple[Pocket, Count]]
    is_passed: bool


@dataclass(frozen=True)
class Tally:
    """Each pocket must reach the quorum and each majority by itself. `items` are titles, and whether special."""

    is_second: bool
    items: list[tuple[str, bool]]
    pockets: list[Pocket]

    @property
    def quorum(self) -> Fraction:
        return SECOND_QUORUM if self.is_second else QUORUM

    @property
    def has_quorum(self) -> bool:
        return all(reaches(pocket.present, pocket.total, self.quorum) for pocket in self.pockets)

    @property
    def has_side_pocket(self) -> bool:
        return len(self.pockets) > 1

    def outcomes(self) -> Iterator[Outcome]:
        for place, (title, is_special) in enumerate(self.items):
            majority = SPECIAL if is_special else ORDINARY
            counts = [(pocket, pocket.counts[place]) for pocket in self.pockets]
            has_majority = all(reaches(count.in_favour, count.present, majority) for _pocket, count in counts)
            yield Outcome(place + 1, title, majority, counts, self.has_quorum and has_majority)


def _voters(items: int, accounts: str) -> str:
    return VOTERS.format(choices=", ".join(map(AGREED.format, range(1, items + 1))), accounts=accounts)


def tally_of(meeting: Meeting) -> Tally:
    """As it was approved, or else as the ballots stand now."""
    if meeting.result:
        approved: Tally = restore(meeting.result, Tally)
        return approved
    items = list(meeting.items.values_list("title", "is_special"))
    alike = fetch(
        f"""SELECT choices, sum(main), count(*) FILTER (WHERE main > 0), sum(side), count(*) FILTER (WHERE side > 0)
            FROM ({_voters(len(items), "true")}) voters GROUP BY choices""",
        {"meeting": meeting.pk},
    )
    total = Electorate.of(meeting).total()
    pockets = [_pocket(False, total.main, [row[:3] for row in alike], len(items))]
    if total.side:
        pockets.append(_pocket(True, total.side, [(row[0], *row[3:]) for row in alike], len(items)))
    return Tally(meeting.follows_id is not None, items, pockets)


def _pocket(is_side: bool, total: Decimal, alike: list[tuple[list[str], Decimal, int]], items: int) -> Pocket:
    def cast(place: int, choice: str) -> Decimal:
        return sum((votes for choices, votes, _holders in alike if choices[place] == choice), ZERO)

    counts = [Count(cast(at, Choice.FOR), cast(at, Choice.AGAINST), cast(at, Choice.ABSTAIN)) for at in range(items)]
    return Pocket(is_side, total, sum(holders for _choices, _votes, holders in alike), counts)


def counted_for(meeting: Meeting, account: str) -> list[Choice]:
    """What one holder's ballots come to on each item. It is empty if the holder is not present."""
    voter = _voters(meeting.items.count(), "account_id = %(account)s")
    return [Choice(each) for row in fetch(voter, {"meeting": meeting.pk, "account": account}) for each in row[3]]
