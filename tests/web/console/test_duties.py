import html
import re
from datetime import date
from io import BytesIO

import pytest
from python_calamine import load_workbook

from core.models import AuditEvent
from funds.models import Notice
from registry.disclosure.drafts import keep_disclosing
from registry.restrictions import restrict
from tests.web.cast import link, signed_in, text_of
from web.console.duties import board

BOARD, FIGURES = "/console/duties/", "/console/duties/006519/2025Q2/"


@pytest.fixture
def publisher(register):
    register.clear()
    restrict("006519", "no_purchase", date(2025, 6, 10), date(2025, 7, 31))
    keep_disclosing()
    return signed_in("publisher")


def test_the_board_leads_to_drafts_and_shows_the_alerts(publisher):
    page = publisher.get(BOARD, {"fund": "006519"})
    assert "2025-06-12 Due soon 006519" in text_of(page)
    assert "W1 Individual 1,000,000.00 33.25%" in text_of(page)
    assert "4 3,007,777.00 1 Nothing to disclose yet" in text_of(page)
    assert f"/console/notices/{Notice.objects.get().pk}/" in page.text
    form = publisher.get(html.unescape(re.search(r'href="(/console/notices/new/[^"]*)"', page.text)[1]))
    assert "report:006519:2025Q2" in form.text
    assert "2025年第2季度报告" in form.text
    assert "Start a draft" not in signed_in("auditor").get(BOARD).text


def test_the_board_filters_pages_and_exports(publisher, monkeypatch):
    monkeypatch.setattr(board, "PAGE_SIZE", 3)
    first = publisher.get(BOARD, {"state": "done", "group": "nav"})
    second = publisher.get(link(first, "next"))
    assert [len(page.context["rows"]) for page in (first, second)] == [3, 2]
    assert publisher.get(link(second, "prev")).context["page"] == first.context["page"]
    exported = publisher.get(BOARD, {"group": "report", "export": "csv"}).getvalue().decode()
    assert len(exported.splitlines()) == 11
    assert publisher.get(BOARD, {"after": "x"}).status_code == 400
    assert "No such duties" in publisher.get(BOARD, {"fund": "none"}).text


def test_report_figures_as_a_page_and_a_workbook(publisher):
    text = text_of(publisher.get(FIGURES))
    assert "on record up to 2025-06-09" in text
    assert "Shares at the end 3,007,777.00 0.00 0.00 3,007,777.00" in text
    workbook = load_workbook(BytesIO(publisher.get(FIGURES, {"export": "xlsx"}).getvalue()))
    assert workbook.sheet_names[:3] == ["Caveats", "Share movements", "Holders by type"]
    total = workbook.get_sheet_by_name("Holders by type").to_python()[-1]
    assert total == ["Whole fund", "All holders", 4, 3007777, 751944.25, 100]
    assert AuditEvent.objects.filter(subject="006519-2025Q2.xlsx").exists()


def test_a_period_with_nothing_says_so_and_an_unknown_one_is_not_found(publisher):
    assert "No released day" in publisher.get(f"{BOARD}006519/2001/").text
    assert [publisher.get(BOARD + path).status_code for path in ("006519/2025Q5/", "none/2025/")] == [404, 404]
