"""Holders' meetings: the bounds, whose vote counts, and the way to a published result."""

from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
from django.db import DatabaseError, transaction

from core.approvals import approve, propose, withdraw
from core.problems import Refused
from custody.registers import registers_of
from funds.models import Fund, Notice, ShareClass
from funds.notices.review import send_for_review
from registry.changes.meetings import CallOffMeeting, DecideMeeting
from registry.disclosure.board import Board
from registry.inbox.sweeps import plan_sweeps, sweep_on
from registry.models import Account, Ballot, Message
from registry.rare.meetings.ballots import set_aside
from registry.rare.meetings.stages import Stage, stage_of
from registry.rare.meetings.tally import Count, Pocket, Tally, counted_for, tally_of
from registry.rare.meetings.thresholds import least_reaching, share_of
from registry.rare.meetings.votes import Electorate
from registry.rare.side_pocket.opening import Opening, open_side_pocket
from registry.verify import verify
from tests.meetings import FUND, HELD_ON, ITEMS, Assembly
from tests.office import FIRST_DAY

DAY = timedelta(days=1)


@pytest.fixture
def assembly(db, monkeypatch, english):
    yield Assembly(monkeypatch)
    assert verify() == []


def pocket(total, *votes, is_side=False):
    return Pocket(is_side, Decimal(total), 1, [Count(*map(Decimal, votes))])


def figures(tally):
    return [[(str(c.in_favour), str(c.against), str(c.abstaining)) for c in each.counts] for each in tally.pockets]


def passed(tally):
    return [outcome.is_passed for outcome in tally.outcomes()]


def refused(words):
    return pytest.raises(Refused, match=words)


@pytest.mark.parametrize(
    ("is_second", "total", "enough"),
    [
        (False, "3000.00", "1500.00"),
        (False, "3000.01", "1500.01"),
        (True, "3000.00", "1000.00"),
        (True, "1000.00", "333.34"),
        (True, "9999999999999999.99", "3333333333333333.33"),
    ],
)
def test_the_quorum_is_met_on_its_bound_and_missed_a_hundredth_below(is_second, total, enough):
    for present, expected in ((Decimal(enough), True), (Decimal(enough) - Decimal("0.01"), False)):
        tally = Tally(is_second, [("Item", False)], [pocket(total, present, 0, 0)])
        assert (tally.has_quorum, passed(tally)) == (expected, [expected])
    assert least_reaching(Decimal(total), tally.quorum) == Decimal(enough)


@pytest.mark.parametrize(
    ("is_special", "present", "enough"),
    [
        (False, "3000.00", "1500.00"),
        (False, "3000.01", "1500.01"),
        (True, "3000.00", "2000.00"),
        (True, "1000.00", "666.67"),
        (True, "9999999999999999.99", "6666666666666666.66"),
    ],
)
def test_a_majority_is_met_on_its_bound_and_abstentions_count_as_present(is_special, present, enough):
    for in_favour, expected in ((Decimal(enough), True), (Decimal(enough) - Decimal("0.01"), False)):
        count = pocket(present, in_favour, 0, Decimal(present) - in_favour)
        assert passed(Tally(False, [("Item", is_special)], [count])) == [expected]


def test_a_percentage_never_looks_like_a_bound_that_was_missed():
    assert [share_of(Decimal(part), Decimal(6_000_000)) for part in ("2999999.99", "3000000")] == ["49.99%", "50.00%"]
    assert not Tally(False, [("Item", False)], [pocket(0, 0, 0, 0)]).has_quorum


