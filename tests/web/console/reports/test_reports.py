from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from core.models import AuditEvent
from registry.accounts import NewAccount, open_accounts
from registry.clearing import reverse_run, run_trial
from registry.clearing.posting import post_run
from registry.models import Account, Run
from registry.opening import OpeningLot, load_opening_lots
from registry.reports import holders
from tests.office import LONG_AGO
from tests.web.cast import link, signed_in, text_of

HOLDERS = "/console/holders/"
WHALES = {f"W{number}": Decimal(1_000_000) for number in (1, 2, 3)}


@pytest.fixture
def auditor(register):
    return signed_in("auditor")


@pytest.fixture
def dealt(register):
    """On 2025-06-09 account 1 redeems 400 of class A, and account 3 buys 2,000 of class C. Confirmed on the 10th."""
    register.apply("1", "redeem", "015008", "400")
    register.apply("3", "purchase", "015009", "2500")
    return register.clear(nav="1.2500")


def shown(page):
    return {row["holder"].account: row["holder"].shares for row in page.context["holders"]}


def exported(client, url, **query):
    content = b"".join(client.get(url, {**query, "export": "csv"})).decode("utf-8-sig")
    return [line.replace("\t", "").split(",") for line in content.splitlines()]


def held(client, of, day):
    """The page and the export are summed in different ways, and must agree."""
    on_screen = shown(client.get(HOLDERS, {"of": of, "day": day}))
    assert {row[0]: Decimal(row[5]) for row in exported(client, HOLDERS, of=of, day=day)[1:]} == on_screen
    return on_screen


def test_the_register_on_any_date_by_fund_or_class(auditor, dealt):
    assert held(auditor, "fund-015008", "2025-03-02") == {}
    assert held(auditor, "fund-015008", "2025-06-04") == {"1": 1000, **WHALES}
    assert held(auditor, "fund-015008", "2025-06-09") == {"1": 1500, **WHALES}
    assert held(auditor, "fund-015008", "2025-06-10") == {"1": 1100, "3": 2000, **WHALES}
    assert held(auditor, "015009", "2025-06-10") == {"3": 2000}
    assert "Total shares 3,003,100.00" in text_of(auditor.get(HOLDERS, {"of": "fund-015008"}))
    assert shown(auditor.get(HOLDERS, {"of": "015008", "account": "W"})) == WHALES


def test_a_trial_and_a_reversed_run_are_not_in_the_register(register, auditor):
    register.apply("1", "redeem", "015008", "400")
    register.price()
    run = run_trial(register.day)
    assert run.state == Run.State.STAGED
    assert held(auditor, "015008", "2025-06-10")["1"] == 1500
    assert "may still change" in text_of(auditor.get(HOLDERS, {"day": "2025-06-10"}))
    post_run(run.pk)
    assert held(auditor, "015008", "2025-06-10")["1"] == 1100
    reverse_run(run.pk)
    assert held(auditor, "015008", "2025-06-10")["1"] == 1500


def test_a_document_is_masked_on_screen_and_whole_in_the_recorded_export(auditor):
    Account.objects.filter(number="1").update(
        name="=1+1", document_type="resident_id", document_number="11010519491231002X"
    )
    page = text_of(auditor.get(HOLDERS, {"of": "015008"}))
    assert "1101**********002X" in page
    assert "19491231" not in page
    row = ["1", "'=1+1", "Individual", "Resident identity card", "11010519491231002X", "1500.00"]
    assert exported(auditor, HOLDERS, of="015008")[1] == row
    assert AuditEvent.objects.filter(action="Exported a list", subject__startswith="Register of holders").exists()


@pytest.mark.parametrize("search", [2000, 45])
def test_pages_reach_every_holder_once_in_both_directions(auditor, monkeypatch, search):
    monkeypatch.setattr(holders, "SEARCH_POSITIONS", search)
    numbers = [f"A{number:03}" for number in range(330)]
    open_accounts(NewAccount(number, number, "individual") for number in numbers)
    late = set(numbers[20:230])
    load_opening_lots(
        OpeningLot(number, "000", code, Decimal(1), date(2025, 6, 2) if number in late else LONG_AGO)
        for number in numbers
        for code in ("020985", "020986")
    )

    other_queries = set()

    def walk(page, direction):
        pages = [page]
        while url := link(pages[-1], direction):
            with CaptureQueriesContext(connection) as queries:
                pages.append(auditor.get(url))
            journal = sum("registry_entry" in query["sql"] for query in queries)
            assert journal <= 2
            other_queries.add(len(queries) - journal)
        return pages

    forward = walk(auditor.get(HOLDERS, {"of": "fund-020985", "day": "2025-05-01"}), "next")
    expected = [*((number, 2) for number in numbers if number not in late), *WHALES.items()]
    assert [holder for page in forward for holder in shown(page).items()] == expected
    assert [holder for page in walk(forward[-1], "prev")[::-1] for holder in shown(page).items()] == expected
    assert len(other_queries) == 1


def test_a_bad_choice_is_explained(auditor):
    assert "Enter a valid date" in text_of(auditor.get(HOLDERS, {"day": "soon"}))
    assert auditor.get(HOLDERS, {"of": "none", "export": "csv"}).status_code == 409
    assert auditor.get(reverse("console:charts"), {"fund": "none"}).status_code == 404


def test_flows_and_size(auditor, dealt):
    assert exported(auditor, reverse("console:charts"), fund="015008")[1:] == [
        ["2025-06-06", "0.00", "0.00", "0.00", "3001500.00", ""],
        ["2025-06-09", "0.00", "0.00", "0.00", "3001500.00", "3751875.00"],
        ["2025-06-10", "2000.00", "400.00", "0.00", "3003100.00", "3753875.00"],
    ]
    page = auditor.get(reverse("console:charts"), {"fund": "015008"})
    assert [trace["y"] for trace in page.context["flows"]["data"]] == [[0, 2000], [0, -400]]
    assert page.text.count("charts.js") == 1


def test_concentration_is_scanned_once_for_each_posting(register, auditor):
    def look():
        with CaptureQueriesContext(connection) as queries:
            page = text_of(auditor.get(reverse("console:concentration", args=["015008"])))
        return page, sum("FROM registry_position" in query["sql"] for query in queries)

    page, scans = look()
    assert "Number of holders 4" in page
    assert "Test W1 To be disclosed 1,000,000.00 33.32%" in page
    assert "Test 1 1,500.00 0.05%" in page
    assert (scans, look()[1]) == (1, 0)
    register.apply("3", "purchase", "015009", "2500")
    register.clear()
    assert "Number of holders 5" in look()[0]


def test_coming_maturities_fall_on_working_days(auditor):
    url = reverse("console:maturities", args=["015008"])
    page = text_of(auditor.get(url))
    assert "Matured already 3,001,000.00 99.98% Within 7 days 0.00 0.00% Within 30 days 500.00" in page
    assert exported(auditor, url)[1:] == [["2025-07-07", "500.00", "3001500.00"]]
    assert "Nothing is still to mature" in text_of(auditor.get(reverse("console:maturities", args=["040038"])))
