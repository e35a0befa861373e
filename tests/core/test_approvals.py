import json
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from datetime import date, datetime
from datetime import time as time_of_day
from decimal import Decimal
from typing import Literal, NamedTuple

import pytest
from django.core.serializers.json import DjangoJSONEncoder
from django.db import DatabaseError, IntegrityError, connection, transaction
from django.utils import translation
from django.utils.translation import gettext

from core import clock
from core.approvals import Change, Line, approve, change_of, decline, known_kinds, propose, withdraw
from core.json_values import restore
from core.models import Approval, AuditEvent, User
from core.problems import Refused
from core.roles import Role
from registry.locks import lock_register
from tests.web.cast import person


@dataclass
class AddLetter(Change):
    """Applying it twice shows."""

    title = "Add a letter"
    proposers = (Role.OPERATOR,)

    letter: str

    def subject(self):
        return self.letter

    def compare(self):
        return [Line(gettext("Role"), word(), word() + self.letter)]

    def apply(self):
        User.objects.filter(username="word").update(first_name=word() + self.letter)
        if User.objects.get(username="word").last_name:
            raise Refused("The word is sealed")


def word():
    return User.objects.get(username="word").first_name


def state_of(approval):
    return Approval.objects.get(pk=approval.pk).state


@pytest.fixture(autouse=True)
def operator(db, monkeypatch):
    monkeypatch.setattr(AddLetter, "kind", "add_letter", raising=False)
    monkeypatch.setitem(known_kinds(), "add_letter", AddLetter)
    person(username="word", first_name="a")
    with translation.override("en"):
        yield person("operator", username="olga")


@pytest.fixture
def reviewer():
    return person("reviewer", username="rui")


@pytest.fixture
def waiting(operator):
    return propose(AddLetter("b"), operator, "asked for")


def test_a_change_is_made_by_its_approval_and_both_steps_are_recorded(waiting, reviewer):
    assert (word(), waiting.lines, change_of(waiting)) == ("a", [["Role", "a", "ab", False]], AddLetter("b"))
    closed = approve(waiting.pk, reviewer, "fine")
    assert (word(), closed.state, closed.closed_by, closed.note) == ("ab", "approved", reviewer, "fine")
    details = {"approval": waiting.pk, "change": "Add a letter"}
    assert list(AuditEvent.objects.order_by("id").values_list("username", "action", "subject", "details")) == [
        ("olga", "Proposed", "b", details),
        ("rui", "Approved", "b", details),
    ]


def test_the_two_people_may_use_different_languages(operator, reviewer):
    with translation.override("zh-hans"):
        waiting = propose(AddLetter("b"), operator)
    assert approve(waiting.pk, reviewer).state == "approved"


@pytest.mark.parametrize("close", [approve, decline])
def test_nobody_decides_on_their_own_change_whatever_their_powers(close):
    almighty = person(*Role.values, is_superuser=True, is_staff=True)
    own = propose(AddLetter("b"), almighty)
    with pytest.raises(Refused, match="Nobody approves their own"):
        close(own.pk, almighty, "mine")
    assert (word(), state_of(own)) == ("a", "waiting")


@pytest.mark.parametrize("by_proposer", [True, False])
def test_the_database_refuses_an_approval_without_a_second_person(waiting, operator, by_proposer):
    with pytest.raises(IntegrityError, match="approved_by_another"):
        Approval.objects.update(state="approved", closed_by=operator if by_proposer else None)


def test_the_database_keeps_what_was_proposed_and_decided(waiting, reviewer):
    def refused(**values):
        with pytest.raises(DatabaseError, match="pgtrigger"), transaction.atomic():
            Approval.objects.update(**values) if values else Approval.objects.all().delete()

    refused()
    for name, value in {"change": {"letter": "z"}, "lines": [], "reason": "", "proposed_by": reviewer}.items():
        refused(**{name: value})
    decline(waiting.pk, reviewer, "no")
    refused(state="waiting")
    refused(note="yes")


@pytest.mark.parametrize("role", sorted(set(Role.values) - {"reviewer"}))
def test_it_takes_the_approving_role(waiting, role):
    with pytest.raises(Refused, match="not yours to approve"):
        approve(waiting.pk, person(role, is_superuser=True))


def test_it_takes_the_proposing_role(reviewer):
    with pytest.raises(Refused, match="allow you to propose"):
        propose(AddLetter("b"), reviewer)


@pytest.mark.parametrize("loss", [{"roles": ["auditor"]}, {"is_active": False}])
def test_an_approver_who_has_just_lost_the_role_is_refused(waiting, reviewer, loss):
    User.objects.filter(pk=reviewer.pk).update(**loss)
    with pytest.raises(Refused, match="not yours to approve"):
        approve(waiting.pk, reviewer)


@pytest.mark.parametrize("loss", [{"roles": ["auditor"]}, {"is_active": False}])
def test_the_change_of_a_proposer_who_lost_the_role_can_only_be_declined(waiting, operator, reviewer, loss):
    User.objects.filter(pk=operator.pk).update(**loss)
    with pytest.raises(Refused, match="may no longer"):
        approve(waiting.pk, reviewer)
    assert (decline(waiting.pk, reviewer, "she left").state, word()) == ("declined", "a")


