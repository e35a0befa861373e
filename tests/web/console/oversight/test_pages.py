import re
from dataclasses import dataclass
from datetime import datetime

import pytest
from django.db import DatabaseError, connection, transaction
from django.test.utils import CaptureQueriesContext

from core import audit, clock
from core.approvals import Change, Line, approve, known_kinds, propose
from core.changes import ChangeRoles, NewStaff
from core.db import execute
from core.models import Approval, AuditEvent, User
from core.roles import STAFF, Role
from tests.web.cast import in_english, link, person, signed_in, text_of

pytestmark = pytest.mark.django_db
QUEUE, TRAIL, PASSWORD = "/console/approvals/", "/console/audit/", "a long pass phrase"


@pytest.fixture
def admin():
    return signed_in("admin", username="ai")


@pytest.fixture
def reviewer():
    return signed_in("reviewer", username="rui")


@pytest.fixture
def waiting(admin, reviewer):
    person("operator", username="olga", first_name="Olga")
    approval = propose(ChangeRoles("olga", ["operator", "publisher"]), admin.user, "<b>cover</b> for leave")
    return f"{QUEUE}{approval.pk}/"


def buttons(client, page):
    return re.findall(r'name="verdict" value="(\w+)"', client.get(page).text)


def exported(client, url):
    return b"".join(client.get(url).streaming_content).decode("utf-8-sig").splitlines()


def count_in_menu(client):
    return re.findall(r'<span class="count">(\d+)', client.get(QUEUE).text)


def sign_in(username, password=PASSWORD):
    client = in_english()
    return client, client.post("/sign-in/", {"username": username, "password": password})


def test_the_approver_sees_before_and_after_with_the_change_marked(waiting, reviewer):
    response = reviewer.get(waiting)
    assert "Item Before After Person’s name Olga Olga Operator Yes Yes Publisher No Yes" in text_of(response)
    assert re.findall(r'class="changed">\s*<td>(\w+)', response.text) == ["Publisher"]
    assert "&lt;b&gt;cover" in response.text
    reviewer.cookies.pop("mingce_language")
    assert "变更角色" in (chinese := text_of(reviewer.get(waiting))) and "否 是" in chinese


def test_each_person_is_offered_only_what_they_may_do(waiting, admin, reviewer):
    auditor = signed_in("auditor")
    assert [buttons(each, waiting) for each in (admin, reviewer, auditor)] == [["withdraw"], ["approve", "decline"], []]
    assert "Nobody approves their own" in text_of(admin.post(waiting, {"verdict": "approve"}))
    for verdict in ("approve", "decline", "withdraw", "other"):
        auditor.post(waiting, {"verdict": verdict, "note": "mine"})
    assert Approval.objects.get().state == "waiting"


@pytest.mark.parametrize(
    ("verdict", "state"), [("approve", "approved"), ("decline", "declined"), ("withdraw", "withdrawn")]
)
def test_what_is_closed_moves_from_the_queue_to_its_filter(waiting, admin, reviewer, verdict, state):
    assert (count_in_menu(reviewer), waiting in reviewer.get(QUEUE).text) == (["1"], True)
    (admin if verdict == "withdraw" else reviewer).post(waiting, {"verdict": verdict, "note": "seen"})
    assert ("publisher" in User.objects.get(username="olga").roles) == (verdict == "approve")
    assert (count_in_menu(reviewer), buttons(reviewer, waiting)) == ([], [])
    found = ["state=closed", f"state={state}&kind=staff_roles&subject=ol&proposer=ai"]
    others = ["", "state=bad", "state=closed&kind=new_staff", "state=closed&subject=x", "state=closed&proposer=rui"]
    assert [query for query in found + others if waiting in reviewer.get(f"{QUEUE}?{query}").text] == found
    assert exported(reviewer, f"{QUEUE}?state=closed&export=csv")[1].endswith("Publisher: No → Yes")
    assert "dealt with already" in text_of(reviewer.post(waiting, {"verdict": "approve"}))


def test_a_stale_change_says_so_before_anyone_tries(waiting, reviewer):
    User.objects.filter(username="olga").update(roles=["auditor"])
    assert "Things have changed" in text_of(reviewer.get(waiting))
    assert buttons(reviewer, waiting) == ["decline"]


