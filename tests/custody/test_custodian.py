from datetime import date, datetime
from decimal import Decimal

import pytest

from core import clock
from core.approvals import propose
from core.models import AuditEvent
from custody.models import Breach, PaymentInstruction, RegisterDelivery
from custody.registers import registers_of
from funds.models import DividendPlan, Fund
from funds.notices.editing import write_notice
from funds.notices.review import send_for_review
from funds.operations import load_terms, record_navs
from registry.changes.dividends import WithdrawDividend
from registry.clearing import release_run
from registry.registrar import last_posted_run
from tests.office import FUNDS, Office
from tests.web.cast import person, signed_in, text_of

RECORD_DATE = date(2025, 6, 10)


@pytest.fixture
def office(db, settings):
    settings.DEMO = True
    clock.set_demo_time(datetime(2025, 6, 10, 10, tzinfo=clock.BEIJING))
    return Office(("1", "015009", "1000"))


def custodian_of(code):
    return signed_in("custodian", custodian=Fund.objects.get(code=code).custodian)


def plan(code, day):
    DividendPlan.objects.create(share_class_id=code, record_on=day, per_10_shares=Decimal("0.1"))


def owed(code, today):
    found = registers_of(Fund.objects.filter(code=code), today)
    return [(str(each.day), each.occasion, str(each.due_on), each.is_overdue) for each in found]


def test_registers_fall_due_by_each_funds_terms(office):
    for code, line in (("015008", "register_due_days = 10"), ("006519", "register_on_request = true")):
        kept = [each for each in (FUNDS / f"{code}.toml").read_text().splitlines() if not each.startswith("register_")]
        load_terms("\n".join([line, *kept]).encode())
    for code in ("015008", "015009", "006519"):
        plan(code, RECORD_DATE)
    assert owed("015008", date(2025, 6, 9)) == owed("006519", date(2025, 7, 14)) == []
    assert owed("015008", date(2025, 7, 14)) == [
        ("2025-06-10", "dividend", "2025-06-24", True),
        ("2025-06-30", "half_year", "2025-07-14", False),
    ]
    new = (FUNDS / "015008.toml").read_text().replace("2022-03-10", "2025-06-09").replace("01500", "09900")
    load_terms(new.replace("2022-03-18", "2025-07-01").replace("2022-04-11", "2025-07-01").encode())
    assert owed("099008", RECORD_DATE) == [("2025-06-09", "effective", "2025-06-16", False)]


def test_a_final_register_is_taken_by_its_own_custodian_and_recorded(office):
    ours, other = custodian_of("015008"), custodian_of("006519")
    asked = {"fund": "015008", "day": "2025-06-10", "occasion": "termination"}
    assert "valid choice" in text_of(other.post("/console/registers/request/", asked))
    assert "starts on 2025-06-06" in text_of(ours.post("/console/registers/request/", asked | {"day": "2025-06-05"}))
    assert "up to 2026-06-10" in text_of(ours.post("/console/registers/request/", asked | {"day": "2052-06-10"}))
    assert "2025-06-17 Not final yet" in text_of(ours.post("/console/registers/request/", asked, follow=True))
    address = "/console/registers/015008/2025-06-10/termination/?export="
    assert ours.post(address + "csv").status_code == 409

    office.apply("2", "purchase", "015009", "250")
    # The day's own run counts too: until then a transfer can be dated on it.
    for _day in range(2):
        assert ours.post(address + "csv").status_code == 409
        office.clear()
        if not (run := last_posted_run()).released_at:
            release_run(run.pk)
    assert [other.post(address + "csv").status_code, ours.post(address + "pdf").status_code] == [404, 400]
    assert "015008" not in other.get("/console/registers/").text
    assert RegisterDelivery.objects.get().received_at is None
    lines = ours.post(address + "csv").getvalue().decode().splitlines()
    assert [line.split(",")[5] for line in lines[1:]] == ["1000.00", "250.00", *["1000000.00"] * 3]
    custodian_of("015008").post(address + "xlsx")
    assert RegisterDelivery.objects.get().received_by == ours.user
    assert AuditEvent.objects.filter(action="Received a register of holders").count() == 2
    assert "No register is due" in text_of(ours.get("/console/custodian/"))


def test_the_desk_lists_what_waits_of_its_own_funds_only(office):
    publisher, operator = person("publisher"), person("operator")
    for code in ("015008", "006519"):
        record_navs([(code, date(2025, 6, 9), Decimal("1.2345"))], verified=False)
        plan(code, RECORD_DATE)
        plan(code, date(2025, 6, 20))
        propose(WithdrawDividend(code, date(2025, 6, 20)), operator)
        report = write_notice(Fund.objects.get(code=code), "quarterly", publisher, title=f"{code} 季报", body="正文")
        send_for_review(report.pk, report.revision, publisher)
        for name, ended_on in ((f"{code} open", None), ("Cured", RECORD_DATE)):
            Breach.objects.create(fund_id=code, limit_id=name, name=name, began_on=date(2025, 6, 9), ended_on=ended_on)
        times = dict.fromkeys(("due_at", "value_at", "drafted_at"), clock.now())
        common = {"fund_id": code, "source": "fee", "amount": 10, "drafted_by": operator, "purpose": code, **times}
        signed = {"state": "signed", "signed_at": clock.now(), "signed_by": publisher, "signing_limit": 10}
        PaymentInstruction.objects.create(source_id=int(code), **common, **signed)
        PaymentInstruction.objects.create(source_id=int(code) + 1, **common)
    page = text_of(custodian_of("015008").get("/console/custodian/"))
    counts = "NAVs to verify 1 Instructions to execute 1 Plans and reports to review 2 Breaches not cured 1 Registers"
    for shown in (counts + " to take 1", "015008 季报", "015008 open", "2025-06-09 Past its deadline"):
        assert shown in page
    assert "006519" not in page
    assert "1.2345" not in page
    assert "No fund’s terms name your bank" in text_of(signed_in("custodian").get("/console/custodian/"))
