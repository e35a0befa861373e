"""Payment instructions, with figures and times worked out by hand."""

from datetime import date, time
from decimal import Decimal

import pytest
from django.db import DatabaseError, IntegrityError, transaction

from core.approvals import approve, propose
from core.capitals import in_capitals
from core.models import Approval, AuditEvent
from core.problems import BadInput, Refused
from custody.changes.instructions import Authorise, SetBankAccount
from custody.instructions.operations import draft, execute, refuse, sign, withdraw
from custody.instructions.signers import limit_of
from custody.instructions.timing import earliest_arrival
from custody.models import BankAccount, PaymentInstruction, Settlement
from custody.settlement.booking import record_done
from custody.settlement.gathering import settle_runs
from funds.models import DividendPlan
from funds.operations import load_calendar, load_terms
from tests.custody.paying import CODE, TODAY, Paying, at, open_one_fund
from tests.office import FUNDS, Office
from tests.pdfs import text_in
from tests.web.cast import person, signed_in, signed_in_as, text_of

PAGE = "/console/payment-instructions/"
FRIDAY, MONDAY = date(2025, 6, 13), date(2025, 6, 16)


@pytest.fixture
def paying(db, settings, english):
    settings.DEMO = True
    open_one_fund()
    return Paying()


@pytest.mark.parametrize(
    ("amount", "words"),
    [
        # The first five are the examples in the People's Bank's rules.
        ("1409.50", "壹仟肆佰零玖元伍角"),
        ("6007.14", "陆仟零柒元壹角肆分"),
        ("1680.32", "壹仟陆佰捌拾元零叁角贰分"),
        ("107000.53", "壹拾万柒仟元零伍角叁分"),
        ("16409.02", "壹万陆仟肆佰零玖元零贰分"),
        ("100000001.00", "壹亿零壹元整"),
        ("100010000.00", "壹亿零壹万元整"),
        ("100001000.00", "壹亿零壹仟元整"),
        ("1050000000.00", "壹拾亿零伍仟万元整"),
        ("1000500.00", "壹佰万零伍佰元整"),
        ("10.00", "壹拾元整"),
        ("0.50", "伍角"),
        ("0.05", "伍分"),
    ],
)
def test_capitals(amount, words):
    assert in_capitals(Decimal(amount)) == f"人民币{words}"


@pytest.mark.parametrize("amount", ["-0.01", "0.001", "1e16", "NaN"])
def test_only_whole_fen_have_capitals(amount):
    with pytest.raises(ValueError, match="whole fen"):
        in_capitals(Decimal(amount))


def test_the_custodian_gets_two_working_hours(db):
    calendar = load_calendar()
    for signed_at, arrival in (
        (at(7), at(11)),
        (at(9, 30), at(11, 30)),
        (at(10), at(13, 30)),
        (at(14, 59), at(16, 59)),
        (at(15), at(9, day=FRIDAY)),
        (at(16, day=FRIDAY), at(10, day=MONDAY)),
        (at(10, day=date(2025, 6, 14)), at(11, day=MONDAY)),
    ):
        assert earliest_arrival(signed_at, time(15), calendar) == arrival


def test_a_net_payment_and_a_dividend_are_paid_and_settled(db, settings, english):
    office = Office(("1", CODE, "10000"))
    DividendPlan.objects.create(share_class_id=CODE, record_on=office.day, per_10_shares=Decimal("0.1"), paid_on=TODAY)
    office.apply("1", "redeem", CODE, "1409.50")
    office.apply("2", "purchase", "015008", "1000")
    office.clear()
    office.clear()
    settle_runs()
    settings.DEMO = True
    paying = Paying()
    assert paying.owed() == []  # The run of the 11th could still add to the 12th.
    office.clear()
    settle_runs()
    assert [(each.source, str(each.amount), each.due_at) for each in paying.owed()] == [
        ("settlement", "1409.50", at(12, day=TODAY)),
        ("dividend", "30100.00", at(12, day=TODAY)),
    ]

    by_hand = paying.owed()[1].source_id
    net, dividend = (draft(paying.fund, each.source, each.source_id, paying.operator, at(9)) for each in paying.owed())
    sign(net.pk, paying.signer, at(9))
    with pytest.raises(Refused, match="is with the custodian"):
        record_done(paying.operator, net.source_id)
    execute(net.pk, paying.custodian, at(11))
    assert Settlement.objects.get(pk=net.source_id).reference == net.number
    assert (net.payer_name, net.payee_name) == ("Test custody", "Test clearing")
    record_done(paying.operator, by_hand)
    with pytest.raises(Refused, match="made already"):
        sign(dividend.pk, paying.signer, at(9))
    withdraw(dividend.pk, paying.operator, at(9), "Paid by hand")
    assert paying.owed() == []


