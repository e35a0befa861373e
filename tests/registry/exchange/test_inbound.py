import io
from datetime import date, datetime, timedelta
from decimal import Decimal
from pathlib import Path

import pytest
from django.db.models import Count, Sum

from core.approvals import approve
from core.clock import BEIJING
from core.models import Approval
from core.problems import BadInput
from funds.operations import load_terms, record_navs
from registry.accounts import NewAccount, open_accounts
from registry.clearing import clear_day
from registry.clearing.posting import post_run
from registry.clearing.tasks import run_trial
from registry.clearing.undo import release_run
from registry.exchange.codec import read_header, read_records
from registry.exchange.inbound import instruct
from registry.exchange.outbound.records import Series
from registry.freezes import place_freeze
from registry.models import (
    Account,
    Application,
    Confirmation,
    Distributor,
    Instruction,
    Position,
    Registrar,
    TradingAccount,
)
from registry.registrar import close_intake, open_register, reopen_intake
from tests.distributor_files import data_file, holder, record, send, take
from tests.office import FIRST_DAY, FUNDS, Office, outcomes_of
from tests.web.cast import person, signed_in, text_of

SAMPLE = Path(__file__).parents[4] / "shared/jrt0017/samples/OFD_996_H0_20170427_03.txt"
MONDAY, TUESDAY, WEDNESDAY = (FIRST_DAY + timedelta(days) for days in range(3))
FUND, FIRST = "013800", "000000000001"

pytestmark = pytest.mark.django_db


@pytest.fixture
def office():
    office = Office()
    Distributor.objects.bulk_create([Distributor("D1", "Bank"), Distributor("D2", "Platform")])
    return office


@pytest.fixture
def held(office):
    """FIRST is opened by D1 on Monday, and holds 1,000 shares there from Tuesday."""
    send("01", MONDAY, record("001", MONDAY, **holder(1, MobileTelNo="13800000001")))
    send("03", MONDAY, buy(TAAccountID="", TransactionAccountID="T1"))
    office.clear()
    return office


def buy(code="022", day=MONDAY, **fields):
    return record(code, day, **{"TAAccountID": "1", "FundCode": FUND, "ApplicationAmount": "1000", **fields})


def move(code, day=TUESDAY, **fields):
    return record(code, day, **{"TAAccountID": FIRST, "FundCode": FUND, "ApplicationVol": "400", **fields})


def answers(file_type, day, *records, distributor="D1"):
    last = Instruction.objects.order_by("id").last()
    send(file_type, day, *({**each, "DistributorCode": distributor} for each in records), distributor=distributor)
    return [each.return_code for each in Instruction.objects.filter(id__gt=last.pk if last else 0).order_by("id")]


def shares_at(distributor, account=FIRST):
    return Position.objects.filter(account=account, distributor=distributor).aggregate(n=Sum("shares", default=0))["n"]


@pytest.mark.skipif(not SAMPLE.exists(), reason="The sample is not in the repository")
def test_the_sample_clears():
    day, content = date(2017, 4, 27), io.BytesIO(SAMPLE.read_bytes())
    open_register("Test", day)
    Distributor.objects.create(code="996")
    terms = (FUNDS / "013799.toml").read_text().replace("013799", "000198").replace("2021-", "2016-")
    load_terms(terms.replace('"1.00"', '"0.01"').replace('max_holder = "50%"', "").encode())
    header = read_header(content)
    numbers = {header.layout.values(each)["TAAccountID"] for _line, each in read_records(content, header)}
    open_accounts(NewAccount(number, "Sample", "individual") for number in numbers)
    assert take(SAMPLE.name, content.getvalue(), "996")["applications"] == 1006
    record_navs([("000198", day, Decimal(1))], verified=True)
    clear_day(day)
    totals = Confirmation.objects.values_list("type", "status").annotate(Count("id"), Sum("application__amount"))
    assert list(totals) == [("purchase", "confirmed", 1006, Decimal("6457358.05"))]


