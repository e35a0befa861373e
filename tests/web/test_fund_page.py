import gzip
import json
from datetime import date, datetime, timedelta
from decimal import Decimal as D

import pytest

from core import clock
from core.db import execute
from funds.models import DividendPlan, IndexLevel, Nav, Notice, Restriction, Terms
from funds.operations import load_calendar, record_navs, store_terms
from registry.distributors import add_distributor, agree
from registry.models import Confirmation, Lot
from tests.web.cast import in_english, link, signed_in, text_of

pytestmark = pytest.mark.usefixtures("register")
PAGE = "/funds/015008/"
LAST = date(2025, 6, 6)


def read(path):
    return text_of(in_english().get(path))


def publish(count=3):
    days = load_calendar().working_days(date(2024, 1, 1), LAST)[-count:]
    record_navs([("015008", day, 1 + D(n) / 1000) for n, day in enumerate(days)], verified=True)
    return days


def change_terms(**keys):
    store_terms({**Terms.objects.get(fund="015008").document, **keys})


def restrict(kind, last=date(2025, 6, 9), limit=None):
    Restriction.objects.create(fund_id="015008", kind=kind, starts_on=date(2025, 6, 9), ends_on=last, limit=limit)


def test_a_verified_nav_shows_nowhere_until_it_is_published_and_then_at_once():
    publish()
    record_navs([("015008", date(2025, 6, 9), D("1.9876"))], verified=True)
    Nav.objects.filter(nav=D("1.9876")).update(published_at=None)
    tails = ["", "history/", "history/?export=csv", "charts/nav.json", "calculator/?amount=1&days=1"]
    paths = ["/", *(PAGE + tail for tail in tails)]

    def showing():
        return [path for path in paths if b"1.9876" in in_english().get(path).getvalue()]

    assert showing() == []
    execute("UPDATE funds_nav SET published_at = verified_at")
    assert showing() == paths


def test_a_change_of_terms_shows_at_once():
    assert "Management fee 0.30%" in read(PAGE)
    change_terms(management_fee="0.11%")
    assert "Management fee 0.11%" in read(PAGE)


def test_status_follows_restrictions_and_the_close(monkeypatch):
    assert "Purchases suspended" not in read("/")
    restrict("no_purchase")
    assert read("/").count("Purchases suspended") == 2
    monkeypatch.setattr(clock, "now", lambda: datetime(2025, 6, 9, 15, tzinfo=clock.BEIJING))
    assert "Purchases suspended" not in read("/")


@pytest.mark.parametrize("path", ["/", PAGE])
def test_what_is_kept_is_nobodys_own_and_has_its_language(client, path):
    assert "someone" in signed_in("auditor", username="someone").get(path).text
    assert "someone" not in in_english().get(path).text
    assert "Bond fund" not in client.get(path).text
    assert "Management fee" not in client.get(path).text


def test_returns_are_listed():
    publish(30)  # 1.008 on 2025-05-07, and 1.007 the day before.
    assert "1.0290 +0.10% 2025-06-06 +2.18% — — Open for dealing" in read("/")
    assert "1 month +2.18% 0.00% Since the first figure +2.90% 0.00%" in read(PAGE)


def test_history_pages_both_ways_and_downloads_whole():
    days, client = publish(45), in_english()
    pages = [client.get(f"{PAGE}history/")]
    while onward := link(pages[-1], "next"):
        pages.append(client.get(onward))
    assert [[str(day) in text_of(page) for day in days].count(True) for page in pages] == [20, 20, 5]
    assert text_of(client.get(link(pages[2], "prev"))) == text_of(pages[1])
    lines = client.get(f"{PAGE}history/?export=csv").getvalue().decode().splitlines()
    assert (len(lines), lines[-1]) == (46, "2025-06-06,015008\t,1.0440,1.0440,0.10,")
    assert client.get(f"{PAGE}history/?export=xlsx").getvalue().startswith(b"PK")


@pytest.mark.parametrize(
    ("tail", "status"),
    [
        ("history/?after=soon", 400),
        ("history/?after=1990-01-01", 200),
        ("performance/?until=0001-01-01", 400),
        ("performance/?until=1999-01-01", 200),
        ("charts/income.json", 404),
    ],
)
def test_odd_addresses(client, tail, status):
    publish()
    assert client.get(PAGE + tail).status_code == status


def test_the_growth_chart_has_the_benchmark_and_the_dividends():
    first, *_others = publish()
    change_terms(benchmark=[{"series": "1y", "kind": "deposit", "weight": "100%"}])
    IndexLevel.objects.create(series="1y", day=first, value=D("0.0365"))
    DividendPlan.objects.create(share_class_id="015008", record_on=LAST, per_10_shares=D("0.1"))
    response = in_english().get(f"{PAGE}charts/growth.json", headers={"Accept-Encoding": "gzip"})
    own, benchmark, marks = json.loads(gzip.decompress(response.content))["data"]
    assert (own["y"], benchmark["y"]) == (["0.0000", "0.1000", "1.2000"], ["0.0000", "0.0100", "0.0200"])
    assert (marks["x"], marks["text"]) == (["2025-06-06"], ["Dividend of ¥0.0100 a share"])


