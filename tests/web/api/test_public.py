from datetime import date
from decimal import Decimal

import pytest
from django.utils import timezone

from funds.models import DailyIncome, Nav, Restriction
from funds.operations import record_incomes, record_navs
from tests.notices import PDF, Desk
from tests.web.api.clients import client_with, error_of, schema
from web.api.public.days import CalendarDay


def get(path, **query):
    return client_with().get(f"/api/v1/{path}/", query)


def walk(path, **query):
    rows, page = [], {"next_cursor": ""}
    while (cursor := page["next_cursor"]) is not None:
        page = get(path, limit=2, **query, **({"cursor": cursor} if cursor else {})).json()
        rows += page["results"]
    return rows


def test_funds_and_their_terms(register):
    Restriction.objects.create(fund_id="006519", kind="no_purchase", starts_on="2025-07-01", ends_on="2025-07-02")
    funds = walk("funds")
    assert [each["code"] for each in funds] == ["006519", "013799", "015008", "020985", "040038"]
    assert funds[0] == get("funds/006519").json()
    assert funds[0]["restrictions"] == [], "It is not announced yet"
    terms = get("funds/015008/terms").json()
    assert terms["min_holding_days"] == 30
    assert terms["classes"][0]["purchase_fee"][0] == {"from_amount": "0.00", "rate": "0.0030", "fixed": None}
    assert error_of(get("funds/999999")) == (404, "not_found")


def test_only_published_figures_are_given_or_quoted(register):
    days = [date(2025, 6, day) for day in (3, 4, 5, 6)]
    navs = zip(days, ("1.0000", "1.25", "2", "3"), strict=True)
    record_navs([("015008", day, Decimal(nav)) for day, nav in navs], verified=True)
    record_incomes([("040038", day, Decimal("0.5")) for day in days], verified=True)
    for model in (Nav, DailyIncome):
        model.objects.filter(day__lte=days[1]).update(published_at=timezone.now())
        model.objects.filter(day__gt=days[1]).update(published_at=None)
        model.objects.filter(day=days[3]).update(verified_at=None)
    shown = [(each["day"], each["nav"], each["growth"]) for each in walk("classes/015008/navs")]
    assert shown == [("2025-06-03", "1.0000", None), ("2025-06-04", "1.2500", "0.250000")]
    incomes = walk("classes/040038/incomes", first="2025-06-04")
    assert [(each["day"], each["per_10k"]) for each in incomes] == [("2025-06-04", "0.5000")]
    assert walk("classes/040038/navs") == []
    quote = get("classes/015008/quote", amount="10030").json()
    assert [quote[name] for name in ("fee", "net", "nav", "shares")] == ["30.00", "10000.00", "1.2500", "8000.00"]
    assert get("classes/015009/quote", amount="100").json()["shares"] is None
    assert error_of(get("classes/015008/quote", amount="0")) == (400, "invalid")


def test_the_calendar(register):
    days = walk("calendar", first="2025-05-30", last="2025-06-03")
    assert [each["is_working_day"] for each in days] == [True, False, False, False, True]
    assert walk("calendar", first="2100-01-01") == []


def test_only_published_announcements_are_given(db):
    desk = Desk()
    published = [desk.notice().pk for _ in range(3)]
    assert [each["id"] for each in walk("announcements")] == published[::-1]
    notice = get(f"announcements/{published[0]}").json()
    [file] = notice["attachments"]
    assert (notice["body"], file["name"], file["size"]) == ("正文", "报告.pdf", len(PDF))
    assert client_with().get(file["url"]).content == PDF
    for state in ("draft", "in_review", "scheduled"):
        assert get(f"announcements/{desk.notice(state).pk}").status_code == 404
    assert len(walk("announcements")) == 3
    assert walk("announcements", fund="006519") == []


def test_the_tests_client_notices_an_answer_outside_the_schema(register, monkeypatch):
    schema()
    monkeypatch.setattr(CalendarDay, "to_representation", lambda *_: {"day": 1, "is_working_day": True})
    with pytest.raises(BaseException, match="violates schema"):
        get("calendar", limit=1)