@pytest.mark.parametrize("version", [20, 21, 22])
def test_each_trade_is_read(office, version):
    out = {"TAAccountID": "1", "FundCode": FUND, "ApplicationVol": "12.34"}
    records = [
        buy("020", DiscountRateOfCommission="0.1"),
        buy(TransactionTime="150000", TransactionAccountID="007", BranchCode="B1"),
        record("024", MONDAY, LargeRedemptionFlag="0", **out),
        record("024", MONDAY, LargeRedemptionFlag="1", **out),
        record("029", MONDAY, DefDividendMethod="0", **out),
        record(
            "036", MONDAY, CodeOfTargetFund="015008", BackenloadDiscount="0.4", DiscountRateOfCommission="0.9", **out
        ),
        record("052", MONDAY, TAAccountID="1", OriginalAppSheetNo="X1"),
    ]
    send("03", MONDAY, *records, version=version)
    subscribe, purchase, cancelling, deferring, choice, convert, cancel = Application.objects.order_by("serial")
    assert (subscribe.type, subscribe.amount, subscribe.discount) == ("subscribe", 1000, Decimal("0.1"))
    assert (purchase.trade_date, purchase.submitted_at) == (TUESDAY, datetime(2025, 6, 9, 15, tzinfo=BEIJING))
    assert (purchase.trading_account, purchase.branch, purchase.business_code, purchase.discount) == (
        "007",
        "B1",
        "022",
        1,
    )
    assert (cancelling.if_large, deferring.if_large, deferring.shares) == ("cancel", "defer", Decimal("12.34"))
    assert (choice.method, convert.to_class, convert.discount, cancel.ref) == (
        "reinvest",
        "015008",
        Decimal("0.4"),
        "X1",
    )


def test_a_zero_discount_can_mean_free_but_a_blank_never(office):
    Distributor.objects.update(zero_discount_is_free=True)
    send("03", MONDAY, buy(), buy(DiscountRateOfCommission=b""))
    assert [each.discount for each in Application.objects.order_by("serial")] == [0, 1]


def test_bad_records_are_rejected_one_by_one_and_only_once(office):
    good, moved = buy(), move("026", MONDAY, TargetDistributorCode="D2")
    expected = [
        (buy(ApplicationAmount=b"12.5"), "0207"),
        (buy(ApplicationAmount="0"), "0207"),
        (buy(TransactionDate="20250231"), "0201"),
        (buy(TransactionDate="20350609"), "0201"),
        (buy(TransactionDate="20250606"), "0201"),
        (buy(TransactionTime="256100"), "0202"),
        (buy(DistributorCode="D2"), "0105"),
        (buy(DiscountRateOfCommission="1.5"), "0216"),
        (buy(CurrencyType="840"), "0204"),
        (buy(AppSheetSerialNo=""), "0139"),
        (buy(AppSheetSerialNo=b"\xff\x00"), "0139"),
        (buy(BranchCode=b"a\\b"), "0215"),
        (buy(TAAccountID="", TransactionAccountID="T9"), "0104"),
        (buy("098"), "0103"),
        (buy("001"), "0103"),
        (move("024", MONDAY, LargeRedemptionFlag="7"), "0219"),
        (good, "0139"),
        ({**good, "ApplicationAmount": "5"}, "0139"),
        (buy(AppSheetSerialNo=moved["AppSheetSerialNo"]), "0139"),
    ]
    records = [good, moved, buy(Specification=b"\x81"), *(each for each, _code in expected)]
    assert send("03", MONDAY, *records) == {"applications": 2, "instructions": 1, "rejected": 19, "repeated": 0}
    stored = Instruction.objects.order_by("line")[1:]
    assert [each.return_code for each in stored] == [code for _record, code in expected]
    assert {each.answered_for for each in stored} == {MONDAY}
    again = send("03", MONDAY, *records, version=22)
    assert again == {"applications": 0, "instructions": 0, "rejected": 0, "repeated": 22}
    assert answers("03", MONDAY, {**good, "ApplicationAmount": "6"}) == ["0139"]


def test_a_fee_that_the_register_cannot_charge_is_not_passed_over(office):
    plain = {"ShareClass": "0", "ChargeType": "0"}
    records = [
        buy(ChargeType="1", SpecifyRateFee="0.001"),
        move("024", MONDAY, ChargeType="2", SpecifyFee="5"),
        buy(ShareClass="1"),
        move("036", MONDAY, CodeOfTargetFund="015008", TargetShareType="1", **plain),
    ]
    assert answers("03", MONDAY, *records, buy(**plain)) == ["0224", "0224", "0010", "0010"]
    assert Application.objects.count() == 1


def test_a_cancellation_needs_no_time(office):
    bought = buy(TransactionTime="145959")
    send("03", MONDAY, bought, buy("052", TransactionTime="", OriginalAppSheetNo=bought["AppSheetSerialNo"]))
    office.clear()
    outcomes = dict(Confirmation.objects.values_list("type", "status"))
    assert outcomes == {"purchase": "cancelled", "cancel": "confirmed"}


def test_a_name_in_utf8_opens_no_account(office):
    assert answers("01", MONDAY, record("001", MONDAY, **holder(1, InvestorName="张三".encode()))) == ["0331"]


def test_a_broken_file_leaves_nothing(office):
    name, content = data_file("03", MONDAY, [buy(), buy("098")])
    with pytest.raises(BadInput):
        take(name, content.removesuffix(b"OFDCFEND\r\n"))
    assert not Application.objects.exists()
    assert not Instruction.objects.exists()