def test_a_meeting_from_its_notice_to_its_result(assembly):
    Account.objects.filter(number__in=["1", "4", "5"]).update(email="holder@example.com")
    # Orders of the record date are registered the day after: the seller votes, and the buyer does not.
    assembly.office.apply("4", "redeem", "015008", "500000")
    assembly.office.apply("5", "purchase", "015008", "500000")
    meeting = assembly.call()
    with refused("Its notice is to be published"):
        assembly.vote("1", "for for")
    notice = assembly.publish("call")
    assert "Item 2, ordinary resolution: Change the \\*scope\\*" in notice.body_en
    assert "议案 1（特别决议）" in notice.body
    with refused("Waiting for the record date"):
        assembly.vote("1", "for for")
    assembly.clear()

    for _turn in range(2):
        plan_sweeps(assembly.today)
        while sweep_on():
            pass
    assert sorted(Message.objects.filter(kind="meeting").values_list("account", flat=True)) == ["1", "4"]
    [owed] = registers_of(Fund.objects.filter(code=FUND), assembly.today)
    assert (owed.day, owed.occasion, owed.is_ready) == (FIRST_DAY, "meeting", True)

    with refused("no shares with a vote"):
        assembly.vote("5", "for for")
    assembly.vote("1", "for for")
    assembly.paper("4", "for unclear")
    assembly.paper("2", "against against", proxy="A bank")
    assert (tally_of(meeting).has_quorum, passed(tally_of(meeting))) == (False, [False, False])
    with refused("Voting is open"):
        propose(DecideMeeting(meeting.pk, tally_of(meeting)), assembly.operator)

    assembly.today = HELD_ON
    assembly.vote("W1", "against against")
    assembly.today += DAY
    with refused("Votes are being counted"):
        assembly.vote("W2", "for for")
    with refused("received from 2025-06-09 to 2025-07-09"):
        assembly.paper("3", "for for")
    with refused("Votes are being counted"):
        assembly.put_through(CallOffMeeting(meeting.pk))
    early = propose(DecideMeeting(meeting.pk, tally_of(meeting)), assembly.operator)
    assembly.paper("W2", "for for", received_on=HELD_ON)
    assembly.paper("W3", "for for", received_on=HELD_ON)
    assembly.paper("3", "abstain for", received_on=HELD_ON)
    with refused("Things have changed"):
        approve(early.pk, assembly.reviewer)
    withdraw(early.pk, assembly.operator)

    tally = assembly.decide()
    assert figures(tally) == [[("4000000.00", "1999999.99", "0.01"), ("3000000.01", "1999999.99", "1000000.00")]]
    assert (tally.pockets[0].total, tally.pockets[0].holders, passed(tally)) == (6_000_000, 7, [True, True])
    result = assembly.publish("result").body_en
    assert "For / against / abstaining: 4,000,000.00 (66.66%) / 1,999,999.99 / 0.01" in result
    with refused("The result is approved"):
        assembly.paper("W1", "for for", received_on=HELD_ON)
    with refused("lacked its quorum"):
        assembly.call(follows=meeting.pk, held_on=date(2025, 10, 9))
    for tamper in (lambda: Ballot.objects.update(choices=["for", "for"]), Ballot.objects.all().delete, meeting.save):
        with pytest.raises(DatabaseError), transaction.atomic():
            tamper()


def test_which_of_several_ballots_counts(assembly):
    meeting = assembly.open_voting()
    yesterday = assembly.today - DAY
    assembly.vote("1", "against against")
    assembly.vote("1", "for abstain")
    assembly.paper("2", "against for", received_on=yesterday)
    assembly.paper("2", "for against", proxy="A bank")
    assembly.paper("3", "for for")
    assembly.paper("3", "against against", received_on=yesterday)
    assembly.paper("4", "for for")
    own = assembly.vote("4", "for against")
    assembly.paper("W1", "against against", proxy="A bank", received_on=yesterday)
    assembly.paper("W1", "for against", proxy="A broker")
    assembly.paper("W2", "against for", proxy="A bank")
    mistyped = assembly.paper("W2", "for for", reference="X")
    with refused("entered for this account already"):
        assembly.paper("W2", "for for", reference="X")
    set_aside(mistyped, "Unsigned", assembly.operator, assembly.today)
    with refused("Only the holder"):
        set_aside(own, "Unwanted", assembly.operator, assembly.today)
    for choices in ("for", "for for for", "for maybe"):
        with refused("one choice for each item"):
            assembly.paper("W3", choices)

    assert {each: " ".join(counted_for(meeting, each)) for each in ("1", "2", "3", "4", "W1", "W2", "W3")} == {
        "1": "for abstain",
        "2": "against for",
        "3": "for for",
        "4": "for abstain",
        "W1": "for against",
        "W2": "against for",
        "W3": "",
    }
    counts = [("3000000.01", "1999999.99", "0.00"), ("2000000.00", "1000000.00", "2000000.00")]
    assert figures(tally_of(meeting)) == [counts]


def test_a_second_meeting_needs_a_third_and_is_held_after_three_to_six_months(assembly):
    first = assembly.open_voting()
    for account in ("1", "2", "4"):
        assembly.vote(account, "for for")
    tally = assembly.decide()
    assert (str(tally.pockets[0].present), tally.has_quorum, passed(tally)) == ("2999999.99", False, [False, False])
    assert "may be held from 2025-10-09 to 2026-01-09" in assembly.drafted("result").body_en

    again = {"follows": first.pk, "record_on": FIRST_DAY}
    for day in (date(2025, 10, 8), date(2026, 1, 10)):
        with refused("from 2025-10-09 to 2026-01-09"):
            assembly.call(**again, held_on=day)
    with refused("the items of the first"):
        assembly.call(**again, held_on=date(2025, 10, 9), items=ITEMS[:1])
    assembly.put_through(CallOffMeeting(assembly.call(**again, held_on=date(2026, 1, 9)).pk))
    second = assembly.call(**again, held_on=date(2025, 10, 9))
    with refused("only once"):
        assembly.call(**again, held_on=date(2025, 10, 10))
    assembly.publish("call")
    assembly.vote("1", "for for")
    assembly.vote("2", "for against")
    assert (tally_of(second).quorum, tally_of(second).has_quorum) == (Fraction(1, 3), False)
    assembly.vote("3", "against against")
    assert passed(assembly.decide()) == [True, True]


