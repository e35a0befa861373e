import json
from datetime import date, datetime
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.signing import b64_decode
from django.db import connection
from django.test.utils import CaptureQueriesContext

from core import clock
from custody.settlement.gathering import settle_runs
from registry.clearing import post_run, release_run
from registry.models import Account, Application, Freeze, Position, Registrar
from registry.registrar import close_intake
from tests.web.api.clients import distributor_client, error_of
from tests.web.console.review.steps import trial

API = "/api/v1/distributor"
HOLDER = {
    "trading_account": "T1",
    "name": "张三",
    "investor_type": "individual",
    "document_type": "resident_id",
    "document_number": "11010519491231002X",
}
ACCOUNT = "000000000001"
MORNING = "2025-06-09T09:30:00+08:00"


def order(id="A1", **changes):
    fields = {"id": id, "accepted_at": MORNING, "account": ACCOUNT, "type": "purchase", "share_class": "006520"}
    return {name: value for name, value in {**fields, "amount": "1000", **changes}.items() if value is not None}


def cancel(client, id, cancels, at=MORNING):
    return client.post(f"{API}/cancellations/", {"id": id, "accepted_at": at, "cancels": cancels})


def batch(client, *orders):
    return client.post(f"{API}/batches/", {"applications": orders})


def fields_of(response):
    return [problem["field"] for problem in response.json()["error"]["problems"]]


def listed(client, path, **query):
    found = []
    while True:
        page = client.get(f"{API}/{path}/", query).json()
        found += page["results"]
        if not page["next_cursor"]:
            return found
        query["cursor"] = page["next_cursor"]


def upload(client, name, content=b"not a file"):
    return client.post(f"{API}/files/", {"files": SimpleUploadedFile(name, content)}, format="multipart")


@pytest.fixture
def bank(register):
    client = distributor_client("301")
    assert client.post(f"{API}/accounts/", HOLDER | {"phone": "13800000000"}).status_code == 201
    return client


@pytest.fixture
def rival(bank):
    return distributor_client("302")


def test_opening_an_account_again_gives_the_first_and_faults_name_their_field(bank):
    again = bank.post(f"{API}/accounts/", HOLDER | {"phone": "13800000000"})
    assert (again.status_code, again.json()["account"]) == (200, ACCOUNT)
    other = bank.post(f"{API}/accounts/", HOLDER | {"phone": "13900000000"})
    assert (error_of(other), fields_of(other)) == ((409, "id_conflict"), ["phone"])
    for field, value in {
        "document_number": "110105194912310021",
        "name": "李四",
        "email": "x",
        "address": "\0",
    }.items():
        response = bank.post(f"{API}/accounts/", HOLDER | {field: value})
        assert (error_of(response), fields_of(response)) == ((400, "invalid"), [field])
    bank.post(f"{API}/accounts/", HOLDER | {"document_type": "passport", "document_number": "E12345678"})
    bank.post(f"{API}/accounts/", HOLDER | {"trading_account": "T2"})
    assert [each["account"] for each in listed(bank, "accounts", limit=1)] == [ACCOUNT, "000000000002"]


def test_a_purchase_under_a_strangers_number_does_not_show_who_they_are(bank, register):
    register.apply("5", "purchase", "006520", "100", distributor="301")
    register.clear()
    assert [each["account"] for each in listed(bank, "balances")] == ["5"]
    assert [each["account"] for each in listed(bank, "accounts")] == [ACCOUNT]
    assert error_of(bank.get(f"{API}/accounts/5/")) == (404, "not_found")
    selling = order(account="5", type="redeem", amount=None, shares="10", accepted_at="2025-06-10T09:00:00+08:00")
    assert bank.post(f"{API}/applications/", selling).status_code == 201


def test_a_page_searches_one_stretch_and_its_cursor_names_no_other_distributors_customer(bank, register, monkeypatch):
    own = [("2", "006519"), ("2", "006520"), ("5", "006520")]
    for account, share_class in own:
        register.apply(account, "purchase", share_class, "100", distributor="301")
    for account in "12345":
        register.apply(account, "purchase", "006520", "100")
    register.clear()
    for path, query in {"applications": {"trade_date": "2025-06-09"}, "balances": {}}.items():
        for searched, limit in [(100, 1), (2, 1), (3, 100), (1, 100)]:
            monkeypatch.setattr("web.api.paging.SEARCH_ROWS", searched)
            found = listed(bank, path, limit=limit, **query)
            assert sorted((each["account"], each["share_class"]) for each in found) == own
        first = bank.get(f"{API}/{path}/", query).json()
        [carried] = json.loads(b64_decode(first["next_cursor"].partition(":")[0].encode()))
        model = Application if query else Position
        assert (first["results"], model.objects.get(pk=carried).distributor_id) == ([], "000")
        other_filters = bank.get(f"{API}/{path}/", query | {"account": "2", "cursor": first["next_cursor"]})
        assert fields_of(other_filters) == ["cursor"]