def test_a_coming_dividend_is_not_shown():
    publish()
    for record_on, amount in ((LAST, "0.1234"), (LAST + timedelta(7), "0.5678")):
        DividendPlan.objects.create(share_class_id="015008", record_on=record_on, per_10_shares=D(amount))
    assert "2025-06-06 0.1234" in read(PAGE)
    assert "0.5678" not in read(PAGE)


def test_imported_dividends_are_listed_once_published_and_a_plan_overrules_one():
    days = publish(4)
    for day, amount in zip(days, ("0.011", "0.022", "0.033", "0.044"), strict=True):
        Nav.objects.filter(day=day).update(stated_dividend=D(amount))
    Nav.objects.filter(day=LAST).update(published_at=None)
    DividendPlan.objects.create(share_class_id="015008", record_on=days[1], per_10_shares=D("0.25"), paid_on=LAST)
    assert "Payment date 2025-06-05 0.3300 — 2025-06-04 0.2500 2025-06-06 2025-06-03 0.1100 —" in read(PAGE)


def test_only_published_notices_are_listed():
    assert "published nothing yet" in read(PAGE)
    for state in Notice.State:
        at = clock.wall_time() if state == "published" else None
        Notice.objects.create(fund_id="015008", kind="prospectus", title=f"<{state}>", state=state, published_at=at)
    assert [state for state in Notice.State if f"&lt;{state}&gt;" in in_english().get(PAGE).text] == ["published"]


def test_a_correction_is_listed_beside_the_document_that_it_corrects():
    fields = {"fund_id": "015008", "kind": "prospectus", "state": "published", "published_at": clock.wall_time()}
    Notice.objects.create(title="Superseded", version=1, **fields)
    document = Notice.objects.create(title="Whole text", version=2, **fields)
    Notice.objects.create(title="Erratum", corrects=document, **fields)
    assert [read(PAGE).count(title) for title in ("Superseded", "Whole text", "Erratum")] == [0, 1, 1]


def test_distributors_are_those_that_sell_the_class():
    add_distributor("001", "Some Bank", sells_all=False)
    assert "Some Bank" not in read(PAGE)
    agree("001", ["015008"], D("0.1"), {"min_purchase": D(100)})
    assert "Some Bank 100.00 10.00%" in read(PAGE)
    assert "Some Bank" not in read("/funds/015009/")
    assert "Part of the fee rate" not in read("/funds/015009/")


def test_the_calculator_agrees_with_the_run(register):
    record_navs([("015008", LAST, D("1.0560"))], verified=True)
    text = read(f"{PAGE}calculator/?amount=40万&days=1")
    application = register.apply("3", "purchase", "015008", "400000")
    register.clear(nav="1.0560")
    done, lot = Confirmation.objects.get(application=application), Lot.objects.get(position__account="3")
    assert f"Purchase fee ¥{done.fee:,} Shares, about {done.shares:,}" in text
    assert f"confirmed on {lot.started_on} Can be sold from {lot.holding_ends_on}" in text


@pytest.mark.parametrize(
    ("days", "rows"),
    [
        (365, "Class A 29.91 0.00 0.00 29.91 Class C Costs least 0.00 20.00 0.00 20.00"),
        (730, "Class A Costs least 29.91 0.00 0.00 29.91 Class C 0.00 40.00 0.00 40.00"),
    ],
)
def test_classes_are_compared_over_the_holding_time(days, rows):
    assert rows in read(f"{PAGE}calculator/?amount=10000&days={days}")


@pytest.mark.parametrize(("days", "fee"), [(6, "149.55"), (7, "9.97"), (30, "0.00")])
def test_the_redemption_fee_goes_by_days_held(days, fee):
    assert f"29.91 0.00 {fee} " in read(f"/funds/006519/calculator/?amount=10000&days={days}")


def test_the_calculator_knows_restrictions_and_minimums():
    ask = f"{PAGE}calculator/?days=1&amount="
    restrict("no_redemption", date(2025, 7, 11))
    assert "Can be sold from 2025-07-14" in read(ask + "100")
    assert "at least ¥1.00" in read(ask + "0.5")
    assert "Enter a figure such as" in read(ask + "lots")
    restrict("daily_limit", limit=D(50))
    assert "at most ¥50.00 a day" in read(ask + "100")


def test_a_coming_restriction_shows_only_once_its_notice_is_published():
    day = clock.today() + timedelta(days=40)
    coming = Restriction.objects.create(fund_id="015008", kind="no_redemption", starts_on=day, ends_on=day)
    assert "Redemptions suspended" not in read(PAGE)
    published = {"state": "published", "published_at": clock.wall_time()}
    Notice.objects.create(fund_id="015008", kind="restriction", event=f"restriction:{coming.pk}", **published)
    assert "Redemptions suspended" in read(PAGE)


def test_a_page_offers_no_column_or_range_that_would_be_empty():
    publish(80)
    assert "Benchmark figures have not been published" in read(PAGE) and "①−③" not in read(PAGE)
    chart = json.loads(in_english().get(PAGE + "charts/nav.json").content)
    assert [each["label"] for each in chart["layout"]["xaxis"]["rangeselector"]["buttons"]] == ["1M", "3M", "All"]