def test_a_call_is_checked_and_a_late_notice_opens_no_vote(assembly):
    by_holders = {"convener": "holders", "asked_on": date(2025, 6, 6)}
    for wrong, cause in (
        ({"held_on": HELD_ON - DAY}, "earliest day is 2025-07-09"),
        ({"record_on": date(2025, 6, 14)}, "a working day, today or later"),
        ({"record_on": date(2025, 6, 6)}, "a working day, today or later"),
        ({"record_on": HELD_ON}, "before the meeting"),
        ({"items": []}, "from 1 to 20 items"),
        ({"concerns_side_pocket": True}, "no side pocket"),
        ({**by_holders, "asked_by": ["3"]}, "had 0.00% of the votes"),
        ({**by_holders, "asked_by": ["1", "nobody"]}, "not fund accounts: nobody"),
    ):
        with refused(cause):
            assembly.call(**wrong)
    meeting = assembly.call(**by_holders, asked_by=["1"])
    [duty] = [each for each in Board(assembly.today).duties() if each.kind == Notice.Kind.MEETING]
    assert duty.due_on == FIRST_DAY
    assembly.clear()
    assembly.publish("call")
    assert stage_of(meeting, assembly.today) == Stage.ANNOUNCED_LATE
    with refused("Not announced 30 days ahead"):
        assembly.vote("1", "for for")
    assembly.put_through(CallOffMeeting(meeting.pk))
    assert "will not be held" in assembly.drafted("off").body_en
    assert registers_of(Fund.objects.filter(code=FUND), assembly.today) == []

    unannounced = assembly.call(held_on=HELD_ON + 7 * DAY)
    notice = assembly.drafted("call")
    send_for_review(notice.pk, notice.revision, assembly.publisher)
    assembly.put_through(CallOffMeeting(unannounced.pk))
    assert [(each.pk, each.state) for each in Board(assembly.today).outdated()] == [(notice.pk, "draft")]


def test_the_side_pocket_counts_apart_and_only_when_it_is_concerned(assembly):
    assembly.office.apply("5", "purchase", "015009", "500000")
    assembly.clear()
    codes = {"015008": "915008", "015009": "915009"}
    figures_given = {"book_value": Decimal(100_000), "net_assets": Decimal(6_500_000)}
    open_side_pocket(Opening(FUND, assembly.today, assets="A bond", grounds="Default", codes=codes, **figures_given))
    assembly.office.apply("6", "purchase", "015009", "500000")
    assembly.office.apply("7", "purchase", "015009", "1000000")
    assembly.clear()
    meeting = assembly.open_voting(held_on=HELD_ON + 7 * DAY, concerns_side_pocket=True)
    assert Electorate.of(meeting).total() == (8_000_000, 6_500_000)
    assert Electorate.on(FUND, meeting.record_on, with_side_pocket=False).total() == (8_000_000, 0)

    for account, choices in (("6", "for for"), ("7", "for for"), ("1", "for for"), ("W1", "for for")):
        assembly.vote(account, choices)
    assembly.vote("W2", "against for")
    assert [each.turnout for each in tally_of(meeting).pockets] == ["56.25%", "46.15%"]
    assert not tally_of(meeting).has_quorum
    assembly.vote("5", "against against")
    tally = assembly.decide()
    assert [each.counts[0].support for each in tally.pockets] == ["70.00%", "57.14%"]
    assert (tally.has_quorum, passed(tally)) == (True, [False, True])
    assert "Votes present · Side pocket: 3,500,000.00 (53.84%)" in assembly.drafted("result").body_en


def test_a_share_with_a_par_of_100_is_100_votes(assembly):
    ShareClass.objects.filter(code="015009").update(par=100)
    electorate = Electorate.on(FUND, FIRST_DAY, with_side_pocket=False)
    assert electorate.votes_of(["1"]) == (40_600_000, 0)
    assert electorate.total() == (Decimal("144599999.01"), 0)
