import io
from datetime import timedelta

import pytest
from django.db import DatabaseError, transaction
from django.test import RequestFactory

from core.approvals import approve
from core.models import Approval, AuditEvent, User
from core.problems import BadInput, Refused
from core.tables import Report, Table
from funds.terms_file import parse_terms, read_terms
from funds.terms_text import toml_of
from mingce.demo.people import INVESTORS_ANSWERS
from registry import suitability
from registry.imports import References, import_accounts
from registry.models import Account, Assessment, RiskConsent
from registry.questionnaire import QUESTIONS, level_for
from tests.office import FIRST_DAY, FUNDS
from tests.web.cast import ACCOUNT, person, signed_in, text_of
from web.portal.profile.consent import Consent, questionnaire_first

CARD, BANK_CARD = "11010519491231002X", "6222020000000001234"
BOND, MIXED = "015008", "020985"


@pytest.mark.parametrize(
    ("points", "level"),
    [("111111", "C1"), ("555555", "C5"), ("444442", "C2"), ("222333", "C3"), ("222233", "C2"), ("111115", "C2")],
)
def test_the_level_is_the_rounded_mean_capped_by_the_bearable_loss(points, level):
    assert level_for(dict(zip(QUESTIONS, map(int, points), strict=True))) == level


def test_a_funds_risk_follows_its_kind_unless_its_terms_state_it(english):
    files = {path.stem: path.read_bytes() for path in FUNDS.glob("*.toml")}
    assert [parse_terms(read_terms(files[code])).risk for code in ("040038", BOND, MIXED)] == ["R1", "R2", "R3"]
    stated = parse_terms(read_terms(b'risk_level = "R4"\n' + files[BOND]))
    assert parse_terms(read_terms(toml_of(stated).encode())).risk == "R4"
    with pytest.raises(BadInput, match="risk_level: 'R6' is not one of: R1"):
        read_terms(b'risk_level = "R6"\n' + files[BOND])


def test_the_questionnaire_leads_back_keeps_its_answers_and_runs_out(register):
    client = signed_in("investor", account=ACCOUNT)
    detour = questionnaire_first(RequestFactory().get("/portal/purchase/?share_class=015008"), ACCOUNT).url
    assert client.post(detour, INVESTORS_ANSWERS | {"loss": 6}).status_code == 200
    with pytest.raises(Refused):
        suitability.mismatch(ACCOUNT, BOND, FIRST_DAY)
    assert client.post(detour, INVESTORS_ANSWERS).url == "/portal/purchase/?share_class=015008"
    days = [FIRST_DAY + timedelta(days) for days in (-1, 0, 365, 366)]
    assert [suitability.level_of(ACCOUNT, day) for day in days] == [None, "C2", "C2", None]
    assert suitability.level_of("2", FIRST_DAY) is None
    assert "Up to 5 percent" in text_of(client.get("/portal/profile/"))
    elsewhere = "/portal/profile/questionnaire/?next=//example.com/"
    assert client.post(elsewhere, dict.fromkeys(QUESTIONS, 5)).url == "/portal/profile/"
    assert suitability.level_of(ACCOUNT, FIRST_DAY) == "C5"
    with pytest.raises(DatabaseError), transaction.atomic():
        Assessment.objects.update(level="C5")


def test_a_tick_holds_for_one_fund_and_is_recorded_once_for_staff_to_see(register, english):
    suitability.assess(None, ACCOUNT, INVESTORS_ANSWERS, FIRST_DAY)
    user = person("investor", account=ACCOUNT)

    def consent(share_class, tick=""):
        request = RequestFactory().post("/", {"consent": tick})
        request.user = user
        return Consent(request, ACCOUNT, share_class)

    tick = consent(MIXED).tick
    cases = [consent(BOND), consent(MIXED), consent(MIXED, "on"), consent("020986", tick), consent(MIXED, tick)]
    assert [each.is_settled for each in cases] == [True, False, False, False, True]
    for each in (cases[0], cases[-1], cases[-1]):
        each.record(serial="S1")
    assert list(RiskConsent.objects.values_list("share_class", "level", "risk")) == [(MIXED, "C2", "R3")]
    page = text_of(signed_in("auditor").get("/console/accounts/show/1/"))
    assert "with order S1 Fund 020985 is rated “R3 medium risk”" in page
    assert "020985" not in text_of(signed_in("investor", account="2").get("/portal/profile/"))
    assert "R3 medium risk" in text_of(signed_in("investor").get(f"/funds/{MIXED}/"))


def test_the_profile_masks_its_numbers_and_shows_only_ones_own(register):
    Account.objects.filter(number=ACCOUNT).update(document_number=CARD, bank_account=BANK_CARD, phone="55501")
    page = signed_in("investor", account=ACCOUNT).get("/portal/profile/").text
    assert all(shown in page for shown in ("1101**********002X", "6222***********1234", "55501"))
    assert CARD not in page
    assert BANK_CARD not in page
    assert "1101*" not in signed_in("investor", account="2").get("/portal/profile/?account=1").text


def test_bank_details_change_only_with_a_second_person(register):
    client, page = signed_in("operator"), "/console/accounts/bank/1/"
    assert "6 to 40 digits" in text_of(client.post(page, {"bank_name": "Bank", "bank_account": "=1+1"}))
    assert "a value is needed" in text_of(client.post(page, {"bank_account": BANK_CARD}))
    client.post(page, {"bank_name": "Bank", "bank_account": "６２２２ 0200 0000 0001 234"})
    assert Account.objects.get(number=ACCOUNT).bank_account == ""
    approve(Approval.objects.get().pk, User.objects.create(username="second", roles=["reviewer"]))
    assert Account.objects.get(number=ACCOUNT).bank_account == BANK_CARD
    assert BANK_CARD not in str(list(AuditEvent.objects.values()))


def test_an_import_takes_bank_details_but_not_a_number_that_a_spreadsheet_cut(db, english):
    def take(number):
        text = f"基金账号,名称,投资者类型,开户行,银行卡号\nA,张三,个人,模拟银行,{number}\n"
        import_accounts(Table(io.BytesIO(text.encode()), "a.csv", Report()), References.from_register(None))

    with pytest.raises(BadInput, match="may have lost digits"):
        take("6222020000000010000")
    take("6222 0200 0000 0010 000")
    assert Account.objects.values_list("bank_name", "bank_account").get() == ("模拟银行", "6222020000000010000")
