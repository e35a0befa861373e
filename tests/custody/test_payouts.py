"""What direct holders are owed, the files that pay them, and the bank's statement."""

from datetime import date, datetime, time
from decimal import Decimal as D
from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from core import clock
from core.approvals import approve, decline, propose
from core.models import Approval, AuditEvent
from core.problems import BadInput, Refused
from core.tables import read_sheets
from custody.bank.importing import import_statement
from custody.bank.missing import missing_from_statements
from custody.bank.reading import read_statement
from custody.changes.payouts import DelayPayouts, propose_file
from custody.models import BankLine, PaymentFile, Payout, Settlement
from custody.payouts.collecting import collect_payouts
from custody.payouts.files import mark_paid, mark_returned
from custody.payouts.standing import HAS_BANK_ACCOUNT, due_soon, is_held, owed, owed_totals, payable, total_of
from custody.settlement.gathering import settle_runs
from funds.models import DividendPlan, Restriction
from mingce.demo import payouts as demo
from registry.clearing import decide
from registry.freezes import lift_freeze, place_freeze
from registry.intake import place_order
from registry.models import Account, Decision, Payment
from registry.payments import record_payment
from tests.office import Office
from tests.web.cast import person, signed_in, text_of
from tests.web.portal.test_orders import another_fund

BANK = "006222021234567890"


def june(day):
    return date(2025, 6, day)


@pytest.fixture
def office(db, monkeypatch, english):
    """Accounts 1 to 4 hold 10,000 shares each. All but 4 have a bank account."""
    office = Office(*((account, "015008", "10000") for account in "1234"), ("2", "006519", "7777"))
    monkeypatch.setattr(clock, "now", lambda: datetime.combine(office.day, time(10), clock.BEIJING))
    for account in "123":
        Account.objects.filter(pk=account).update(bank_name="A bank", bank_account=BANK + account)
    return office


def listed(payouts):
    return sorted((each.account, each.kind, each.amount, each.due_on) for each in payouts)


def approved_file(office, **options):
    file, approval = propose_file(person("operator"), office.day, june(30), **options)
    approve(approval.pk, person("reviewer"))
    return file


def test_what_is_owed_and_when_and_what_a_freeze_holds(office):
    dates = {"2022-01-28": "2025-06-09", "2022-03-08": "2025-06-10", "2022-03-10": "2025-06-12"}
    another_fund(*dates.items(), ("2022-03-18", "2025-06-16"), ("2022-04-11", "2025-07-14"))
    Restriction.objects.create(fund_id="000100", kind="size_cap", starts_on=june(9), ends_on=june(10), limit=6000)
    office.apply("3", "subscribe", "000101", "10000")
    office.apply("1", "redeem", "015008", "1000")
    office.apply("W1", "redeem", "015008", "400000")
    office.apply("1", "purchase", "999999", "11")
    office.apply("1", "purchase", "999999", "12", distributor="001")
    cancelled = office.apply("3", "purchase", "015008", "70")
    office.apply("3", "cancel", "015008", ref=cancelled.serial)
    place_order("UNPAID", "3", "purchase", "015008", amount=D(500))
    held = {"distributor": "000", "share_class": "006519", "shares": D(777)}
    freeze = place_freeze("freeze", "2", authority="Court", reference="1", **held)
    DividendPlan.objects.create(share_class_id="006519", record_on=june(9), per_10_shares=1, paid_on=june(12))
    decide("015008", office.day, accept=None, defer_holder_excess=False)
    Decision.objects.update(payment_delay=3)
    office.clear(nav="1.1000")
    assert (collect_payouts(), collect_payouts()) == (10, 0)
    assert listed(payable()) == [
        ("1", "redeem", 1100, june(23)),
        ("1", "refund", 11, june(11)),
        ("2", "cash_dividend", 700, june(12)),
        ("3", "refund", 70, june(11)),
        ("3", "refund", 4000, june(11)),
    ]
    groups = {"payable": payable(), "held": owed().filter(is_held()), "no-bank": owed().exclude(HAS_BANK_ACCOUNT)}
    assert owed_totals() == {name: total_of(payouts) for name, payouts in groups.items()}
    assert (owed_totals()["payable"], owed_totals()["held"]) == ((5, 5881), (1, D("77.70")))
    assert {each.amount for each in due_soon(june(9))} == {11, 70, 4000}
    page = signed_in("auditor").get("/console/payouts/?show=no-bank")
    alert = "Payouts to holders that are due within 2 working days: 7, for ¥304,781.00"
    assert "440,000.00" in page.text and alert in page.text
    assert alert in signed_in("operator").get("/console/").text
    home = signed_in("investor", account="2").get("/portal/")
    assert home.context["in_transit"] == 700 and "¥77.70 · It is held under a freeze" in home.text

    lift_freeze(freeze.pk)
    file = approved_file(office, fund="006519")
    assert (file.count, file.amount) == (2, D("777.70"))
    place_freeze("freeze", "2", authority="Court", reference="2")
    assert "has been frozen" in signed_in("operator").get(f"/console/payment-files/{file.pk}/download/").text

    with pytest.raises(BadInput, match="1 to 20"):
        propose(DelayPayouts("015008", june(9), 21), person("operator"))
    approve(propose(DelayPayouts("015008", june(9), 20), person("operator")).pk, person("reviewer"))
    assert Payout.objects.get(account="1", kind="redeem").due_on == date(2025, 7, 16)