def test_nothing_is_paid_twice(paying):
    bill = paying.bill("6007.14")
    paid = execute(paying.signed().pk, paying.custodian, at(11), "B1")
    assert list(AuditEvent.objects.filter(subject=paid.number).order_by("pk").values_list("action", flat=True)) == [
        f"{verb} a payment instruction" for verb in ("Drafted", "Signed", "Executed")
    ]
    with pytest.raises(Refused, match="nothing to draft"):
        draft(paying.fund, "fee", bill.pk, paying.operator, at(11))
    for step, by in ((execute, paying.custodian), (withdraw, paying.operator)):
        with pytest.raises(Refused, match="Executed"):
            step(paid.pk, by, at(11), "Again")
    stored = PaymentInstruction.objects.all()
    for change in (lambda: stored.update(state="withdrawn"), stored.delete):
        with pytest.raises(DatabaseError, match="pgtrigger"), transaction.atomic():
            change()
    paid.pk = None
    with pytest.raises(IntegrityError, match="never_paid_twice"):
        paid.save()


def test_what_is_refused_or_withdrawn_is_owed_again(paying):
    paying.bill("100", "custody")
    first = paying.signed()
    assert (first.payee_name, first.purpose, paying.owed()) == ("Test custody_fee", "2025-05 托管费", [])
    with pytest.raises(Refused, match="own custodian"):
        execute(first.pk, person("custodian", custodian="Another bank"), at(10))
    with pytest.raises(BadInput):
        refuse(first.pk, paying.custodian, at(10), "", "")
    assert refuse(first.pk, paying.custodian, at(10), "no_cash", "").state == "refused"
    second = paying.signed()
    with pytest.raises(Refused, match="Only an operator or"):
        withdraw(second.pk, person("reviewer"), at(10), "Not mine")
    withdraw(second.pk, paying.signer, at(10), "Later")
    with pytest.raises(Refused, match="Withdrawn"):
        execute(second.pk, paying.custodian, at(10))
    assert [each.amount for each in paying.owed()] == [100]


def test_a_fee_billed_in_excess_comes_off_once(paying):
    paying.bill("100", month=2)
    paying.signed()
    paying.bill("-130", month=2, number=2)
    for month in (3, 4, 5):
        paying.bill("100", month=month)
    paying.bill("7", "custody")
    assert [each.amount for each in paying.owed()] == [70, 100, 7]
    assert paying.draft().amount == 70
    assert [each.amount for each in paying.owed()] == [100, 7]


def test_a_signer_is_on_the_list_and_within_the_limit(paying):
    paying.bill("200000.00")
    paying.bill("200000.01", "custody")
    assert paying.signed().signing_limit == 200_000
    over = paying.draft()
    with pytest.raises(Refused, match="over your limit"):
        sign(over.pk, paying.signer, at(9))
    with pytest.raises(Refused, match="not on the authorisation list"):
        sign(over.pk, paying.operator, at(9))
    with pytest.raises(Refused, match="Awaiting a signature"):
        execute(over.pk, paying.custodian, at(9))


