from datetime import date
from decimal import Decimal as D

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from core.approvals import approve
from core.models import Approval, AuditEvent, User
from funds.models import DividendPlan
from funds.operations import load_terms
from registry.accounts import NewAccount, open_accounts
from registry.clearing import post_run, release_run, reverse_run, run_trial
from registry.freezes import place_freeze
from registry.models import Account, Application, Distributor, Freeze, Position, RiskConsent
from registry.questionnaire import QUESTIONS
from registry.suitability import assess
from registry.transfers import TransferOrder, transfer_shares
from tests.office import FUNDS, lots_of, outcomes_of
from tests.web.cast import link, signed_in, text_of
from web.console.accounts.page import SECTIONS

CARD = "11010519491231002X"
PERSON = {"name": "张三", "investor_type": "individual", "document_type": "resident_id", "document_number": CARD}
HTMX = {"HX-Request": "true"}


@pytest.fixture
def operator(register):
    return signed_in("operator")


def url(name, *args):
    return reverse(f"console:{name}", args=args)


def approved(response):
    approval = Approval.objects.get(state="waiting")
    assert response.url == url("approval", approval.pk)
    approve(approval.pk, User.objects.create(username=f"reviewer{approval.pk}", roles=["reviewer"]))
    return {label: (before, after) for label, before, after, _ in approval.lines}


def exported(client, address, **query):
    return b"".join(client.get(address, {**query, "export": "csv"}).streaming_content).decode("utf-8-sig")


def position_page(investor):
    return text_of(investor.get(reverse("portal:position", args=[Position.objects.get(account="1").pk])))


def found(client, **query):
    return [account.number for account in client.get(url("accounts"), query, headers=HTMX).context["page"].rows]


def test_finding_by_the_start_of_a_name_an_account_or_a_document(operator):
    open_accounts([NewAccount("A/1 #", **PERSON), NewAccount("B", "张_五", "institution")])
    assert found(operator, q="张") == ["B", "A/1 #"]
    assert found(operator, q="张_") == found(operator, q="张", investor_type="institution") == ["B"]
    assert found(operator, q="W") == ["W1", "W2", "W3"]
    assert (found(operator, q="1"), found(operator, q="1", by="document_number")) == (["1"], ["A/1 #"])
    assert found(operator, q=CARD.lower()) == ["A/1 #"]
    assert found(operator, q="三") == found(operator, q="%") == found(operator, state="closed") == []
    assert CARD not in operator.get(url("account", "A/1 #")).text
    assert CARD in operator.get(url("account", "A/1 #"), {"numbers": "whole"}).text


def test_numbers_may_be_typed_in_full_width(operator):
    assert found(operator, q="Ｗ１") == ["W1"]
    operator.post(url("open-account"), PERSON | {"phone": "１３８００１３８０００", "email": "a＠example.com"})
    assert Account.objects.values_list("phone", "email").get(name="张三") == ("13800138000", "a@example.com")


def test_the_list_pages_and_never_shows_a_document_number(operator):
    open_accounts([NewAccount("N00", **PERSON), *(NewAccount(f"N{n:02}", "张三", "individual") for n in range(1, 60))])
    first = operator.get(url("accounts"), {"q": "张"})
    numbers = [row.number for page in (first, operator.get(link(first, "next"))) for row in page.context["page"].rows]
    assert numbers == [f"N{n:02}" for n in range(60)]
    for text in (first.text, exported(operator, url("accounts"), q=CARD)):
        assert (CARD in text, "1101**********002X" in text) == (False, True)
    assert AuditEvent.objects.get(subject="accounts").details == {"search": "1101**********002X"}


def test_opening_twice_with_one_document_makes_one_account(operator):
    assert "Account 000000000001 is open" in text_of(operator.post(url("open-account"), PERSON, follow=True))
    assert "this document belongs to account 000000000001" in text_of(operator.post(url("open-account"), PERSON))
    assert "check digit" in operator.post(url("open-account"), PERSON | {"document_number": CARD[:-1] + "1"}).text