def test_a_late_record_goes_in_once_staff_reopen_its_day(office):
    close_intake(MONDAY, datetime(2025, 6, 10, 8, tzinfo=BEIJING))
    send("03", MONDAY, late := buy())
    assert list(Instruction.objects.values_list("return_code", "answered_for")) == [("0201", TUESDAY)]
    reopen_intake(MONDAY)
    assert send("03", MONDAY, late)["applications"] == 1
    assert not Instruction.objects.exists()


def test_an_instalment_has_its_own_minimum(office):
    terms = (FUNDS / "013799.toml").read_text().replace("01379", "11379").replace("01380", "11380")
    load_terms(terms.replace('min_purchase = "1.00"', 'min_purchase = "100.00"\nmin_instalment = "10.00"').encode())
    record_navs([("113800", MONDAY, Decimal(1))], verified=True)
    large = [buy(FundCode="113800", TAAccountID=account) for account in "234"]
    send("03", MONDAY, *large, *(buy(code, FundCode="113800", ApplicationAmount="10") for code in ("022", "039")))
    office.clear()
    outcomes = [outcomes_of(each)[0][:2] for each in Application.objects.filter(account="1").order_by("serial")]
    assert outcomes == [("rejected", "below_minimum"), ("confirmed", "")]


def test_an_identity_number_opens_no_second_account_as_another_type_of_document(held):
    records = [
        record("001", TUESDAY, **holder(1, CertificateType="5")),
        record("001", TUESDAY, **holder(2)),
        record("001", TUESDAY, **holder(2, CertificateType="5", TransactionAccountID="T2b")),
    ]
    before = Account.objects.count()
    assert answers("01", TUESDAY, *records, distributor="D2") == ["0108", "0000", "0108"]
    assert Account.objects.count() == before + 1


def test_one_document_has_one_account(held):
    assert shares_at("D1") == 1000
    company = {"IndividualOrInstitution": "0", "CertificateType": "1", "CertificateNo": "91110000600037341L"}
    records = [
        record("001", TUESDAY, **holder(1, InvestorName="别人")),
        record("001", TUESDAY, **holder(1, MobileTelNo="13900000002")),
        record("001", TUESDAY, **holder(1)),
        record("008", TUESDAY, **holder(1, TAAccountID=FIRST, TransactionAccountID="T1b")),
        record("008", TUESDAY, **holder(2, TAAccountID=FIRST)),
        record("008", TUESDAY, **holder(2, TAAccountID="1", InvestorName="Test 1")),
        record("001", TUESDAY, **holder(3, CertificateNo="110101199001010000")),
        record("001", TUESDAY, **holder(4, **company)),
    ]
    assert answers("01", TUESDAY, *records, distributor="D2") == [
        "0331",
        "0000",
        "0392",
        "0000",
        "0009",
        "0009",
        "0100",
        "0000",
    ]
    assert TradingAccount.objects.filter(account=FIRST).count() == 3
    assert Account.objects.get(number=FIRST).phone == "13800000001"
    opened = Account.objects.get(number="000000000002")
    assert (opened.investor_type, opened.document_type) == ("institution", "credit_code")
    assert "Platform T1b" in text_of(signed_in("auditor").get(f"/console/accounts/show/{FIRST}/"))


def test_a_distributor_can_touch_only_its_own(held):
    own = {"TAAccountID": FIRST, "TransactionAccountID": "T1", "FrozenCause": "0"}
    business = [record(code, TUESDAY, **own) for code in ("002", "003", "004", "005", "009")]
    assert answers("01", TUESDAY, *business, distributor="D2") == ["0009"] * 5
    assert answers("03", TUESDAY, move("031", FrozenCause="0")) == ["0000"]
    assert answers("01", TUESDAY, record("001", TUESDAY, **holder(1)), distributor="D2") == ["0000"]
    moves = [move("026", TargetDistributorCode="000"), move("031", FrozenCause="0"), move("032")]
    assert answers("03", TUESDAY, *moves, distributor="D2") == ["0001", "0001", "0399"]
    place_freeze("freeze", FIRST, authority="A court", reference="1")
    assert answers("01", TUESDAY, record("005", TUESDAY, **own)) == ["0399"]


