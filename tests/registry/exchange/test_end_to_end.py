"""From a distributor's own files, through a run and its release, to the files that it gets back."""

from datetime import date, timedelta
from io import BytesIO

import pytest
from django.urls import reverse

from core import clock
from core.approvals import approve
from core.models import Approval
from funds.models import DailyIncome, Nav
from registry.exchange import store
from registry.exchange.inbound.carrying_out import decide
from registry.exchange.tasks import keep_exchanging
from registry.models import Distributor, ExchangeFile, Instruction, Registrar, TradingAccount
from tests.distributor_files import REGISTRAR, data_file, holder, record
from tests.office import FIRST_DAY, Office
from tests.registry.exchange.outbound.told import records_in
from tests.web.api.test_distributors import API, batch, distributor_client, fields_of, order
from tests.web.cast import person, signed_in

MONDAY, TUESDAY, WEDNESDAY = (FIRST_DAY + timedelta(days) for days in range(3))
FUND, FIRST, SECOND = "013800", "000000000001", "000000000002"


@pytest.fixture
def office(db, settings):
    settings.EXCHANGE_DIR = ""
    office = Office()
    Registrar.objects.update(code=REGISTRAR)
    Distributor.objects.bulk_create([Distributor("D1", file_version=20), Distributor("D2", file_version=22)])
    return office


def trade(code, day, account=FIRST, **fields):
    figures = {"ApplicationAmount": "1000"} if code == "022" else {"ApplicationVol": "100"}
    return record(code, day, **{"TAAccountID": account, "FundCode": FUND, **figures, **fields})


def deliver(code, day, *, accounts=(), trades=()):
    files = [
        data_file(kind, day, [each | {"DistributorCode": code} for each in records], code)
        for kind, records in (("03", trades), ("01", accounts))
        if records
    ]
    store.receive(Distributor.objects.get(code=code), [(name, BytesIO(content)) for name, content in files], None)
    keep_exchanging()


def received(run, code, kind):
    keep_exchanging()
    file = ExchangeFile.objects.get(run=run, distributor=code, type=kind)
    return records_in(file.name, b"".join(store.content_of(file)))


def answers(run, code, kind, sent, names="BusinessCode ReturnCode"):
    """In the order of sending. Each record must have exactly one."""
    found = [each for each in received(run, code, kind) if each["AppSheetSerialNo"]]
    assert sorted(each["AppSheetSerialNo"] for each in found) == sorted(each["AppSheetSerialNo"] for each in sent)
    return [each.show(names) for each in sorted(found, key=lambda each: each["AppSheetSerialNo"])]


def test_every_record_is_answered(office):
    accounts = [
        *(record("001", MONDAY, **holder(number)) for number in (1, 2, 3)),
        record("003", MONDAY, TransactionAccountID="T1", Address="北京"),
        record("006", MONDAY, TransactionAccountID="T1"),
        record("001", MONDAY, **holder(4, CertificateNo="1")),
    ]
    trades = [
        trade("022", MONDAY, "", TransactionAccountID="T1"),
        trade("098", MONDAY),
        trade("022", MONDAY, ApplicationAmount=b"12.5"),
    ]
    deliver("D1", MONDAY, accounts=accounts, trades=trades)
    run = office.clear()
    assert answers(run, "D1", "02", accounts, "BusinessCode ReturnCode TAAccountID") == [
        *(f"101 0000 {number:012}" for number in (1, 2, 3)),
        *(f"103 0000 {FIRST}", "106 0103 -", "101 0100 -"),
    ]
    names = "BusinessCode ReturnCode ConfirmedVol"
    assert answers(run, "D1", "04", trades, names) == ["122 0000 1000", "198 0103 0", "122 0207 0"]

    accounts = [record("008", TUESDAY, **holder(1, TAAccountID=FIRST, TransactionAccountID="T1b"))]
    accounts += [
        record(code, TUESDAY, TransactionAccountID=number, FrozenCause="0")
        for code, number in [("009", "T1b"), ("002", "T3"), ("002", "T1"), ("004", "T2"), ("005", "T2")]
    ]
    trades = [
        trade("026", TUESDAY, TargetDistributorCode="D2", TargetTransactionAccountID="X1"),
        trade("031", TUESDAY, FrozenCause="0", ApplicationVol="50"),
        trade("031", TUESDAY, FrozenCause="2"),
        trade("032", TUESDAY),
        trade("033", TUESDAY, TargetTAAccountID=SECOND, ApplicationVol="200"),
    ]
    deliver("D1", TUESDAY, accounts=accounts, trades=trades)
    decide(Instruction.objects.get(state="with_staff").pk, "Deed 7", accept=True)
    run = office.clear()
    assert answers(run, "D1", "02", accounts) == [
        "108 0000",
        "109 0000",
        "102 0000",
        "102 0362",
        "104 0000",
        "105 0000",
    ]
    assert answers(run, "D1", "04", trades, names) == [
        *("126 0000 100", "131 0000 50", "131 0000 100", "132 0000 100", "133 0000 200")
    ]
    names = "BusinessCode TAAccountID TransactionAccountID ConfirmedVol"
    unasked = [each for code in ("D1", "D2") for each in received(run, code, "04") if each["FromTAFlag"] == "1"]
    assert [each.show(names) for each in unasked] == [f"134 {SECOND} T2 200", f"127 {FIRST} X1 100"]
    names = "TAAccountID TotalVolOfDistributorInTA TotalFrozenVol"
    held = [sorted(each.show(names) for each in received(run, code, "05")) for code in ("D1", "D2")]
    assert held == [[f"{FIRST} 700 50", f"{SECOND} 200 0"], [f"{FIRST} 100 0"]]