def test_contact_details_and_identity_need_a_second_person(operator):
    assert "Nothing is changed" in text_of(operator.post(url("account-contact", "1"), {"phone": ""}))
    assert "not an e-mail address" in text_of(operator.post(url("account-contact", "1"), {"email": "new"}))
    response = operator.post(url("account-contact", "1"), {"phone": "555 0100"})
    assert Account.objects.get(number="1").phone == ""
    assert approved(response)["Phone"] == ("", "555 0100")
    response = operator.post(url("account-identity", "1"), PERSON | {"document_expires_on": "2030-01-31"})
    assert Account.objects.values_list("phone", "name").get(number="1") == ("555 0100", "Test 1")
    assert approved(response)["Account name"] == ("Test 1", "张三")
    assert Account.objects.filter(number="1", document_expires_on=date(2030, 1, 31), **PERSON).exists()
    assert CARD not in str(list(AuditEvent.objects.values()))


def test_closing_and_reopening(operator):
    assert "It holds shares" in text_of(operator.get(url("close-account", "1")))
    assert operator.post(url("close-account", "1")).status_code == 409
    assert "was closed on 2025-06-09" in text_of(operator.post(url("close-account", "3"), follow=True))
    assert found(operator, state="closed") == ["3"]
    operator.post(url("reopen-account", "3"))
    assert found(operator, state="closed") == []


def enter(client, business, account="1", **fields):
    address = url("counter", business, account)
    fields["ticket"] = client.get(address).context["ticket"]
    quote = text_of(client.post(address, fields | {"preview": 1}, headers=HTMX))
    for _click in range(2):
        client.post(address, fields)
    return quote


def test_each_kind_of_application_is_quoted_and_entered_once(register, operator):
    assess(None, "1", dict.fromkeys(QUESTIONS, 5), register.day)
    register.clear(nav="1.2500")
    bought = enter(operator, "purchase", share_class="015008", amount="10,003", discount="0.1", is_paid="on")
    assert "Estimated fee ¥3.00 Estimated shares 8,000.00" in bought
    assert "proceeds ¥750.00" in enter(operator, "redeem", share_class="015008", shares="600", if_large="cancel")
    assert "shares 400.00" in enter(operator, "convert", share_class="015008", shares="400", to_class="006520")
    enter(operator, "dividend_method", share_class="006519", method="reinvest")
    enter(operator, "cancel", ref=Application.objects.get(type="redeem").serial)
    register.clear(nav="1.2500")
    assert {each.type: outcomes_of(each) for each in Application.objects.all()} == {
        "purchase": [("confirmed", "", "8000.00")],
        "redeem": [("cancelled", "", None)],
        "convert": [("confirmed", "", "400.00")],
        "dividend_method": [("confirmed", "", None)],
        "cancel": [("confirmed", "", None)],
    }
    assert Application.objects.count() == AuditEvent.objects.filter(action="Entered an application").count() == 5


@pytest.mark.parametrize(
    ("business", "fields", "bought"),
    [
        ("purchase", {"share_class": "020985", "amount": "1000"}, "020985"),
        ("convert", {"share_class": "015008", "shares": "400", "to_class": "006520"}, "006520"),
    ],
)
def test_buying_at_the_counter_needs_a_level_and_above_it_a_consent(operator, business, fields, bought):
    page = url("counter", business, "1")
    assert "no valid risk questionnaire" in enter(operator, business, **fields)
    assert "no valid risk questionnaire" not in operator.get(url("counter", "redeem", "1")).text
    detour = f"{url('account-questionnaire', '1')}?next={page}"
    assert detour in operator.get(page).text
    assert operator.post(detour, {"loss": 1}).status_code == 200
    assert operator.post(detour, dict.fromkeys(QUESTIONS, 1)).url == page
    assert "The holder has read this warning" in enter(operator, business, **fields)
    enter(operator, business, **fields, consent="015009 R2 C1")
    assert not Application.objects.exists()
    enter(operator, business, **fields, consent=operator.post(page, fields | {"preview": 1}).context["consent"].tick)
    consent = RiskConsent.objects.get()
    assert (consent.serial, consent.share_class_id, consent.level) == (Application.objects.get().serial, bought, "C1")
    assert AuditEvent.objects.get(action="Agreed to buy above their risk level").username == operator.user.username