def test_freezes_are_placed_and_lifted(held):
    moves = [move("031", FrozenCause="2"), move("026", ApplicationVol="700", TargetDistributorCode="D2")]
    assert answers("03", TUESDAY, *moves, move("032", ApplicationVol="1"), move("032")) == [
        "0000",
        "0206",
        "0400",
        "0000",
    ]
    assert Account(FIRST).freezes.get().kind == "pledge"
    whole = {"TransactionAccountID": "T1", "FrozenCause": "0"}
    assert answers("01", TUESDAY, record("004", TUESDAY, **whole), record("005", WEDNESDAY, **whole)) == ["0000", ""]
    send("03", TUESDAY, buy(day=TUESDAY, TAAccountID=FIRST), buy(day=WEDNESDAY, TAAccountID=FIRST))
    held.clear(), held.clear()
    assert [each.reason for each in Confirmation.objects.order_by("id")] == ["", "frozen_account", ""]


def test_a_freeze_can_be_named_by_its_confirmation(held):
    answers("03", TUESDAY, move("031", FrozenCause="0"), move("031", FrozenCause="2"))
    pledge = Series.INSTRUCTION.serial(Instruction.objects.get(freeze__kind="pledge").pk)
    lifting = [move("032", OriginalSerialNo=serial) for serial in (pledge, pledge)]
    assert answers("03", TUESDAY, *lifting) == ["0000", "0399"]
    assert Account(FIRST).freezes.get(lifted_on=None).kind == "freeze"


def test_a_transfer_waits_until_the_day_before_is_released(office):
    send("03", MONDAY, buy())
    send("03", TUESDAY, move("026", TAAccountID="1", TargetDistributorCode="D2"))
    office.price()
    Registrar.objects.update(posts_by_itself=False)
    close_intake(MONDAY, datetime(2025, 6, 10, 8, tzinfo=BEIJING))
    run = post_run(run_trial(MONDAY).pk)
    run_trial(TUESDAY)
    assert Instruction.objects.get().state == "waiting"
    release_run(run.pk)
    done = Instruction.objects.get()
    assert (done.return_code, done.answered_for, done.transfer.dated_on) == ("0000", TUESDAY, TUESDAY)
    assert (shares_at("D1", "1"), shares_at("D2", "1")) == (600, 400)


def test_closing_and_reopening(held):
    def account(code, number):
        return record(code, TUESDAY, **holder(number))

    assert answers("01", TUESDAY, account("002", 1), account("009", 1)) == ["0362", "0362"]
    send("01", TUESDAY, account("001", 2))
    assert answers("01", TUESDAY, account("001", 2), distributor="D2") == ["0000"]
    assert answers("01", TUESDAY, account("002", 2)) == ["0362"]
    assert answers("01", TUESDAY, account("009", 2), distributor="D2") == ["0000"]
    assert answers("01", TUESDAY, account("002", 2)) == ["0000"]
    assert Account.objects.get(number="000000000002").closed_on == TUESDAY
    assert answers("01", TUESDAY, account("001", 2)) == ["0000"]
    assert Account.objects.get(number="000000000002").closed_on is None


def decided(instruction, answer):
    operator = signed_in("operator")
    assert instruction.serial in text_of(operator.get("/console/instructions/"))
    address = f"/console/instructions/{instruction.pk}/"
    assert "What is asked" in text_of(operator.get(address))
    operator.post(address, {"answer": answer, "note": "Deed 7"})
    assert Instruction.objects.get(pk=instruction.pk).state == "with_staff"
    approve(Approval.objects.get(state="waiting").pk, person("reviewer"))
    return Instruction.objects.get(pk=instruction.pk)


def test_a_non_trade_transfer_needs_two_of_the_staff(held):
    assert answers("03", TUESDAY, *(move("033", TargetTAAccountID=to) for to in ("2", "3", "X"))) == ["", "", "0210"]
    held.clear()
    first, second = Instruction.objects.filter(state="with_staff").order_by("id")
    assert shares_at("D1") == 1000
    done = decided(first, "accept")
    assert (done.return_code, done.answered_for, done.transfer.evidence) == ("0000", WEDNESDAY, "Deed 7")
    assert decided(second, "decline").return_code == "0355"
    assert (shares_at("D1"), shares_at("D1", "2")) == (600, 400)


def test_a_change_of_details_gets_round_nobody(held):
    assert answers("01", TUESDAY, record("003", TUESDAY, **holder(1, MobileTelNo="13900000002"))) == ["0000"]
    fields = record("003", "20250610", **holder(1, InvestorName="新名"))
    renaming = instruct("D1", "01", fields, TUESDAY)
    assert instruct("D1", "01", fields, TUESDAY) == renaming
    account = Account.objects.get(number=FIRST)
    assert (account.name, account.phone) == ("测试1", "13800000001")
    assert TradingAccount.objects.get().details == {"phone": "13900000002"}
    assert decided(renaming, "accept").return_code == "0000"
    assert Account.objects.get(number=FIRST).name == "新名"