def test_an_application_is_taken_once_and_until_intake_closes(bank, monkeypatch):
    first = bank.post(f"{API}/applications/", order())
    assert first.status_code == 201
    monkeypatch.setattr(clock, "now", lambda: datetime(2025, 6, 10, 7, tzinfo=clock.BEIJING))
    for id, at, day in [("B1", "2025-06-09T06:59:59Z", "2025-06-09"), ("B2", "2025-06-09T07:00:00Z", "2025-06-10")]:
        assert bank.post(f"{API}/applications/", order(id, accepted_at=at)).json()["trade_date"] == day
    close_intake(date(2025, 6, 9), clock.now())
    again = bank.post(f"{API}/applications/", order(amount="1000.00", accepted_at="2025-06-09T01:30:00Z"))
    assert (again.status_code, again.json()) == (200, first.json())
    for changed, code, field in [
        (order(amount="1000.01"), "id_conflict", "amount"),
        (order(accepted_at="2025-06-09T09:31:00+08:00"), "id_conflict", "accepted_at"),
        (order("late"), "refused", "accepted_at"),
    ]:
        response = bank.post(f"{API}/applications/", changed)
        assert (error_of(response), fields_of(response)) == ((409, code), [field])
    assert Application.objects.count() == 3


def test_bad_input_names_its_field(bank):
    faults = {
        "id": ["", "a" * 25, "a\0", "申请", 7],
        "accepted_at": ["2025-06-09T10:00:01+08:00", "2025-06-09T09:00:00", "0001-01-01T00:00:00+14:00", "2025-02-30"],
        "account": ["1", "nobody", "\0", "a\tb"],
        "share_class": ["999999", "\0"],
        "amount": [None, "0", "-1", "1.001", "1e3", "9" * 400, 1000, "NaN"],
        "shares": ["1"],
        "discount": ["1.5"],
        "type": ["cancel", "forced_redeem", ["purchase"]],
        "distributor": ["302"],
    }
    for field, values in faults.items():
        for value in values:
            response = bank.post(f"{API}/applications/", order(**{field: value}))
            assert (error_of(response), set(fields_of(response))) == ((400, "invalid"), {field}), value
    assert not Application.objects.exists()
    for path in ("accounts/%00", "applications/%00"):
        assert error_of(bank.get(f"{API}/{path}/")) == (400, "malformed")
    for path in ("accounts/%ff", "applications/%ed%a0%80", f"files/{'9' * 40}", f"files/{'9' * 40}/content"):
        assert error_of(bank.get(f"{API}/{path}/")) == (404, "not_found")


def test_a_batch_goes_in_whole_or_not_at_all(bank):
    assert batch(bank, order()).status_code == 201
    assert fields_of(batch(bank, order("A2"), order("A3", amount="x"))) == ["applications.1.amount"]
    response = batch(bank, order("A2"), order("A2"), order("A4", account="1"))
    assert fields_of(response) == ["applications.1.id", "applications.2.account"]
    response = batch(bank, order("A2"), order(amount="5"))
    assert (error_of(response), fields_of(response)) == ((409, "id_conflict"), ["applications.1.amount"])
    assert error_of(batch(bank)) == error_of(batch(bank, *(order(f"N{n}") for n in range(1001)))) == (400, "invalid")
    assert Application.objects.count() == 1
    with CaptureQueriesContext(connection) as queries:
        receipt = batch(bank, *(order(f"A{n}") for n in range(100, 0, -1))).json()
    assert (receipt["taken"], receipt["repeated"], receipt["applications"][0]["id"]) == (99, 1, "A100")
    assert len(queries) < 60
    assert len({each["id"] for each in listed(bank, "applications", trade_date="2025-06-09", limit=30)}) == 100


def test_a_cancellation_that_the_run_would_reject_is_refused_at_once(bank, monkeypatch):
    batch(bank, order(), order("A2"))
    monkeypatch.setattr(clock, "now", lambda: datetime(2025, 6, 9, 16, tzinfo=clock.BEIJING))
    assert [cancel(bank, "C1", "A1").status_code for _twice in range(2)] == [201, 200]
    assert error_of(cancel(bank, "C1", "A2")) == (409, "id_conflict")
    early, late = "2025-06-09T09:29:59+08:00", "2025-06-09T15:00:00+08:00"
    for named, at in [("A1", MORNING), ("C1", MORNING), ("A2", early), ("A2", late)]:
        assert cancel(bank, "C2", named, at).json()["error"]["reason"] == "cannot_cancel"
    assert Application.objects.count() == 3


