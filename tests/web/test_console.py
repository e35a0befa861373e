import re
from decimal import Decimal as D

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from registry.clearing import run_trial
from registry.intake import take_in
from registry.models import Decision
from tests.web.cast import link, signed_in, text_of
from web import paging

FIRST_DAY = "/console/?day=2025-06-09"


@pytest.fixture
def operator(register):
    return signed_in("operator")


@pytest.fixture
def waiting(register):
    register.apply("W1", "redeem", "015008", "600300")
    register.price()
    return run_trial(register.day)


def decide(client, run, accept, percentage=""):
    fields = {"015008-accept": accept, "015008-percentage": percentage}
    return client.post(f"/console/runs/{run.pk}/decisions/015008/", fields, follow=True)


def buy_many(register, count):
    take_in([register.submission(str(n % 9 + 1), "purchase", "015009", 100 + n) for n in range(count)])


def walk(client, path, rel="next"):
    pages = [client.get(path)]
    while onward := link(pages[-1], rel):
        pages.append(client.get(onward))
    return pages


def rows_of(pages):
    return [(row.account, row.pk) for page in pages for row in page.context["page"].rows]


def test_a_posted_day_shows_its_results(register, operator):
    register.apply("1", "purchase", "015008", "400000")
    register.apply("1", "redeem", "015008", "1500")
    assert "It starts by itself on 2025-06-10" in operator.get("/console/").text
    register.clear(nav="1.0560")
    text = text_of(operator.get(FIRST_DAY))
    assert "All outcomes 2 Confirmed 1 Confirmed in part 0 Rejected 1" in text
    assert "Purchase Confirmed 1 377,654.91 400,000.00 1,196.41" in text
    assert "1,500.00 shares Rejected Not enough shares have matured" in text
    assert "2025-06-09 2025-06-10 Posted 2 1 0 1" in text_of(operator.get("/console/runs/"))


def test_a_run_says_what_it_waits_for(register, operator):
    register.price(verified=False)
    run_trial(register.day)
    assert "Class 040038 has no verified income for 2025-06-09" in operator.get("/console/").text


def test_a_decision_lets_the_run_go_on(waiting, operator, django_capture_on_commit_callbacks):
    assert "Net redemption 600,300.00 Net redemption over the base 20.00%" in text_of(operator.get("/console/"))
    with django_capture_on_commit_callbacks() as queued:
        page = decide(operator, waiting, "part", "12.5")
    assert Decision.objects.get().accept == D("0.125")
    assert len(queued) == 1
    assert "Clearing is under way" in page.text
    status = re.search(r'hx-get="([^"]*)"', page.text)[1]
    assert "HX-Refresh" not in operator.get(status)

    run_trial(waiting.trade_date)
    assert operator.get(status)["HX-Refresh"] == "true"
    assert "Accept 12.50% of the base Shares accepted 375,187.50" in text_of(operator.get(FIRST_DAY))


@pytest.mark.parametrize(
    ("accept", "percentage", "message"),
    [("part", "9.99", "from 10% to 100%"), ("part", "", "Enter the percentage"), ("all", "20", "Leave this empty")],
)
def test_a_bad_decision_is_explained(waiting, operator, accept, percentage, message):
    assert message in decide(operator, waiting, accept, percentage).text
    assert not Decision.objects.exists()


def test_a_form_left_open_does_not_replace_a_decision(waiting, operator):
    decide(operator, waiting, "all")
    assert "out of date" in decide(signed_in("operator"), waiting, "part", "10").text
    assert Decision.objects.get().accept is None


def test_an_auditor_sees_the_figures_but_no_form(waiting):
    page = signed_in("auditor").get("/console/").text
    assert "600,300.00" in page
    assert "Record the decision" not in page


def test_pages_hold_every_application_once_in_either_direction(register, operator):
    buy_many(register, 120)
    pages = walk(operator, "/console/")
    assert rows_of(pages) == sorted(set(rows_of(pages)))
    assert len(rows_of(pages)) == 120
    assert rows_of(walk(operator, link(pages[-1], "prev"), "prev")[::-1]) == rows_of(pages[:-1])


def test_a_filter_searches_a_long_day_a_stretch_at_a_time(register, operator, monkeypatch):
    monkeypatch.setattr(paging, "SEARCH_ROWS", 20)
    buy_many(register, 120)
    sales = [register.apply(account, "redeem", "015008", "1") for account in "159"]
    pages = walk(operator, "/console/?type=redeem")
    assert "Turn the page to search on" in pages[0].text
    assert rows_of(pages) == [(sale.account, sale.pk) for sale in sales]


@pytest.mark.parametrize(
    ("query", "accounts"), [("account=W", ["W1"]), ("distributor=001", ["2"]), ("share_class=015009", ["1"])]
)
def test_filters(register, operator, query, accounts):
    register.apply("1", "purchase", "015009", "10")
    register.apply("2", "purchase", "015008", "10", distributor="001")
    register.apply("W1", "purchase", "015008", "10")
    assert [account for account, _ in rows_of(walk(operator, f"/console/?{query}"))] == accounts


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/console/?day=9999-12-31", 200),
        ("/console/?day=soon&type=nothing", 200),
        ("/console/?after=1&after=x", 400),
        ("/console/runs/?before=x", 400),
        (f"/console/runs/{10**30}/status/", 404),
    ],
)
def test_a_mangled_address_is_no_fault(operator, path, status):
    assert operator.get(path).status_code == status


@pytest.mark.parametrize("applications", [1, 200])
@pytest.mark.parametrize(("path", "expected"), [(FIRST_DAY, 11), ("/console/runs/", 3)])
def test_queries_are_few_and_never_count_or_skip(register, operator, applications, path, expected):
    buy_many(register, applications)
    register.clear()
    with CaptureQueriesContext(connection) as queries:
        operator.get(path)
    assert len(queries) == expected
    assert not [query for query in queries if re.search(r"COUNT\(|OFFSET", query["sql"])]