def test_the_list_is_dated_and_changed_by_two_other_people(paying):
    manager, signer = paying.fund.manager, paying.signer
    with pytest.raises(BadInput, match="past day"):
        propose(Authorise(manager, signer.username, date(2025, 6, 11), Decimal(5)), paying.operator)
    approval = propose(Authorise(manager, signer.username, FRIDAY, Decimal(5), FRIDAY), paying.operator)
    with pytest.raises(Refused):
        approve(approval.pk, signer)
    approve(approval.pk, person("admin"))
    days = (date(2025, 6, 8), TODAY, FRIDAY, MONDAY)
    assert [limit_of(signer, manager, day) for day in days] == [None, 200_000, 5, None]
    assert limit_of(signer, "Another manager", TODAY) is None
    approve(propose(Authorise(manager, signer.username, TODAY), paying.operator).pk, person("admin"))
    assert [limit_of(signer, manager, day) for day in (date(2025, 6, 11), TODAY, FRIDAY)] == [200_000, None, None]


def test_a_late_one_is_signed_knowingly(paying):
    terms = (FUNDS / f"{CODE}.toml").read_text()
    load_terms(f'instruction_cut_off = "14:00"\n{terms}'.encode())
    paying.bill("100")
    drafted = paying.draft()
    with pytest.raises(Refused, match="2025-06-13 09:00"):
        sign(drafted.pk, paying.signer, at(14))
    late = sign(drafted.pk, paying.signer, at(14), accept_late=True)
    assert (late.is_late, late.due_at, late.value_at) == (True, at(17), at(9, day=FRIDAY))


def test_a_changed_or_missing_bank_account_stops_the_payment(paying):
    paying.bill("100")
    signed = paying.signed()
    change = SetBankAccount(CODE, "management_fee", "New name", "Test bank", "0000 1111 2222")
    approve(propose(change, paying.operator).pk, paying.signer)
    with pytest.raises(Refused, match="bank account has changed"):
        execute(signed.pk, paying.custodian, at(10))
    withdraw(signed.pk, paying.operator, at(10), "New account")
    assert paying.draft().payee_number == "000011112222"
    paying.bill("100", "service")
    BankAccount.objects.filter(use="service_fee").delete()
    with pytest.raises(Refused, match="Account for the sales service fee"):
        paying.draft()


def test_the_forms_refuse_bad_input_and_propose_good(paying):
    operator = signed_in_as(paying.operator)
    listed = {"manager": paying.fund.manager, "signer": paying.operator.username, "starts_on": TODAY, "limit": "5"}
    account = {"fund": CODE, "use": "clearing", "name": "N", "bank": "B", "number": "12345678"}
    for address, good, faults in (
        ("signers", listed, [("limit", "-1"), ("limit", "0"), ("limit", "1e30"), ("ends_on", "2025-06-11")]),
        ("bank-accounts", account, [("number", "6.2E+18"), ("number", "00000000")]),
    ):
        for field, value in faults:
            answer = operator.post(f"/console/{address}/change/", good | {field: value})
            assert list(answer.context["form"].errors) == [field]
        assert operator.post(f"/console/{address}/change/", good).status_code == 302
    assert Approval.objects.count() == 2
    assert 'value="Test clearing"' in operator.get(f"/console/bank-accounts/change/?fund={CODE}&use=clearing").text


def test_a_custodian_reads_and_prints_its_own_signed_instructions(paying):
    paying.bill("107000.53")
    drafted = paying.draft()
    own, other = signed_in_as(paying.custodian), signed_in("custodian", custodian="Another bank")
    address = f"{PAGE}{drafted.pk}/"
    assert own.get(address).status_code == 404
    sign(drafted.pk, paying.signer, at(9))
    for page, words in (
        (PAGE, drafted.number),
        ("/console/custodian/", "107,000.53"),
        ("/console/signers/", "200,000.00"),
        ("/console/bank-accounts/", "Test clearing"),
    ):
        assert words in text_of(own.get(page))
        assert words not in text_of(other.get(page))
    assert {other.get(address + step).status_code for step in ("", "print/")} == {404}
    assert {other.post(address + step).status_code for step in ("execute/", "refuse/")} == {404}
    assert "人民币壹拾万柒仟元零伍角叁分" in own.get(f"{PAGE}?export=csv").getvalue().decode()
    printed = text_in(own.get(f"{address}print/").content)
    for words in ("划款指令", "107,000.53", "人民币壹拾万柒仟元零伍角叁分", "Test management_fee", "2025-06-12"):
        assert words in printed