@pytest.mark.parametrize(
    ("business", "fields", "reason"),
    [
        ("redeem", {"shares": "1000.01", "if_large": "defer"}, "Not enough shares have matured"),
        ("subscribe", {"amount": "100"}, "not open for this business"),
        ("dividend_method", {"method": "reinvest"}, "does not offer this dividend method"),
    ],
)
def test_what_the_rules_would_reject_is_not_entered(operator, business, fields, reason):
    assert reason in enter(operator, business, share_class="015008", **fields)
    assert not Application.objects.exists()


def test_a_freeze_an_ordered_transfer_and_a_lifting_each_need_a_second_person(operator):
    order = {"kind": "freeze", "position": "000|015008", "shares": "900", "authority": "Court", "reference": "No. 1"}
    assert "only 1,500.00 shares are held" in text_of(operator.post(url("freeze", "1"), order | {"shares": "2000"}))
    assert "Leave this empty" in text_of(operator.post(url("freeze", "1"), order | {"position": ""}))
    response = operator.post(url("freeze", "1"), order | {"ends_on": "2026-06-08"})
    assert not Freeze.objects.exists()
    assert approved(response)["Frozen shares"] == ("0.00", "900.00")
    investor = signed_in("investor", account="1")
    assert "Frozen or pledged 900.00" in text_of(investor.get("/portal/"))
    for figure in ("Shares held 1,500.00", "Free to sell 600.00", "Frozen or pledged 900.00"):
        assert figure in position_page(investor)

    freeze = Freeze.objects.get().pk
    order = {"kind": "court_order", "position": "000|015008", "shares": "700", "to_account": "3", "evidence": "Ruling"}
    assert "only 600.00 can be moved" in text_of(operator.post(url("transfer", "1"), order))
    response = operator.post(url("transfer", "1"), order | {"freeze": freeze})
    assert lots_of("3") == []
    assert approved(response)["The giver's shares"] == ("1,500.00", "800.00")
    assert lots_of("3") == [("015008", "700.00")]
    assert "Court order 015008 1 3 000 700.00 Ruling Court · No. 1" in text_of(operator.get(url("transfers")))
    assert "2026-06-08 Still holds Lift 900.00 700.00" in text_of(operator.get(url("freezes"), {"state": "standing"}))

    assert approved(operator.post(url("lift-freeze", freeze), {"reason": "Paid"}))["Frozen shares"] == (
        "200.00",
        "0.00",
    )
    assert "Lifted on 2025-06-09" in exported(operator, url("freezes"), state="over", account="1")
    assert "No. 1" not in operator.get(url("freezes"), {"state": "standing"}).text


def test_a_custody_transfer_and_a_frozen_account(operator):
    Distributor.objects.create(code="901", name="Bank")
    order = {"kind": "custody", "position": "000|015008", "shares": "100", "to_distributor": "901"}
    approved(operator.post(url("transfer", "1"), order))
    approved(operator.post(url("freeze", "1"), {"kind": "pledge", "authority": "Lender", "reference": "7"}))
    text = text_of(operator.get(url("account", "1")))
    assert "The whole account is frozen by Lender · 7" in text
    assert "Bank 100.00 100.00 0.00" in text


def test_the_page_as_of_a_date_marks_a_reversed_run(register, operator):
    register.apply("1", "redeem", "015008", "400")
    register.price()
    reverse_run(post_run(run_trial(register.day).pk).pk)
    register.clear(nav="1.2500")

    def page(**query):
        return text_of(operator.get(url("account", "1"), query))

    assert "1,100.00 — 600.00 — 1.2500 2025-06-09 1,375.00" in page()
    assert "1,000.00 — 1,000.00" in page(day="2025-06-04")
    assert ("Reversed -400.00" in page(show="journal"), "Opposite entry 400.00" in page(show="journal")) == (True, True)
    assert "Redemption" not in page(show="journal", day="2025-06-09")
    assert "Confirmed 2025-06-10 1.2500 400.00 0.00 500.00" in page(show="applications")
    assert "Awaiting confirmation" in page(show="applications", day="2025-06-09")
    assert "Nothing is held" in page(share_class="006519")
    assert "Enter a valid date" in page(day="0001-01-01")
    assert operator.get(url("account", "404")).status_code == 404