def test_a_stale_before_is_refused(waiting, operator, reviewer):
    approve(propose(AddLetter("c"), operator).pk, reviewer)
    with pytest.raises(Refused, match="Things have changed"):
        approve(waiting.pk, reviewer)
    assert (word(), state_of(waiting)) == ("ac", "waiting")


def test_a_change_whose_subject_is_gone_is_stale_and_can_be_declined(waiting, reviewer):
    User.objects.filter(username="word").delete()
    with pytest.raises(Refused, match="Things have changed"):
        approve(waiting.pk, reviewer)
    assert decline(waiting.pk, reviewer, "gone").state == "declined"


def test_a_failed_apply_is_undone_and_leaves_it_waiting(waiting, reviewer):
    User.objects.filter(username="word").update(last_name="sealed")
    with pytest.raises(Refused, match="sealed"):
        approve(waiting.pk, reviewer)
    assert (word(), state_of(waiting), AuditEvent.objects.count()) == ("a", "waiting", 1)
    User.objects.update(last_name="")
    approve(waiting.pk, reviewer)
    assert word() == "ab"


def test_what_could_not_be_applied_is_not_proposed(operator):
    User.objects.filter(username="word").update(last_name="sealed")
    with pytest.raises(Refused, match="sealed"):
        propose(AddLetter("b"), operator)
    assert (word(), Approval.objects.count(), AuditEvent.objects.count()) == ("a", 0, 0)


def test_trying_a_change_out_queues_no_task(operator, monkeypatch, django_capture_on_commit_callbacks):
    monkeypatch.setattr(AddLetter, "apply", lambda self: transaction.on_commit(print))
    with django_capture_on_commit_callbacks() as queued:
        propose(AddLetter("b"), operator)
    assert queued == []


def test_one_change_waits_for_a_subject_until_its_proposer_withdraws_it(waiting, operator, reviewer):
    with pytest.raises(Refused, match="waiting for approval already"):
        propose(AddLetter("b"), operator)
    with pytest.raises(Refused, match="Only the person who proposed"):
        withdraw(waiting.pk, reviewer)
    withdraw(waiting.pk, operator)
    with pytest.raises(Refused, match="dealt with already"):
        approve(waiting.pk, reviewer)
    assert (propose(AddLetter("b"), operator).state, word()) == ("waiting", "a")


def test_declining_takes_a_note(waiting, reviewer):
    with pytest.raises(Refused, match="why you decline"):
        decline(waiting.pk, reviewer, " ")


def outcome_of(approval, user):
    try:
        with translation.override("en"):
            return str(approve(approval.pk, user).state)
    except Refused as refusal:
        return str(refusal)[:19]
    finally:
        connection.close()


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize(("is_same", "loser"), [(True, "This has been dealt"), (False, "Things have changed")])
def test_of_two_approvals_at_once_one_applies(waiting, operator, monkeypatch, is_same, loser):
    other, apply = waiting if is_same else propose(AddLetter("c"), operator), AddLetter.apply
    monkeypatch.setattr(AddLetter, "apply", lambda self: (time.sleep(0.3), apply(self)))
    with ThreadPoolExecutor() as pool:
        outcomes = list(pool.map(outcome_of, [waiting, other], [person("reviewer"), person("reviewer")]))
    assert (sorted(outcomes), len(word())) == ([loser, "approved"], 2)


@pytest.mark.django_db(transaction=True)
def test_an_approval_compares_only_after_whoever_holds_the_register(waiting, reviewer):
    outcomes = []
    approver = threading.Thread(target=lambda: outcomes.append(outcome_of(waiting, reviewer)))
    with transaction.atomic():
        lock_register()
        User.objects.filter(username="word").update(first_name="z")
        approver.start()
        time.sleep(0.3)
    approver.join()
    assert (outcomes, word()) == (["Things have changed"], "z")


class Pair(NamedTuple):
    day: date
    figure: Decimal


@dataclass
class Inner:
    figure: Decimal


@dataclass
class Everything:
    text: str
    choice: Literal["a", "b"]
    role: Role
    figure: Decimal | None
    nothing: date | None
    at: datetime
    closes_at: time_of_day
    days: list[date]
    figures: tuple[Decimal, ...]
    by_day: dict[str, Decimal | None]
    pair: Pair
    inner: list[Inner]
    document: dict


def test_a_change_comes_back_from_json_with_its_types():
    day, figure = date(2025, 6, 9), Decimal("0.10")
    change = Everything(
        *("2025-06-09", "a", Role.ADMIN, figure, None, datetime(2025, 6, 9, 15, tzinfo=clock.BEIJING), time_of_day(8)),
        *([day], (figure, figure), {"x": figure, "y": None}, Pair(day, figure), [Inner(figure)], {"rate": "0.10"}),
    )
    assert restore(json.loads(json.dumps(asdict(change), cls=DjangoJSONEncoder)), Everything) == change
