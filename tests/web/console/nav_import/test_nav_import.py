import re
from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from core import clock
from core.approvals import approve
from core.models import Approval, AuditEvent
from core.problems import Refused
from funds.history import history_of
from funds.models import DailyIncome, IndexLevel, Nav, Terms
from tests.web.cast import signed_in, text_of

NAVS = (
    "ts_code,nav_date,unit_nav,accum_nav\n015008.OF,20250605,1.0501,1.0501\n015008.OF,20250606,1.0502,1.0502\n"
    "015008.OF,20250606,1.0502,1.0502\n015008.OF,20250607,1.0502,1.0502\n900001.OF,20250606,2,2\n"
)


@pytest.fixture
def publisher(register):
    return signed_in("publisher")


def upload(client, text, content="nav", name="history.csv"):
    file = SimpleUploadedFile(name, text.encode("gb18030"))
    return client.post(reverse("console:nav-import"), {"content": content, "file": file}).url


def test_the_preview_counts_and_stores_nothing_and_taking_enters_unverified_navs(publisher):
    address = upload(publisher, NAVS)
    preview = publisher.get(address)
    outcome = preview.context["outcome"]
    assert (outcome.taken, outcome.repeated, outcome.skipped, outcome.on_closed_days) == (2, 1, 1, 1)
    assert "Repeated rows" in text_of(preview)
    assert not Nav.objects.exists()
    assert not AuditEvent.objects.filter(action="Figures imported").exists()
    assert "Rows taken in: 2. Repeats: 1. Skipped: 2." in text_of(publisher.post(address, follow=True))
    assert list(Nav.objects.order_by("day").values_list("share_class", "nav", "verified_at")) == [
        ("015008", Decimal("1.0501"), None),
        ("015008", Decimal("1.0502"), None),
    ]
    assert AuditEvent.objects.get(action="History file imported").subject == "history.csv"
    assert "no longer held" in text_of(publisher.post(address, follow=True))
    assert "nothing new" in text_of(publisher.get(upload(publisher, NAVS)))
    changed = publisher.get(upload(publisher, NAVS.replace("1.0501", "1.0500")))
    assert "replace a different figure in the register: 1" in text_of(changed)


def test_an_imported_dividend_is_shown_at_the_desk_and_counts_in_growth(publisher):
    rows = "015009,2025-06-05,1.3251,1.3251,\n015009,2025-06-06,1.2618,1.3211,每份派现金0.0593元\n"
    publisher.post(upload(publisher, "基金代码,净值日期,单位净值,累计净值,分红送配\n" + rows))
    desk = publisher.get(reverse("console:nav-class", args=["015009"]))
    assert "1.2618 1.3211 0.0593" in text_of(desk)
    assert not any(finding.flags for _, finding in desk.context["rows"])
    Nav.objects.update(verified_at=clock.wall_time(), published_at=clock.wall_time())
    day = history_of("015009").days[-1]
    assert (day.dividend, round(day.growth, 4)) == (Decimal("0.0593"), Decimal("-0.0030"))


def test_it_asks_for_the_columns_and_then_the_class(publisher):
    address = upload(publisher, "when,price\n2025-06-06,1.0502\n", name="015009.csv")
    assert "No header says" in text_of(publisher.post(address))
    assert "a different column" in text_of(publisher.get(address + "?date=0&nav=0"))
    asked = publisher.post(address + "?date=0&nav=1")
    assert asked.context["owners_form"]["owner0"].initial == "015009"
    assert not Nav.objects.exists()
    publisher.post(address + "?date=0&nav=1&owner0=015009")
    assert Nav.objects.values_list("share_class", "day").get() == ("015009", date(2025, 6, 6))


@pytest.mark.parametrize(
    ("content", "text", "cause"),
    [
        ("nav", NAVS + "040038.OF,20250606,0.5865,\n", "A money-market class has an income"),
        ("nav", NAVS + "015009.OF,20260605,1.1,\n", "history.csv:7: 015009 2026-06-05"),
        ("income", "code,date,per_10k\n015008,2025-06-06,0.5\n", "not a money-market class"),
        ("income", "code,date,每百份收益\n040038,2025-06-06,0.5\n", "needs the income per 10,000"),
        ("income", "code,date,per_10k\n040038,2025-06-13,0.5\n040038,2025-06-15,1\n", "can't drive daily allocation"),
    ],
)
def test_a_refused_file_leaves_nothing(publisher, content, text, cause):
    address = upload(publisher, text, content)
    assert cause in text_of(publisher.get(address))
    assert cause in text_of(publisher.post(address))
    assert not Nav.objects.exists()
    assert not DailyIncome.objects.exists()


def test_daily_incomes(publisher):
    address = upload(publisher, "code,date,per_10k\n40038,2025-06-06,0.5\n40038,2025-06-07,0.4\n", "income")
    assert "0.4000" in text_of(publisher.get(address))
    publisher.post(address)
    assert sorted(DailyIncome.objects.values_list("per_10k", flat=True)) == [Decimal("0.4"), Decimal("0.5")]


def test_index_levels_go_to_the_series_that_is_chosen(publisher):
    terms = Terms.objects.get(fund="015008")
    terms.document["benchmark"] = [
        {"series": "bonds", "kind": "index", "weight": "80%"},
        {"series": "deposit", "kind": "deposit", "weight": "20%"},
    ]
    terms.save()
    for level in ("150.25", "150.26"):
        address = upload(publisher, f"日期,收盘价\n2025-06-06,{level}\n", "index")
        assert "takes rates" in text_of(publisher.post(address + "?owner0=deposit"))
        before = list(IndexLevel.objects.values_list("value", flat=True))
        assert "once a reviewer" in text_of(publisher.post(address + "?owner0=bonds", follow=True))
        assert list(IndexLevel.objects.values_list("value", flat=True)) == before
        again = upload(publisher, "日期,收盘价\n2025-06-05,150\n", "index")
        assert "waits for a reviewer" in text_of(publisher.post(again + "?owner0=bonds"))
        waiting = Approval.objects.get(state="waiting")
        with pytest.raises(Refused):
            approve(waiting.pk, publisher.user)
        reviewer, page = signed_in("reviewer"), reverse("console:approval", args=[waiting.pk])
        assert re.search(rf"2025-06-06 .*{level}", text_of(reviewer.get(page)))
        reviewer.post(page, {"verdict": "approve"})
        assert IndexLevel.objects.values_list("series", "value").get() == ("bonds", Decimal(level))
    assert AuditEvent.objects.filter(action="Index level replaced").count() == 1


def test_a_held_file_is_its_uploaders_alone(publisher):
    address = upload(publisher, NAVS)
    assert "no longer held" in text_of(signed_in("operator").post(address, follow=True))
    assert not Nav.objects.exists()
