from datetime import date
from decimal import Decimal as D

import pytest

from core.masking import masked
from core.models import AuditEvent, User
from core.problems import BadInput, Refused
from registry import counter
from registry.accounts import NewAccount, open_accounts
from registry.clearing import decide, post_run, release_run, run_trial
from registry.freezes import lift_freeze, place_freeze
from registry.models import Account
from tests.office import FIRST_DAY, Office, outcomes_of

pytestmark = pytest.mark.usefixtures("db", "english")
CARD, CREDIT_CODE = "11010519491231002X", "91350100M000100Y43"


def person(number="A", document=CARD, kind="resident_id", investor_type="individual", **more):
    return NewAccount(number, "张三", investor_type, document_type=kind, document_number=document, **more)


def problems(*accounts):
    with pytest.raises(BadInput) as refusal:
        open_accounts(accounts)
    return [(each.line, each.field, each.cause) for each in refusal.value.problems]


@pytest.fixture
def clerk():
    return User.objects.create(username="clerk", roles=["operator"])


def test_an_account_keeps_its_document_and_contact_details():
    details = {"document_expires_on": date(2030, 1, 1), "phone": "+86 10 5555 0100", "email": "a@example.com"}
    assert open_accounts([person(document=" １１０１０５ 19491231 002x", address="路\t1\\", **details)]) == (1, 0)
    assert Account.objects.filter(document_number=CARD, address="路\t1\\", **details).count() == 1


@pytest.mark.parametrize(
    "account",
    [
        person(document="810000199408230021", kind="residence_permit"),
        person(document="830000199201300022", kind="residence_permit"),
        person(document="H12345678", kind="residence_permit"),
        person(document="E00000000", kind="passport"),
        person(document=CREDIT_CODE, kind="credit_code", investor_type="institution"),
        person(document="SAA001", kind="other", investor_type="product"),
    ],
)
def test_a_sound_document_is_taken(account):
    assert open_accounts([account]).taken == 1


@pytest.mark.parametrize(
    ("account", "field", "cause"),
    [
        (person(document="110105194912310021"), "document_number", "check digit"),
        (person(document="110105491231002"), "document_number", "18 digits"),
        (person(document="110105194913310021"), "document_number", "date of birth"),
        (person(document="810000199408230021"), "document_number", "residence permits"),
        (person(document="810000199408230022", kind="residence_permit"), "document_number", "check digit"),
        (person(kind="residence_permit"), "document_number", "residence permits"),
        (person("A", "91350100M000100Y44", "credit_code", "institution"), "document_number", "check digit"),
        (person("A", "91350100I000100Y43", "credit_code", "institution"), "document_number", "without I"),
        (person(document=CREDIT_CODE, kind="credit_code"), "document_type", "no credit code"),
        (person(investor_type="institution"), "document_type", "only an individual"),
        (person(kind=""), "document_type", "needed"),
        (person(kind="card"), "document_type", "one of"),
        (person(document=""), "document_number", "needed"),
        (person(document="=1+1", kind="other"), "document_number", "3 to 40"),
        (person(phone="call me"), "phone", "phone number"),
        (person(email="a@"), "email", "e-mail"),
        (person(address="\0"), "address", "needed"),
        (NewAccount("A", "张" * 201, "individual"), "name", "at most 200"),
    ],
)
def test_a_fault_names_its_field(account, field, cause):
    [(_line, found_field, found_cause)] = problems(account)
    assert (found_field, cause in found_cause) == (field, True)


def test_one_document_has_one_account_within_a_batch_and_across_batches():
    taken = "this document belongs to account A, and one document has one account"
    assert problems(person(line=2), person("B", CARD.lower(), line=3)) == [(3, "document_number", taken)]
    assert not Account.objects.exists()
    open_accounts([person()])
    assert problems(NewAccount("C", "李四", "individual"), person("B", line=7)) == [(7, "document_number", taken)]
    assert Account.objects.count() == 1