def test_short_cash_is_paid_pro_rata_and_the_holder_sees_it(office):
    order = office.apply("1", "redeem", "015008", "100")
    for account, shares in (("2", "60"), ("2", "40"), ("3", "100"), ("4", "100")):
        office.apply(account, "redeem", "015008", shares)
    office.clear()
    operator, investor = signed_in("operator"), signed_in("investor", account="1")
    operator.post("/console/payment-files/new/", {"due_by": "2025-06-18", "fund": "015008", "cash": "200"})
    file = PaymentFile.objects.get()
    address = f"/console/payment-files/{file.pk}/"
    parts = [("1", D("66.67")), ("2", 60), ("2", D("6.67")), ("3", D("66.66"))]
    assert list(file.payouts.order_by("id").values_list("account", "amount")) == parts
    assert operator.get(address + "download/").status_code == 409
    approve(Approval.objects.get().pk, person("reviewer"))
    for kind in ("csv", "xlsx"):
        content = b"".join(operator.get(address + f"download/?export={kind}").streaming_content)
        [sheet] = read_sheets(BytesIO(content), "a", max_rows=9, is_telling=bool)
        assert sheet.lines[1].cells[1:5] == ["Test 1", f"{BANK}1", "A bank", "66.67"]
    assert AuditEvent.objects.filter(action="Exported a list", subject=file.reference).count() == 2
    assert "downloaded before" in operator.get(address).text

    rest, approval = propose_file(person("operator"), office.day, june(30))
    assert rest.amount == 100
    with pytest.raises(Refused, match="Nothing that can be paid"):
        propose_file(person("operator"), office.day, june(30))
    Account.objects.filter(pk="3").update(bank_account="12345678")
    with pytest.raises(Refused, match="bank details of account 3"):
        approve(approval.pk, person("reviewer"))
    decline(approval.pk, person("reviewer"), "Changed")

    operator.post(address + "mark/", {"action": "all", "day": "2025-06-10"})
    text = text_of(investor.get(f"/portal/orders/{order.pk}/"))
    assert (
        "Money paid 2025-06-10 ¥66.67 was paid to your bank account ending in 8901. Money due 2025-06-18 ¥33.33" in text
    )
    home = investor.get("/portal/")
    assert home.context["in_transit"] == D("33.33") and "¥66.67 was paid on 2025-06-10" in home.text
    assert "66.67" not in signed_in("investor", account="3").get("/portal/").text

    back = {"action": "returned", "day": "2025-06-10", "reason": "Closed", "payout": file.payouts.get(account="1").pk}
    for _ in range(2):
        operator.post(address + "mark/", back)
    home = investor.get("/portal/")
    assert home.context["in_transit"] == 100 and "did not go through" in home.text
    assert sum(each.amount for each in Payout.objects.exclude(state="returned")) == 400
    assert "Dropped" in operator.get("/console/payment-files/").text


