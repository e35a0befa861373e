from datetime import timedelta
from io import StringIO

import pytest
from django.core.management import call_command
from django.utils import translation

from core import clock, second_factor, staff
from core.approvals import approve, decline, propose
from core.changes import ChangeRoles, Deactivate, NewStaff, Reactivate, ResetPassword, ResetSecondFactor
from core.models import AuditEvent, User
from core.problems import Refused
from tests.web.cast import in_english, person, signed_in_as


@pytest.fixture(autouse=True)
def admin(db):
    with translation.override("en"):
        yield person("admin", username="ai")


@pytest.fixture(autouse=True)
def reviewer(db):
    return person("reviewer", username="rui")


@pytest.fixture
def make(admin, reviewer):
    return lambda change: (approve(propose(change, admin).pk, reviewer), User.objects.get(username=change.username))[1]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (NewStaff("RUI", "Rui", ["operator"]), "RUI is taken"),
        (NewStaff("new", "New", []), "at least one staff role"),
        (NewStaff("new", "New", ["investor"]), "at least one staff role"),
        (NewStaff("new", "New", ["auditor", "operator"]), "no other role"),
        (NewStaff("new", "New", ["custodian", "publisher"], "Bank"), "no other role"),
        (NewStaff("new", "New", ["custodian"]), "Name a bank"),
        (NewStaff("new", "New", ["operator"], "Bank"), "Name a bank"),
        (ChangeRoles("rui", ["reviewer"]), "change nothing"),
        (ChangeRoles("ai", ["reviewer"]), "without an admin"),
        (ChangeRoles("rui", ["operator"]), "need two people"),
        (Deactivate("ai"), "without an admin"),
        (Deactivate("rui"), "need two people"),
        (Reactivate("rui"), "change nothing"),
        (ResetPassword("investor"), "No member of staff"),
        (ResetSecondFactor("rui"), "has no second factor"),
    ],
)
def test_what_is_not_even_proposed(admin, change, cause):
    person("investor", username="investor")
    with pytest.raises(Refused, match=cause):
        propose(change, admin)


def test_only_an_admin_proposes_and_the_person_concerned_has_no_say(admin, reviewer):
    promotion = ChangeRoles("rui", ["reviewer", "admin"])
    with pytest.raises(Refused, match="allow you to propose"):
        propose(promotion, reviewer)
    waiting = propose(promotion, admin)
    for close in (approve, decline):
        with pytest.raises(Refused, match="not yours to approve"):
            close(waiting.pk, reviewer, "mine")
    approve(waiting.pk, person("admin"))
    assert User.objects.get(username="rui").roles == ["reviewer", "admin"]


def test_two_admins_who_both_step_down_leave_one(admin, reviewer):
    second = person("admin", username="bo")
    first_out, second_out = propose(Deactivate("ai"), admin), propose(Deactivate("bo"), second)
    approve(first_out.pk, reviewer)
    with pytest.raises(Refused, match="without an admin"):
        approve(second_out.pk, reviewer)
    assert User.objects.get(username="bo").is_active


def test_a_link_works_once(make):
    user = make(NewStaff("new", "New", ["operator"]))
    token = staff.link_token(user)
    assert not user.has_usable_password()
    code = staff.link_code(user)
    assert staff.activate(user.pk, token, "a long pass phrase", code).check_password("a long pass phrase")
    with pytest.raises(Refused, match="has been used"):
        staff.activate(user.pk, token, "another pass phrase", code)


def test_neither_the_approver_nor_the_proposer_can_take_a_sign_in_alone(make, admin, reviewer):
    earlier = staff.link_code(make(NewStaff("new", "New", ["operator"])))
    user = make(ResetPassword("new"))
    held = [(staff.holds_link(each, user), staff.holds_code(each, user)) for each in (admin, reviewer, person("admin"))]
    assert held == [(False, True), (True, False), (False, False)]
    for code in ("", earlier, staff.link_token(user)[:12]):
        with pytest.raises(Refused, match="not the code"):
            staff.activate(user.pk, staff.link_token(user), "a long pass phrase", code)
    assert not User.objects.get(username="new").has_usable_password()


@pytest.mark.parametrize(
    "changes", [[ResetPassword("new")], [Deactivate("new")], [Deactivate("new"), Reactivate("new")]]
)
def test_a_link_ends_with_a_later_change(make, changes):
    user = make(NewStaff("new", "New", ["operator"]))
    assert staff.invited_user(user.pk, staff.link_token(user)) == user
    for change in changes:
        make(change)
    assert staff.invited_user(user.pk, staff.link_token(user)) is None


def test_a_link_ends_after_72_hours(make, monkeypatch):
    user = make(NewStaff("new", "New", ["operator"]))
    for age, expected in ((timedelta(hours=71, minutes=59), user), (timedelta(hours=72), None)):
        monkeypatch.setattr(clock, "wall_time", lambda age=age: user.invited_at + age)
        assert staff.invited_user(user.pk, staff.link_token(user)) == expected


def test_only_the_latest_approver_holds_the_link(make, admin, reviewer):
    user, second = make(NewStaff("new", "New", ["operator"])), person("admin")
    assert [staff.holds_link(each, user) for each in (admin, reviewer, second)] == [False, True, False]
    approve(propose(ResetPassword("new"), admin).pk, second)
    user.refresh_from_db()
    assert [staff.holds_link(each, user) for each in (admin, reviewer, second)] == [False, False, True]
    assert not any(staff.holds_link(each, staff.recover("new")) for each in (admin, reviewer, second))


@pytest.mark.parametrize(
    ("change", "page"),
    [(ResetPassword, "/sign-in/"), (Deactivate, "/sign-in/"), (ResetSecondFactor, "/sign-in/")],
)
def test_a_reset_shuts_open_sessions_out(make, change, page):
    client = signed_in_as(person("operator", username="olga"))
    assert client.get("/console/staff/").status_code == 200
    make(change("olga"))
    assert client.get("/console/staff/").url == f"{page}?next=/console/staff/"


def test_the_only_admin_is_recovered_at_the_server(admin):
    signed_in_as(admin)
    call_command("recover", "ai", stdout=(output := StringIO()))
    in_english().post(output.getvalue().split()[-1], {"new_password1": "a new phrase", "new_password2": "a new phrase"})
    assert User.objects.get(username="ai").check_password("a new phrase")
    assert not second_factor.is_enrolled(admin)
    assert AuditEvent.objects.filter(username="", action="Recovered a sign-in at the server", subject="ai").exists()
