import io

import pytest
from django.urls import reverse
from python_calamine import CalamineWorkbook

from core.models import AuditEvent
from registry.clearing import post_run, run_trial
from registry.models import Account
from tests.office import Office
from tests.pdfs import text_in
from tests.web.cast import signed_in, text_of

NAME = "=刘䶮𠮷 #panic() *x*"
DATES = {"first": "2025-06-09", "last": "2025-06-10"}
STATEMENTS = "/portal/statements/"


@pytest.fixture
def office(db):
    office = Office(("1", "015009", "1000"), ("2", "013800", "7777"))
    Account.objects.filter(number="1").update(name=NAME, document_type="passport", document_number="E12345678")
    office.purchase = office.apply("1", "purchase", "015008", "10000")
    office.clear()
    office.clear(nav="1.1000")
    return office


def confirmation_url(application):
    return reverse("portal:confirmation-pdf", args=[application.confirmations.get().pk])


def test_the_page_the_pdf_and_the_workbook_give_the_same_figures(office):
    client = signed_in("investor", account="1")
    assert "?first=2025-04-01&amp;last=2025-06-30" in client.get(STATEMENTS).text
    # 10,000 ÷ 1.003 buys 9,970.09 shares, worth 10,967.10 at 1.1. The 1,000 held before are worth 1,100.
    page = text_of(client.get(STATEMENTS, DATES))
    assert "12,067.10 − 1,000.00 − 10,000.00 + 0.00 = +1,067.10" in page
    assert "9,970.09 × 1.1000 = 10,967.10" in page

    pdf = text_in(client.get(STATEMENTS, DATES | {"export": "pdf"}).content)
    for text in (NAME, "基金账户对账单", "本期收益 1,067.10", "申购 9,970.09 1.0000 10,000.00 0.00 29.91"):
        assert text in pdf

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(client.get(STATEMENTS, DATES | {"export": "xlsx"}).content))
    summary = dict(workbook.get_sheet_by_name("Summary").to_python())
    assert (summary["Account holder"], summary["Profit for the period"]) == (NAME, 1067.10)
    [_header, movement] = workbook.get_sheet_by_name("Movements").to_python()
    assert (movement[2], movement[6]) == ("015008", 9970.09)


def test_bad_dates_are_explained_and_give_no_file(office):
    client = signed_in("investor", account="1")
    for first, last, cause in (
        ("2025-06-10", "2025-06-09", "can't be before the first"),
        ("2025-02-30", "2025-06-09", "Enter a valid date"),
        ("0001-01-01", "9999-12-31", "Enter a valid date"),
        ("2026-01-01", "2026-01-31", "Nothing is confirmed after 2025-06-11"),
        ("2025-06-09", "", "required"),
    ):
        assert cause in text_of(client.get(STATEMENTS, {"first": first, "last": last, "export": "pdf"}))
    assert client.get(STATEMENTS, DATES | {"export": "doc"}).status_code == 400
    unfinished = {"first": "2025-06-01", "last": "2025-06-30"}
    assert "Provisional" in text_of(client.get(STATEMENTS, unfinished))
    assert "临时对账单" in text_in(client.get(STATEMENTS, unfinished | {"export": "pdf"}).content)


def test_the_other_papers_print(office):
    redemption, rejected = office.apply("1", "redeem", "015009", "400"), office.apply("1", "redeem", "999999", "1")
    office.clear(nav="1.2000")
    client = signed_in("investor", account="1")
    for url, text in (
        (confirmation_url(office.purchase), "10,000.00 ÷ (1 + 0.3%)"),
        (confirmation_url(redemption), "400.00 × 1.2000 480.00"),
        (confirmation_url(rejected), "999999"),
        (reverse("portal:account-confirmation-pdf"), "E*****678"),
        (reverse("portal:proof-of-holdings-pdf"), "600.00 0.00 1.2000 2025-06-11 0.00 720.00"),
    ):
        paper = text_in(client.get(url).content)
        assert text in paper
        assert NAME in paper
        assert "E12345678" not in paper


def test_nothing_of_another_account_or_of_an_unreleased_run_is_shown(office):
    unreleased = office.apply("2", "purchase", "013800", "4321")
    office.price()
    post_run(run_trial(office.day).pk)
    client = signed_in("investor", account="2")
    assert client.get(confirmation_url(office.purchase)).status_code == 404
    assert client.get(confirmation_url(unreleased)).status_code == 404
    page = text_of(client.get(STATEMENTS, {"first": "2025-06-01", "last": "2025-06-30", "account": "1"}))
    assert "7,777.00" in page
    assert not [text for text in ("015008", "4,321", NAME) if text in page]


def test_staff_get_the_holders_own_statement_and_the_export_is_recorded(office):
    staff, url = signed_in("auditor"), reverse("console:account-statement", args=["1"])
    assert url in staff.get(reverse("console:account", args=["1"])).text
    assert "+1,067.10" in text_of(staff.get(url, DATES))
    as_pdf = DATES | {"export": "pdf"}
    assert staff.get(url, as_pdf).content == signed_in("investor", account="1").get(STATEMENTS, as_pdf).content
    assert AuditEvent.objects.filter(action="Exported a statement", subject="1").count() == 1