def test_results_appear_only_on_release_and_page_past_other_distributors_rows(bank, register, monkeypatch):
    batch(bank, order(), order("A2", amount="500"), order("A3", type="redeem", amount=None, shares="5"))
    for account in "12345":
        register.apply(account, "purchase", "006520", "100")
    run = trial(register, nav="1.25")
    for step in (post_run, release_run):
        assert error_of(bank.get(f"{API}/confirmations/?trade_date=2025-06-09")) == (404, "not_found")
        assert listed(bank, "balances") == bank.get(f"{API}/applications/A1/").json()["confirmations"] == []
        step(run.pk)
    for searched, limit in [(20_000, 100), (2, 1), (3, 100), (1, 1)]:
        monkeypatch.setattr("web.api.paging.SEARCH_ROWS", searched)
        found = listed(bank, "confirmations", trade_date="2025-06-09", limit=limit)
        assert sorted((each["application_id"], each["status"], each["reason"], each["shares"]) for each in found) == [
            ("A1", "confirmed", "", "800.00"),
            ("A2", "confirmed", "", "400.00"),
            ("A3", "rejected", "insufficient_shares", None),
        ]
    batch(bank, order("A4", accepted_at="2025-06-10T09:00:00+08:00"))
    post_run(trial(register).pk)
    position = Position.objects.get(account=ACCOUNT)
    assert position.shares == 2200
    Freeze.objects.create(account_id=ACCOUNT, position=position, shares=Decimal(7), starts_on=date(2025, 6, 10))
    assert listed(bank, "balances") == [
        {"account": ACCOUNT, "share_class": "006520", "shares": "1200.00", "frozen": "7.00", "accrued_income": "0.00"}
    ]


def test_a_distributor_reads_its_own_settlements_only(bank, rival, register):
    bank.post(f"{API}/applications/", order())
    register.clear()
    settle_runs()
    [transfer] = listed(bank, "settlements", limit=1)
    assert (transfer["day"], transfer["received"], transfer["is_done"]) == ("2025-06-11", "-1000.00", False)
    assert listed(rival, "settlements") == listed(bank, "settlements", since="2025-06-12") == []


def test_a_file_is_kept_once_with_its_problems_and_a_bad_name_is_refused(bank):
    assert error_of(upload(bank, "OFD_301_98_20250609_03.TXT")) == (409, "refused")
    Registrar.objects.update(code="98")
    first, again = (upload(bank, "OFD_301_98_20250609_03.TXT").json()["files"][0] for _twice in range(2))
    assert (first["state"], first["problems"][0]["line"]) == ("refused", 1)
    assert listed(bank, "files", state="refused") == [first] == [again]
    assert b"".join(bank.get(f"{API}/files/{first['id']}/content/").streaming_content) == b"not a file"
    assert error_of(upload(bank, "notes.txt")) == (400, "invalid")
    assert error_of(bank.post(f"{API}/files/", {"files": []})) == (415, "unsupported_media_type")


def test_one_distributor_can_see_and_change_nothing_of_anothers(bank, rival, register):
    Registrar.objects.update(code="98")
    file = upload(bank, "OFD_301_98_20250609_03.TXT").json()["files"][0]["id"]
    batch(bank, order())
    assert fields_of(cancel(rival, "C1", "A1")) == ["cancels"]
    choice = order(type="dividend_method", amount=None, method="reinvest")
    theirs, nobodys = (rival.post(f"{API}/applications/", choice | {"account": each}) for each in (ACCOUNT, "404"))
    assert (theirs.status_code, theirs.json()) == (400, nobodys.json())
    assert fields_of(batch(rival, choice)) == ["applications.0.account"]
    register.clear()
    for path in (f"accounts/{ACCOUNT}", "applications/A1", f"files/{file}", f"files/{file}/content"):
        assert (bank.get(f"{API}/{path}/").status_code, rival.get(f"{API}/{path}/").status_code) == (200, 404)
    day, account = {"trade_date": "2025-06-09"}, {"account": ACCOUNT}
    lists = {"accounts": {}, "applications": day | account, "confirmations": day, "balances": account, "files": {}}
    for path, query in lists.items():
        assert (len(listed(bank, path, **query)), listed(rival, path, **query)) == (1, []), path
    [forged] = upload(rival, "OFD_301_98_20250610_03.TXT").json()["files"]
    assert "distributor 302 brought it" in forged["problems"][0]["cause"]
    assert len(listed(bank, "files")) == 1

    # The holder becomes its customer too, and it uses an id that the bank has used.
    shared = rival.post(f"{API}/accounts/", HOLDER | {"trading_account": "R1", "phone": "13900000000"}).json()
    assert shared["account"] == ACCOUNT
    assert shared["trading_accounts"] == [{"number": "R1", "branch": "", "details": {"phone": "13900000000"}}]
    assert Account.objects.get(number=ACCOUNT).phone == "13800000000"
    selling = order(type="redeem", amount=None, shares="10", accepted_at="2025-06-10T09:00:00+08:00")
    assert rival.post(f"{API}/applications/", selling).status_code == 201
    register.clear()
    assert [each["reason"] for each in listed(rival, "confirmations", trade_date="2025-06-10")] == [
        "insufficient_shares"
    ]
    assert (listed(rival, "balances"), listed(bank, "balances")[0]["shares"]) == ([], "1000.00")