def test_a_statement_is_matched_once_and_both_sides_are_listed(office):
    for account in "123":
        office.apply(account, "redeem", "015008", "100")
    office.clear()
    collect_payouts()
    first, second, third = approved_file(office).payouts.order_by("account")
    own, other = (place_order(f"A{n}", n, "purchase", "015008", amount=D(500)) for n in "12")
    record_payment(None, place_order("A3", "3", "purchase", "015008", amount=D(700)).pk)
    Settlement.objects.create(side="fund", fund_id="015008", day=june(10), amount=300, is_final=True)
    content = f"""某银行账户明细
交易日期,借方发生额,贷方发生额,对方户名,对方账号,摘要
20250610,100.00,,,,{first.reference}
20250610,100.00,,Test 2,{BANK}2,赎回款
20250610,,100.00,,,退汇 {first.reference}
20250610,,500.00,Test 1,{BANK}1,
20250610,,500.00,Somebody,99,申购A2
20250610,,300.00,,,清算款
20250610,25.00,,,,手续费
20250610,25.00,,,,手续费
""".encode("gb18030")
    operator = signed_in("operator")

    def upload():
        return operator.post("/console/bank/import/", {"file": SimpleUploadedFile("a.csv", content)}, follow=True).text

    assert "New lines: 8. Imported before: 0. Matched now: 5." in upload()
    assert "New lines: 0. Imported before: 8. Matched now: 0." in upload()
    assert list(Payout.objects.order_by("id").values_list("state", flat=True)) == ["returned", "paid", "filed", "owed"]
    assert [each.reference for each in missing_from_statements()] == [third.reference, "A3"]
    assert second.bank_lines.get().amount == -100
    assert Payment.objects.get(pk=own.pk).received_at and not Payment.objects.get(pk=other.pk).received_at
    operator.post(f"/console/bank/lines/{BankLine.objects.get(state='proposed').pk}/", {"accept": "1"})
    assert Payment.objects.get(pk=other.pk).received_at
    operator.post(f"/console/bank/lines/{BankLine.objects.latest('id').pk}/", {"note": "A charge"})
    assert [each.amount for each in operator.get("/console/bank/").context["page"].rows] == [-25]


def redeemed(office, accounts):
    for account in accounts:
        office.apply(account, "redeem", "015008", "100")
    office.clear()
    collect_payouts()
    file = approved_file(office)
    return file, *file.payouts.order_by("id")


def left_unmatched(*lines):
    text = "\n".join(["date,amount,counterparty_account,memo", *lines])
    import_statement(None, BytesIO(text.encode()), "a.csv", june(30))
    return list(BankLine.objects.filter(state="unmatched").order_by("id").values_list("amount", flat=True))


def test_no_statement_leads_to_a_second_payment_or_hides_one(office):
    _file, first, second, third = redeemed(office, "123")
    for amount in (-100, 55):
        Settlement.objects.create(
            side="fund", fund_id="015008", day=june(10 + amount % 2), amount=amount, is_final=True
        )
    mark_returned(None, [second.pk], june(10), "Not sent")
    lines = [f"2025-06-10,-100,,{each.reference}" for each in (first, first, second)]
    lines += [f"2025-06-10,100,,{third.reference}", f"2025-06-11,55,{BANK}1,"]
    assert left_unmatched(*lines) == [-100, 100, 55]
    assert Payout.objects.get(pk=third.pk).state == "filed"
    missing = {each.reference: each.amount for each in missing_from_statements() if each.reference}
    assert missing == {second.reference: 100, third.reference: -100}
    left_unmatched(f"2025-06-11,100,,{second.reference}")
    assert second.reference not in [each.reference for each in missing_from_statements()]


def test_a_files_total_leaves_out_what_was_not_sent(office):
    file, first, second, _third = redeemed(office, "123")
    mark_returned(None, [first.pk], june(10), "Not sent")
    assert left_unmatched(f"2025-06-10,-200,,{file.reference}", f"2025-06-11,100,,{second.reference}") == []
    assert [each.state for each in file.payouts.order_by("id")] == ["returned", "returned", "paid"]
    assert missing_from_statements() == []


def test_a_debit_is_not_taken_for_an_equal_sum_paid_long_before(office):
    file, old, new = redeemed(office, "11")
    mark_paid(None, file, june(10), june(10), [old.pk])
    assert left_unmatched(f"2025-06-25,-100,{BANK}1,") == []
    assert Payout.objects.get(pk=new.pk).paid_on == june(25)