def test_buying_for_another_distributors_customer_gives_no_say_and_no_name(office):
    def choice(day, account=FIRST):
        return trade("029", day, account, DefDividendMethod="0")

    deliver("D1", MONDAY, accounts=[record("001", MONDAY, **holder(1))])
    # W1 and W2 hold shares at the direct channel, and nobody has registered them.
    trades = [
        trade("022", MONDAY),
        choice(MONDAY),
        choice(MONDAY, "W1"),
        choice(MONDAY, "W2"),
        trade("022", MONDAY, "W2"),
    ]
    deliver("D2", MONDAY, trades=trades)
    assert answers(office.clear(), "D2", "04", trades) == ["122 0000", "129 0009", "129 0009", "129 0000", "122 0000"]

    named = {"TAAccountID": FIRST, "TransactionAccountID": "X1", "FrozenCause": "0"}
    accounts = [record(code, TUESDAY, **named) for code in ("002", "003", "004")]
    accounts += [record("003", TUESDAY, **holder(1, **named, InvestorName="别人"))]
    deliver("D2", TUESDAY, accounts=accounts, trades=(trades := [choice(TUESDAY)]))
    client = distributor_client("D2")
    assert client.get(f"{API}/accounts/{FIRST}/").status_code == 404
    by_api = order(type="dividend_method", amount=None, method="cash", accepted_at="2025-06-10T09:00:00+08:00")
    assert fields_of(batch(client, by_api)) == ["applications.0.account"]
    run = office.clear()
    assert answers(run, "D2", "02", accounts) == ["102 0009", "103 0009", "104 0009", "103 0331"]
    assert answers(run, "D2", "04", trades) == ["129 0009"]
    assert not TradingAccount.objects.filter(distributor="D2").exists()

    accounts, trades = [record("003", WEDNESDAY, **holder(1, **named))], [choice(WEDNESDAY)]
    deliver("D2", WEDNESDAY, accounts=accounts, trades=trades)
    assert answers(office.clear(), "D2", "04", trades) == ["129 0000"]
    assert client.get(f"{API}/accounts/{FIRST}/").json()["name"] == "测试1"


def test_days_released_without_the_registrars_code_can_be_written_later(office):
    Registrar.objects.update(code="")
    runs = []
    for _day in range(3):
        office.apply("1", "purchase", FUND, "1000", distributor="D1")
        runs.append(office.clear())
    admin = signed_in("admin")
    for first, days in ((TUESDAY, 2), (MONDAY, 3)):
        admin.post(reverse("console:registrar-code"), {"code": REGISTRAR, "files_from": str(first)})
        approve(Approval.objects.get(state="waiting").pk, person("reviewer"))
        keep_exchanging()
        assert ExchangeFile.objects.filter(distributor="D1").count() == 7 * days
    assert [received(run, "D1", "05")[0]["TotalVolOfDistributorInTA"] for run in runs] == [1000, 2000, 3000]


def test_a_figure_that_is_published_after_the_release_comes_in_the_next_07(office):
    def days_in(run):
        records = received(run, "D1", "07")
        return [
            [
                date.fromisoformat(each["UpdateDate"])
                for each in records
                if each.show("FundCode AnnouncFlag") == f"{code} 0"
            ]
            for code in (FUND, "040038")
        ]

    run = office.clear()
    for model in (Nav, DailyIncome):
        model.objects.update(published_at=None)
    assert days_in(run) == [[], []]
    for model in (Nav, DailyIncome):
        model.objects.update(published_at=clock.wall_time())
    assert days_in(office.clear()) == [[MONDAY, TUESDAY]] * 2
    assert days_in(office.clear()) == [[WEDNESDAY]] * 2
