"""Who may call each route is in tests/web/routes/api_staff.py."""

from datetime import date, datetime
from decimal import Decimal

import pytest

from core import clock
from core.models import AuditEvent
from funds.models import DailyIncome, Nav
from registry.clearing.tasks import keep_clearing
from registry.intake import place_order
from registry.models import Decision, Registrar, Run
from tests.web.api.clients import error_of, staff_client

API = "/api/v1/staff"
DAY = {"trade_date": "2025-06-09"}
REFUSED, FORBIDDEN = (409, "refused"), (403, "forbidden")


@pytest.fixture
def operator(register):
    return staff_client("operator")


def enter(client, *figures):
    given = [{"share_class": code, "value": value} for code, value in figures]
    return client.post(f"{API}/figures/", DAY | {"figures": given})


def close_and_try(operator, register, monkeypatch):
    Registrar.objects.update(posts_by_itself=False)
    register.price()
    assert error_of(operator.post(f"{API}/intake/close/", DAY)) == REFUSED
    monkeypatch.setattr(clock, "now", lambda: datetime(2025, 6, 9, 18, tzinfo=clock.BEIJING))
    assert operator.post(f"{API}/intake/close/", DAY).json() == {"open_from": "2025-06-10"}
    trial = operator.post(f"{API}/runs/", DAY)
    assert trial.status_code == 202
    keep_clearing()
    return f"{API}/runs/{trial.json()['id']}"


def test_figures_are_entered_verified_and_published_by_their_own_people(operator):
    for bad, field in [(("006520", "-1"), "value"), (("999999", "1"), "share_class"), (("006519", "1"), "share_class")]:
        [problem] = enter(operator, ("006519", "1.05"), bad).json()["error"]["problems"]
        assert problem["field"] == f"figures.1.{field}"
    assert not Nav.objects.exists()
    assert enter(operator, ("006519", "1.05"), ("040038", "-0.1234")).json() == {"changed": 2}
    assert DailyIncome.objects.get().per_10k == Decimal("-0.1234")

    custodian = staff_client("custodian", custodian="中国银行股份有限公司")
    shown = custodian.get(f"{API}/figures/", DAY).json()["results"]
    assert {each["share_class"]: each["value"] for each in shown} == {
        "006519": "1.0500",
        "006520": None,
        "006521": None,
    }

    def verify(client, seen):
        return client.post(f"{API}/figures/verify/", DAY | {"figures": [{"share_class": "006519", "seen": seen}]})

    assert error_of(verify(staff_client("custodian", custodian="Another bank"), shown[0]["seen"])) == REFUSED
    assert error_of(verify(custodian, "1.06")) == REFUSED
    publisher, address = staff_client("publisher"), f"{API}/figures/publish/006519/"
    unverified = publisher.get(address).json()
    assert unverified["figures"] == []
    assert verify(custodian, shown[0]["seen"]).json() == {"changed": 1}
    assert error_of(publisher.post(address, {"seen": unverified["seen"]})) == REFUSED
    assert publisher.post(address, {"seen": publisher.get(address).json()["seen"]}).json() == {"changed": 1}
    assert Nav.objects.get().published_at
    assert error_of(enter(operator, ("006519", "1.06"))) == (400, "invalid")


def test_payments_are_recorded_all_or_none_and_can_be_taken_back(operator):
    place_order("P1", "1", "purchase", "006520", amount=Decimal(100))
    [awaited] = operator.get(f"{API}/payments/").json()["results"]
    ids = [awaited["id"]]
    assert (awaited["application_id"], awaited["amount"]) == ("P1", "100.00")
    assert error_of(operator.post(f"{API}/payments/record/", {"ids": [*ids, 2**50]})) == REFUSED
    assert operator.post(f"{API}/payments/record/", {"ids": ids, "reference": "B7"}).json() == {"changed": 1}
    [received] = operator.get(f"{API}/payments/?state=received").json()["results"]
    assert (received["reference"], received["recorded_by"]) == ("B7", operator.user.username)
    assert operator.post(f"{API}/payments/undo/", {"ids": ids}).json() == {"changed": 1}
    assert operator.get(f"{API}/payments/").json()["results"] == [awaited]