def test_the_portal_shows_nothing_of_a_run_until_it_is_released(register):
    investor = signed_in("investor", account="1")
    register.apply("1", "redeem", "015008", "400")
    register.price()
    run = post_run(run_trial(register.day).pk)
    assert "Shares held 1,500.00" in position_page(investor)
    holdings = text_of(investor.get("/portal/"))
    assert ("1,500.00 shares" in holdings, "Being sold 400.00" in holdings) == (True, True)
    assert "Awaiting confirmation" in investor.get("/portal/orders/").text
    release_run(run.pk)
    assert "Shares held 1,100.00" in position_page(investor)
    holdings = text_of(investor.get("/portal/"))
    assert ("1,100.00 shares" in holdings, "Being sold" in holdings) == (True, False)
    assert "400.00 shares at 1.0000" in text_of(investor.get("/portal/orders/"))


def test_readers_are_offered_nothing_to_do(register):
    place_freeze("freeze", "1", authority="Court", reference="1")
    text = signed_in("auditor").get(url("account", "1"), {"show": "freezes"}).text
    assert not [verb for verb in ("counter", "transfer", "close", "identity", "lift") if f"/{verb}/" in text]


def test_every_list_exports_and_takes_as_many_queries_however_long_it_is(register, operator):
    def add_a_day(code):
        day = register.day
        register.apply("2", "purchase", code, "100")
        place = {"distributor": "000", "share_class": "006519", "shares": D(1)}
        place_freeze("pledge", "2", authority="Lender", reference=code, **place)
        transfer_shares(TransferOrder("agreed", "2", "000", "006519", D(10), "3", "000", "Contract"))
        DividendPlan.objects.create(share_class_id="006519", per_10_shares=1, base_on=day, record_on=day, paid_on=day)
        register.clear()

    def queries(address):
        with CaptureQueriesContext(connection) as captured:
            assert operator.get(address).status_code == 200
        return len(captured)

    addresses = [f"{url('account', '2')}?show={section}" for section in SECTIONS]
    addresses += [url("freezes"), url("transfers"), f"{url('accounts')}?q=Test"]
    add_a_day("006520")
    before = list(map(queries, addresses))
    add_a_day("015009")
    add_a_day("013800")
    assert list(map(queries, addresses)) == before
    lengths = {each: len(exported(operator, url("account", "2"), show=each).splitlines()) - 1 for each in SECTIONS}
    assert lengths == {"lots": 4, "journal": 7, "applications": 3, "dividends": 3, "freezes": 3, "transfers": 3}
    assert "7767.00,776.70,0.00" in exported(operator, url("account", "2"), show="dividends")


def test_a_subscription_keeps_an_account_open_until_its_fund_takes_effect(register, operator):
    terms = (FUNDS / "015008.toml").read_text().replace("01500", "09900").replace('max_holder = "50%"', "")
    days = {"01-28": "06-09", "03-08": "06-20", "03-10": "06-24", "03-18": "07-01", "04-11": "07-24"}
    for old, new in days.items():
        terms = terms.replace(f"2022-{old}", f"2025-{new}")
    load_terms(terms.encode())
    assess(None, "3", dict.fromkeys(QUESTIONS, 5), register.day)
    enter(operator, "subscribe", "3", share_class="099008", amount="1000", is_paid="on")
    register.clear()
    assert outcomes_of(Application.objects.get()) == [("accepted", "", None)]
    assert "applications that are not yet confirmed" in text_of(operator.get(url("close-account", "3")))


def test_there_is_no_total_value_while_a_position_has_no_nav(operator, register):
    assert "Total value (yuan) —" in text_of(operator.get(url("account", "W1")))
    register.price(nav="2")
    assert "Total value (yuan) 9,000,000.00" in text_of(operator.get(url("account", "W1")))