def test_a_file_warns_until_the_fund_has_paid(office):
    office.apply("1", "purchase", "999999", "11")
    file, *_payouts = redeemed(office, "12")
    settle_runs()
    auditor, address = signed_in("auditor"), f"/console/payment-files/{file.pk}/"
    assert "¥200.00 of this file has not been recorded as received" in auditor.get(address).text
    Settlement.objects.filter(fund="015008").update(done_at=clock.now())
    assert "recorded as received" not in auditor.get(address).text


def test_equal_lines_of_one_batch_are_all_kept():
    text = "日期,金额,流水号\n2025-06-10,-5,B1\n2025-06-10,-5,B1\n"
    assert len({each.fingerprint for each in read_statement(BytesIO(text.encode()), "a.csv")}) == 2


def test_the_payee_and_our_reference_are_read_and_other_columns_are_named():
    text = "交易日,借方发生额/元(支取),贷方发生额/元(收入),收(付)方名称,收(付)方账号,交易用途,对方开户行\n"
    ignored = []
    [line] = read_statement(BytesIO(f"{text}20250610,5.00,,张三,6222,PO0000000001,某行\n".encode()), "a.csv", ignored)
    assert (line.amount, line.party, line.party_account, line.memo) == (-5, "张三", "6222", "PO0000000001")
    assert ignored == ["对方开户行"]


def test_the_demo_pays_what_was_due(office):
    office.apply("1", "purchase", "999999", "11")
    office.apply("1", "redeem", "015008", "100")
    for _ in range(7):
        office.clear()
    for role in ("operator", "reviewer"):
        user = person(role)
        user.username = role
        user.save()
    demo.play(office.day)
    assert list(Payout.objects.order_by("id").values_list("state", "paid_on")) == [
        ("paid", june(11)),
        ("paid", june(17)),
    ]
    assert BankLine.objects.get(state="unmatched").amount == -25


@pytest.mark.parametrize(
    "text",
    [
        '交易日期,交易时间,支出,收入\n2025/6/10,09:30:00,"1,200.50",0.00\n2025/6/10,09:31:00,,30\n合计,,1200.50,30\n',
        "日期,金额,余额,摘要\n20250609,,,承前页\n20250610,,1200.5,\n20250610,-1200.5,,\n20250610,30,,\n20250610,,30,期末余额\n",
        "交易时间,交易金额\n2025-06-10 09:30:00,-1200.5\n2025-06-10 09:31:00,+30\n",
        "记账日期,借贷标志,发生额(元)\n20250610,借,1200.50\n20250610,贷,30.00\n",
    ],
)
def test_banks_layouts_give_the_same_lines(text):
    plain = read_statement(BytesIO(b"date,amount\n2025-06-10,-1200.50\n2025-06-10,30.00\n"), "a.csv")
    assert [each.amount for each in plain] == [D("-1200.50"), 30]
    assert read_statement(BytesIO(text.encode()), "b.csv") == plain


@pytest.mark.parametrize(
    "text",
    [
        "date,debit,credit\n2025-06-10,1,2\n",
        "date,amount\n,5\n",
        "date,amount\n2025-06-10,NaN\n2025-06-10,5\n",
        "日期,支出,收入,余额,摘要\n2025-06-10,,,95,赎回款\n2025-06-10,,5,100,\n",
        "日期,金额,余额,对方户名\n2025-06-10,n/a,95,张三\n2025-06-10,5,100,\n",
        "date,debit,credit\n2025-06-10,-1,\n",
        "日期,借贷标志,金额\n2025-06-10,借,-5\n2025-06-10,借,5\n",
    ],
)
def test_a_doubtful_line_is_refused_with_its_place(text):
    with pytest.raises(BadInput) as refusal:
        read_statement(BytesIO(text.encode()), "a.csv")
    assert [each.line for each in refusal.value.problems] == [2]


@pytest.mark.parametrize("text", ["date,debit,进账\n2025-06-10,,2\n", "date,amount,借贷类型\n2025-06-10,5,借\n"])
def test_an_unknown_column_does_not_hide_or_turn_money(text):
    with pytest.raises(BadInput, match=r"column|列"):
        read_statement(BytesIO(text.encode()), "a.csv")