def test_one_operator_takes_an_ordinary_day_to_its_release(operator, register, monkeypatch):
    register.apply("1", "purchase", "006520", "100")
    run = close_and_try(operator, register, monkeypatch)
    [total] = operator.get(f"{run}/").json()["totals"]
    assert (total["status"], total["applications"], total["shares"]) == ("confirmed", 1, "100.00")
    assert error_of(operator.post(f"{run}/release/")) == REFUSED
    assert operator.post(f"{run}/post/").json()["is_posting_ordered"]
    keep_clearing()
    assert operator.post(f"{run}/release/").json()["released_at"]
    assert [each["state"] for each in operator.get(f"{API}/runs/", DAY).json()["results"]] == ["posted"]
    actions = AuditEvent.objects.filter(username=operator.user.username).order_by("id").values_list("action", flat=True)
    assert list(actions) == ["Intake closed", "Trial requested", "Posting ordered", "Run released"]


def test_a_large_redemption_needs_a_second_person_to_decide_and_to_post(register, monkeypatch):
    proposer, reviewer = staff_client("operator", "reviewer"), staff_client("reviewer")
    register.apply("W1", "redeem", "006519", "700000")
    run = close_and_try(proposer, register, monkeypatch)
    shown = proposer.get(f"{run}/").json()
    assert [(need["kind"], need["subject"]) for need in shown["waits_for"]] == [("decision", "006519")]
    assert "needs the manager's decision" in shown["waits_for"][0]["text"]
    decision = {name: value for name, value in shown["large_redemptions"][0].items() if name != "accepted"}
    decision["accept"] = "0.2"
    for wrong in ({"requested": "1"}, {"accept": "0.01"}, {"accept": "9"}, {"payment_delay": 1}):
        assert error_of(proposer.post(f"{run}/propose-decision/", decision | wrong)) == REFUSED

    def propose(step="propose-decision", body=decision):
        return f"{API}/approvals/{proposer.post(f'{run}/{step}/', body).json()['id']}"

    approval = propose()
    for client in (proposer, staff_client("operator"), staff_client("auditor"), staff_client("custodian")):
        for verdict in ("approve", "decline"):
            assert error_of(client.post(f"{approval}/{verdict}/", {"note": "Seen"})) == FORBIDDEN
    publisher = staff_client("publisher")
    assert error_of(publisher.get(f"{approval}/")) == FORBIDDEN
    queues = [each.get(f"{API}/approvals/").json()["results"] for each in (publisher, proposer, reviewer)]
    assert [[each["may_decide"] for each in queue] for queue in queues] == [[], [False], [True]]
    assert reviewer.post(f"{approval}/decline/", {"note": "Too few"}).json()["state"] == "declined"
    assert error_of(reviewer.post(f"{approval}/approve/")) == REFUSED
    approval = propose()
    assert error_of(reviewer.post(f"{approval}/withdraw/")) == REFUSED
    assert proposer.post(f"{approval}/withdraw/").json()["state"] == "withdrawn"
    assert not Decision.objects.exists()
    assert reviewer.post(f"{propose()}/approve/").json()["closed_by"] == reviewer.user.username
    keep_clearing()
    assert proposer.get(f"{run}/").json()["large_redemptions"][0]["accepted"] == "601555.40"
    assert error_of(proposer.post(f"{run}/post/")) == REFUSED
    assert reviewer.post(f"{propose('propose-posting', {'reason': 'Decided'})}/approve/").status_code == 200
    keep_clearing()
    assert Run.objects.get(state="posted").trade_date == date(2025, 6, 9)


def test_odd_input_is_refused_and_changes_nothing(operator):
    for day in ("1990-01-01", "2025-06-08", "2199-12-31", "9999-12-31", "0000-00-00", "\0", 5):
        assert operator.post(f"{API}/runs/", {"trade_date": day}).status_code in (400, 409)
        assert operator.post(f"{API}/intake/close/", {"trade_date": day}).status_code in (200, 400, 409)
        assert operator.get(f"{API}/figures/", {"trade_date": day}).status_code in (200, 400)
    for path in ("runs", "approvals"):
        assert error_of(operator.get(f"{API}/{path}/{'9' * 40}/")) == (404, "not_found")
    assert error_of(staff_client("publisher").get(f"{API}/figures/publish/%00/")) == (400, "malformed")
    assert error_of(operator.post(f"{API}/payments/record/", {"ids": [10**30]})) == (400, "invalid")
    assert (Run.objects.count(), Registrar.objects.get().intake_closed_through) == (0, None)