def test_the_proposer_is_told_when_nobody_can_approve(admin, reviewer):
    page = f"{QUEUE}{propose(ChangeRoles('rui', ['admin']), admin.user).pk}/"
    assert "Nobody on the staff can approve" in admin.get(page).text
    person("admin")
    assert "Nobody on the staff can approve" not in admin.get(page).text


@dataclass
class ForABank(Change):
    title = "For a bank"
    approvers = (Role.CUSTODIAN,)
    bank: str

    def subject(self):
        return self.bank

    def compare(self):
        return [Line("Bank", "", self.bank)]

    def check(self):
        pass

    def may_approve(self, user):
        return super().may_approve(user) and user.custodian == self.bank


def test_a_custodian_sees_only_what_they_may_approve(waiting, monkeypatch):
    monkeypatch.setattr(ForABank, "kind", "for_a_bank", raising=False)
    monkeypatch.setitem(known_kinds(), "for_a_bank", ForABank)
    ours, theirs = (f"{QUEUE}{propose(ForABank(bank), person('operator')).pk}/" for bank in ("East", "West"))
    client = signed_in("custodian", custodian="East")
    assert set(re.findall(rf"{QUEUE}\d+/", client.get(QUEUE).text)) == {ours}
    assert [client.get(page).status_code for page in (ours, theirs, waiting)] == [200, 403, 403]
    assert (count_in_menu(client), len(exported(client, f"{QUEUE}?export=csv"))) == (["1"], 2)
    assert count_in_menu(signed_in("publisher")) == []


def test_a_new_colleague_from_proposal_to_first_sign_in(admin, reviewer):
    form = {"username": "nan", "name": "南", "roles": ["operator"], "reason": "joins"}
    page = admin.post("/console/staff/new/", form).url
    assert not User.objects.filter(username="nan").exists()
    [path] = re.findall(r'/activate/[^"]+', reviewer.post(page, {"verdict": "approve"}, follow=True).text)
    assert all("/activate/" not in admin.get(each).text for each in (page, "/console/staff/", TRAIL))

    newcomer = in_english()
    assert newcomer.get(path[:-2] + "/").status_code == 404
    assert "too short" in text_of(newcomer.post(path, {"new_password1": "short", "new_password2": "short"}))
    [code] = re.findall(r'readonly value="([^"]+)"', admin.get(page).text)
    assert [code in each.get("/console/staff/").text for each in (admin, reviewer)] == [True, False]
    assert code not in reviewer.get(page).text + newcomer.get(path).text
    chosen = {"new_password1": PASSWORD, "new_password2": PASSWORD}
    assert "not the code" in text_of(newcomer.post(path, chosen | {"code": "0000"}))
    assert newcomer.post(path, chosen | {"code": code.upper()}).url == "/sign-in/"
    assert newcomer.get(path).status_code == 404
    assert "/activate/" not in reviewer.get(page).text
    assert sign_in("nan")[1].status_code == 302
    assert PASSWORD not in str([list(model.objects.values()) for model in (User, Approval, AuditEvent)])


def test_each_change_to_a_member_is_only_proposed(admin, reviewer):
    member = signed_in("operator", username="olga").user
    page, before = f"/console/staff/{member.pk}/", list(User.objects.order_by("id").values())
    assert "no other role" in text_of(admin.post(page, {"roles": ["auditor", "operator"], "reason": "why"}))
    admin.post(page, {"roles": ["auditor"], "reason": "why"})
    actions = re.findall(r'name="action" value="(\w+)"', admin.get(page).text)
    for action in actions:
        admin.post(page, {"action": action, "other-reason": "why"})
    kinds = list(Approval.objects.order_by("id").values_list("kind", flat=True))
    assert kinds == ["staff_roles", "password_reset", "second_factor_reset", "staff_deactivation"]
    assert list(User.objects.order_by("id").values()) == before
    assert admin.get(f"/console/staff/{person('investor').pk}/").status_code == 404


def test_the_staff_list_filters_and_leaves_investors_out(admin, reviewer):
    person("investor", username="ruin")
    for query in ("name=RU", "role=reviewer"):
        assert [row.split(",")[0] for row in exported(admin, f"/console/staff/?{query}&export=csv")[1:]] == ["rui"]


def test_changing_a_password_takes_the_old_one_and_ends_other_sessions():
    User.objects.create_user("wang", password=PASSWORD, roles=["investor"])
    (here, _), (elsewhere, _) = sign_in("wang"), sign_in("wang")
    form = {"new_password1": "another pass phrase", "new_password2": "another pass phrase"}
    assert "entered incorrectly" in text_of(here.post("/password/", form | {"old_password": "wrong"}))
    here.post("/password/", form | {"old_password": PASSWORD})
    assert [each.get("/password/").status_code for each in (here, elsewhere)] == [200, 302]
    assert User.objects.get().check_password("another pass phrase")


