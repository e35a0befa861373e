"""What the sweep in `test_access` can't plant through a form, or can't reach."""

from datetime import date
from decimal import Decimal

import icalendar
import pytest
from django.conf import settings
from django.urls import reverse

from registry.models import Distributor
from tests.web.cast import ACCOUNT, signed_in
from tests.web.sweep import INLINE_SCRIPT, forbids_inline_scripts
from web.charts import Mark, Series, lines_chart, mix_chart
from web.downloads import saved_as


def test_no_template_has_an_inline_script():
    templates = list((settings.ASSETS_DIR / "templates").rglob("*.html"))
    assert templates
    assert [path for path in templates if INLINE_SCRIPT.search(path.read_text())] == []


@pytest.mark.parametrize(
    "markup", ["<script>a()</script>", '<a\nonclick="a()">', '<a href="javascript:a()">', '<p hx-on:click="a()">']
)
def test_an_inline_script_would_be_found(markup):
    assert INLINE_SCRIPT.search(markup)
    assert not forbids_inline_scripts("default-src 'self'; script-src 'self' 'unsafe-inline'")


def test_every_label_of_a_chart_is_escaped():
    label, escaped, day = '<a href="/">A&B</a>', '&lt;a href="/"&gt;A&amp;B&lt;/a&gt;', date(2025, 6, 9)
    line, marks = lines_chart([Series(label, [(day, Decimal(1))], 2)], label, [Mark(day, label)])["data"]
    assert (line["name"], marks["name"], marks["text"]) == (escaped, escaped, [escaped])
    assert mix_chart({label: Decimal(1)})["data"][0]["labels"] == [f"{escaped} 100.00%"]


@pytest.mark.parametrize(
    ("name", "saved"),
    [("a.csv\n", "a.csv "), ("../../a\\b.csv", "a b.csv"), ("a\u202evsc.exe", "a vsc.exe"), ('a";b.csv', 'a\\";b.csv')],
)
def test_a_files_name_is_only_a_name(name, saved):
    assert saved_as(name) == {"Content-Disposition": f'attachment; filename="{saved}"'}


def test_a_name_adds_no_line_to_a_calendar_file(register):
    Distributor.objects.update(name="A\r\nATTENDEE:b\rATTENDEE:c\nATTENDEE:d")
    content = signed_in("investor", account=ACCOUNT).get(reverse("portal:maturity-calendar")).content
    assert not any(line.startswith(b"ATTENDEE") for line in content.splitlines())
    assert "ATTENDEE:d" in icalendar.Calendar.from_ical(content).walk("VEVENT")[0]["description"]
