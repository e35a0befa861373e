import csv
import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from registry.intake import take_in
from tests.web.cast import link, text_of
from web import paging

FIRST_DAY = "/console/?day=2025-06-09"


def buy_many(register, count):
    take_in([register.submission(str(n % 9 + 1), "purchase", "015009", 100 + n) for n in range(count)])


def walk(client, path, rel="next"):
    pages = [client.get(path)]
    while onward := link(pages[-1], rel):
        pages.append(client.get(onward))
    return pages


def rows_of(pages):
    return [(row.account, row.pk) for page in pages for row in page.context["page"].rows]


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
        ("/console/runs/?first=soon&state=x", 200),
        ("/console/day/progress/?day=soon", 200),
        ("/console/navs/?day=2999-12-31", 200),
    ],
)
def test_a_mangled_address_is_no_fault(operator, path, status):
    assert operator.get(path).status_code == status


def exported(client, path):
    return list(csv.reader(b"".join(client.get(path).streaming_content).decode("utf-8-sig").splitlines()))


def test_the_export_has_every_page_with_its_outcomes_and_follows_the_filter(register, operator):
    buy_many(register, 120)
    register.apply("1", "redeem", "015008", "1500", serial="late")
    register.clear()
    assert len(exported(operator, f"{FIRST_DAY}&export=csv")) == 1 + 121
    [header, row] = exported(operator, f"{FIRST_DAY}&type=redeem&export=csv")
    row = dict(zip(header, row, strict=True))
    assert (row["Application id"], row["Kind of order"], row["Shares applied for"]) == ("late", "Redemption", "1500.00")
    assert (row["Outcome"], row["Cause of the outcome"]) == ("Rejected", "Not enough shares have matured")


def test_runs_are_filtered_and_exported(register, operator):
    register.apply("1", "purchase", "015008", "400000")
    register.apply("1", "redeem", "015008", "1500")
    register.clear()
    register.clear()
    text = text_of(operator.get("/console/runs/?last=2025-06-09"))
    assert "2025-06-09 2025-06-10 Posted 2 1 0 1" in text
    assert "2025-06-11" not in text
    rows = exported(operator, "/console/runs/?export=csv")
    assert [row[:4] for row in rows[1:]] == [
        ["2025-06-10", "2025-06-11", "Posted", "0"],
        ["2025-06-09", "2025-06-10", "Posted", "2"],
    ]


@pytest.mark.parametrize("path", [FIRST_DAY, "/console/", "/console/runs/", "/console/navs/"])
def test_queries_are_few_and_never_count_or_skip(register, operator, set_time, path):
    set_time("2025-06-11 10:00")  # The register's own clock makes queries.
    counts = []
    for applications in (1, 200):
        buy_many(register, applications)
        day = register.clear().trade_date
        buy_many(register, applications)
        with CaptureQueriesContext(connection) as queries:
            operator.get(path.replace("2025-06-09", str(day)))
        counts.append(len(queries))
        large = [query["sql"] for query in queries if re.search("registry_(application|confirmation)", query["sql"])]
        assert not [sql for sql in large if re.search(r"COUNT\(|OFFSET", sql)]
    assert counts[0] == counts[1] <= 29