def test_a_national_number_is_one_document_whatever_type_it_is_entered_as():
    firm = person("F", CREDIT_CODE, "other", "institution")
    open_accounts([person(), firm, person("P", "E1234567", "passport")])
    assert "account A" in problems(person("B", kind="other"))[0][2]
    assert "account F" in problems(firm._replace(number="G", document_type="credit_code"))[0][2]
    with pytest.raises(BadInput, match="belongs to account A"):
        counter.change_identity(person("P", kind="passport"))
    others = [person("Q", "E1234567", "other"), person("R", CREDIT_CODE, "credit_code", "product")]
    assert open_accounts(others).taken == 2


def test_the_counter_names_every_fault_at_once(clerk):
    details = person(document="1101", document_expires_on=date(2020, 1, 1), email="a@")._asdict()
    del details["number"]
    with pytest.raises(BadInput) as refusal:
        counter.open_account(clerk, FIRST_DAY, **details)
    assert {each.field for each in refusal.value.problems} == {"document_number", "document_expires_on", "email"}


def test_a_repeat_changes_nothing_and_other_content_is_named():
    open_accounts([person(phone="55501")])
    assert open_accounts([person(phone="55501"), NewAccount("A", "张三", "individual")]) == (0, 2)
    assert [field for _, field, _ in problems(person(phone="55502"))] == ["phone"]
    assert [field for _, field, _ in problems(person(document_expires_on=date(2030, 1, 1)))] == ["document_expires_on"]


@pytest.mark.parametrize(
    ("number", "shown"), [(CARD, "1101**********002X"), ("E12345678", "E*****678"), ("ABC", "**C"), ("", "")]
)
def test_masking(number, shown):
    assert masked(number) == shown


def test_the_next_number_skips_what_is_spoken_for(clerk):
    office = Office()
    assert counter.free_numbers(1) == ["000000000001"]
    open_accounts(NewAccount(number, "Test", "individual") for number in ("000000000041", "999999999999"))
    office.apply("000000000042", "purchase", "015008", "100")
    User.objects.create(username="early", account="000000000043")
    details = {"name": "张三", "investor_type": "individual", "document_type": "resident_id", "document_number": CARD}
    with pytest.raises(BadInput, match="expired"):
        counter.open_account(clerk, FIRST_DAY, document_expires_on=date(2025, 6, 8), **details)
    assert counter.open_account(clerk, FIRST_DAY, document_expires_on=FIRST_DAY, **details).number == "000000000044"
    assert AuditEvent.objects.get(username="clerk").details == {"document": "1101**********002X"}


def test_a_change_of_identity_cannot_take_or_drop_a_document():
    open_accounts([person(), person("B", "E00000000", "passport")])
    for change, cause in [
        (person("B"), "belongs to account A"),
        (person("B", "", ""), "not removed"),
        (person("B", "e00000000", "passport"), "Nothing is changed"),
    ]:
        with pytest.raises(Refused, match=cause):
            counter.change_identity(change)


def test_an_account_closes_only_with_nothing_held_or_pending(clerk):
    office = Office(("1", "006519", "100"))
    office.apply("1", "redeem", "006519", "100")
    with pytest.raises(Refused, match=r"It holds shares\. It has applications"):
        counter.close_account(clerk, "1", office.day)
    office.price()
    run = post_run(run_trial(office.day).pk)
    assert counter.why_not_closable("1") == ["The run of 2025-06-09 dealt with it, and is not released yet."]
    release_run(run.pk)
    freeze = place_freeze("freeze", "1", authority="Court", reference="1")
    assert counter.why_not_closable("1") == ["It is under a freeze or a pledge."]
    lift_freeze(freeze.pk)

    counter.close_account(clerk, "1", office.day)
    late = office.apply("1", "purchase", "006520", "100")
    office.clear()
    counter.reopen_account(clerk, "1")
    again = office.apply("1", "purchase", "006520", "100")
    office.clear()
    assert outcomes_of(late) + outcomes_of(again) == [("rejected", "closed_account", None), ("confirmed", "", "100.00")]


def test_a_deferral_and_accrued_income_keep_an_account_open():
    office = Office()
    office.apply("W1", "redeem", "015008", "400000")
    decide("015008", office.day, accept=D("0.1"), defer_holder_excess=False)
    office.clear()
    assert counter.why_not_closable("W1") == [
        "It holds shares.",
        "It has money-market income that is not yet in shares.",
        "It has a deferred redemption.",
    ]