@pytest.mark.parametrize("role", STAFF)
def test_each_role_lands_in_the_console_with_a_menu_that_works(register, role):
    client = signed_in(role.value)
    [home] = re.findall(r'href="([^"]+)"[^>]*>Console<', client.get("/").text)
    assert client.get("/second-factor/").url == home
    groups = re.findall(r'<div class="group".*?</div>', client.get(home).text, re.DOTALL)
    assert groups and all("href" in group for group in groups)
    for page in re.findall(r'href="([^"]+)"', "".join(groups)):
        assert client.get(page, follow=True).status_code == 200, page


def test_sign_ins_and_failures_are_recorded_without_what_was_mistyped():
    User.objects.create_user("wang", password=PASSWORD, roles=["operator"])
    sign_in("wang")[0].post("/sign-out/")
    sign_in("my password in the wrong box")
    for _ in range(5):
        sign_in("wang", "wrong")
    assert list(AuditEvent.objects.order_by("id").values_list("username", "action", "subject")) == [
        ("wang", "Signed in", "wang"),
        ("wang", "Signed out", "wang"),
        ("", "Sign-in failed", ""),
        *[("wang", "Sign-in failed", "wang")] * 4,
        ("wang", "Sign-in locked", "wang"),
    ]


@pytest.mark.parametrize("sql", ["UPDATE core_auditevent SET username = 'other'", "DELETE FROM core_auditevent"])
def test_the_trail_cannot_be_edited(sql):
    audit.record(None, "Signed in")
    with pytest.raises(DatabaseError, match="Cannot update or delete"), transaction.atomic():
        execute(sql)
    assert AuditEvent.objects.get().username == ""


@pytest.mark.parametrize(
    ("query", "subjects"),
    [
        ("", "b2 b1 a1"),
        ("person=wang", "b2 a1"),
        ("action=Signed+out", "b1"),
        ("subject=b", "b2 b1"),
        ("since=2025-06-10", "b2 b1"),
        ("until=2025-06-10", "b1 a1"),
        ("since=2025-06-10&until=2025-06-10&person=wang", ""),
        ("since=soon", ""),
    ],
)
def test_searching_the_trail(reviewer, query, subjects):
    for moment, username, action, subject in [
        ("2025-06-09 23:59:59", "wang", "Signed in", "a1"),
        ("2025-06-10 00:00:00", "li", "Signed out", "b1"),
        ("2025-06-11 00:00:00", "wang", "Signed in", "b2"),
    ]:
        at = datetime.fromisoformat(moment).replace(tzinfo=clock.BEIJING)
        AuditEvent.objects.create(happened_at=at, username=username, action=action, subject=subject)
    assert re.findall(r">([ab]\d)<", reviewer.get(f"{TRAIL}?{query}").text) == subjects.split()
    assert re.findall(r",([ab]\d),", "".join(exported(reviewer, f"{TRAIL}?{query}&export=csv"))) == subjects.split()


def test_the_trail_names_its_details_in_words(reviewer):
    audit.record(None, "Signed in", serial="A1", odd=[1, 2])
    text = reviewer.get(TRAIL).text
    assert "Application id: A1" in text and "odd: 1, 2" in text


def test_the_trail_pages_through_events_of_one_moment(reviewer):
    now = clock.wall_time()
    AuditEvent.objects.bulk_create(AuditEvent(happened_at=now, action="Signed in", subject=f"s{n}") for n in range(120))
    seen, url = [], TRAIL
    while url:
        seen += re.findall(r">s(\d+)<", (response := reviewer.get(url)).text)
        url = link(response, "next")
    assert seen == [str(n) for n in reversed(range(120))]


def test_longer_lists_take_no_more_queries(waiting, admin, reviewer):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            for page in (QUEUE, f"{QUEUE}?state=closed", TRAIL, "/console/staff/"):
                assert reviewer.get(page).status_code == 200
        return len(captured)

    few = queries()
    for n in range(10):
        propose(NewStaff(f"waits{n}", "", ["operator"]), admin.user)
        approve(propose(ChangeRoles(person("operator").username, ["auditor"]), admin.user).pk, reviewer.user)
    assert queries() == few
