from datetime import date, timedelta
from decimal import Decimal as D

import pytest

from core import clock
from funds.models import DividendPlan, Fund
from funds.operations import record_incomes, record_navs
from tests.web.cast import in_english, text_of

pytestmark = pytest.mark.usefixtures("register")
MONDAY = date(2025, 5, 19)


def on(offset):
    return MONDAY + timedelta(days=offset)


def read(path):
    return text_of(in_english().get(path))


@pytest.mark.parametrize("path", ["/", "/funds/015009/"])
def test_only_verified_navs_are_shown(path):
    record_navs([("015009", on(0), D("1.0000")), ("015009", on(1), D("1.0125"))], verified=True)
    record_navs([("015009", on(2), D("1.9876"))], verified=False)
    assert "1.0125" in read(path)
    assert "+1.25%" in read(path)
    assert "1.9876" not in in_english().get(path).text


def test_a_dividend_is_no_loss():
    record_navs([("015008", on(0), D("1.1000")), ("015008", on(1), D("1.0511"))], verified=True)
    DividendPlan.objects.create(share_class_id="015008", record_on=on(1), per_10_shares=D("0.5"))
    assert "Dividend of ¥0.0500 a share 1.0511 1.1011 +0.10%" in read("/funds/015008/")


@pytest.mark.parametrize("path", ["/", "/funds/040038/"])
def test_a_money_market_fund_shows_income_and_yield(path):
    record_incomes([("040038", on(n), D("0.5") if n else D("9")) for n in range(8)], verified=True)
    record_incomes([("040038", on(8), D("0.9876"))], verified=False)
    assert "+0.5000 1.842%" in read(path)  # 1.00005 ** 365 - 1; the first day has left the week.
    assert "0.9876" not in in_english().get(path).text


def test_a_week_with_a_day_missing_has_no_yield():
    record_incomes([("040038", on(n), D("0.5")) for n in (0, 2)], verified=True)
    assert "2025-05-21 +0.5000 —" in read("/funds/040038/")


def test_fees_are_put_in_words():
    text = read("/funds/006519/")
    assert (
        "Under ¥1,000,000: 0.30% ¥1,000,000 to under ¥5,000,000: 0.10% ¥5,000,000 or more: ¥1,000.00 an order" in text
    )
    assert "Held under 7 days: 1.50% Held 7 to under 30 days: 0.10% Held 30 days or more: No fee" in text
    assert "Purchase fee No fee" in read("/funds/006520/")


def test_an_unknown_code_is_not_found(client):
    assert client.get("/funds/999999/").status_code == 404


@pytest.mark.parametrize("path", ["/", "/funds/015008/"])
def test_a_name_stays_text(client, path):
    Fund.objects.update(short_name="<b>{{ 7 }}")
    page = client.get(path).text
    assert "&lt;b&gt;{{ 7 }}" in page
    assert "<b>" not in page


def test_the_list_takes_the_same_few_queries_for_any_number_of_funds(client, django_assert_num_queries, monkeypatch):
    now = clock.now()  # The fixture's clock makes queries of its own.
    monkeypatch.setattr(clock, "now", lambda: now)
    with django_assert_num_queries(10):
        client.get("/")
    with django_assert_num_queries(2):
        client.get("/")
