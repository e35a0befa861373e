import io

import pytest
from django.conf import settings
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from python_calamine import CalamineWorkbook

from core.models import Approval, AuditEvent
from mingce.demo import file_history, people
from registry.models import Application, Distributor, Upload
from registry.uploads import storage, work
from tests.web.cast import link, person, signed_in, text_of

HEADER = "distributor,id,submitted_at,account,type,class,amount\n"
ROW = "000,A1,2025-06-09 09:30:00,1,purchase,015008,1000.50\n"
LOTS = "account,distributor,class,shares,start_date\n3,000,015008,100,2025-03-03\n"


@pytest.fixture
def operator(register):
    return signed_in("operator")


def send(client, content, kind="applications", name="day.csv"):
    file = SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)
    return client.post(reverse("console:import-upload"), {"kind": kind, "file": file}, follow=True)


def take(client):
    return client.post(reverse("console:import-take", args=[Upload.objects.latest("id").pk]), follow=True)


def test_a_file_is_previewed_taken_in_and_then_a_repeat(operator):
    page = text_of(send(operator, HEADER + ROW))
    assert "New rows 1 Repeats 0" in page
    assert "2025-06-09 000 purchase 1 1,000.50" in page
    assert "2 000 A1 2025-06-09 09:30:00 1 purchase 015008 1,000.50" in page
    assert not Application.objects.exists()
    assert "Taken in at" in text_of(take(operator))
    assert "dealt with already" in text_of(take(operator))
    assert "nothing to take in" in text_of(send(operator, HEADER + ROW))
    assert Application.objects.count() == 1


def test_problems_are_paged_and_come_as_a_file_in_which_they_stay_text(operator):
    page = send(operator, HEADER + "".join(ROW.replace("A1", f"A{n}").replace("1000.50", "=<b>") for n in range(60)))
    assert "2 amount '=<b>' is not a number." in text_of(page)
    assert "61 amount" in text_of(operator.get(link(page, "next")))
    lines = b"".join(operator.get(page.request["PATH_INFO"], {"export": "csv"})).decode("utf-8-sig").splitlines()
    assert (len(lines), lines[:2]) == (61, ["Row,Column,Problem", "2,amount,''=<b>' is not a number."])


@pytest.mark.parametrize("language", ["en", "zh-hans"])
@pytest.mark.parametrize(
    ("kind", "row"),
    [
        ("applications", ROW),
        ("accounts", "77,甲,个人\n"),
        ("opening", "3,000,015008,1,2025-03-03\n"),
        ("calendar", "2025-07-01,否\n"),
    ],
)
def test_a_filled_in_template_is_accepted(operator, language, kind, row):
    operator.cookies[settings.LANGUAGE_COOKIE_NAME] = language
    url = reverse("console:import-template", args=[kind])
    template = b"".join(operator.get(url))
    headers = template.decode("utf-8-sig").strip().split(",")
    assert {header.isascii() for header in headers} == {language == "en"}
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(b"".join(operator.get(url, {"export": "xlsx"}))))
    assert workbook.get_sheet_by_index(0).to_python() == [headers]
    assert send(operator, template + row.encode(), kind).status_code == 200
    assert Upload.objects.values_list("state", "new").get() == ("ready", 1)


def test_the_preview_names_the_columns_that_it_ignores(operator):
    page = send(operator, "account,name,investor_type,<b>护照号,,备注\n77,甲,个人,E1,,x\n", "accounts")
    assert "are ignored: &lt;b&gt;护照号, 备注" in page.text


def test_the_demos_mended_file_is_ready_and_its_first_is_refused(register):
    person("operator", username="operator")
    Distributor.objects.create(code=people.BANK)
    file_history.play()
    first, mended = Upload.objects.order_by("id")
    assert list(first.problems.order_by("id").values_list("line", "column")) == [(3, "基金账号"), (4, "申请金额")]
    assert (mended.state, mended.new, mended.summary["amount"]) == ("ready", 12, "78000.00")


def test_opening_lots_lead_to_their_approval(operator):
    assert "Send for approval" in text_of(send(operator, LOTS, "opening"))
    page = take(operator)
    assert page.request["PATH_INFO"] == reverse("console:approval", args=[Approval.objects.get().pk])
    assert f'href="{reverse("console:import", args=[Upload.objects.get().pk])}"' in page.text
    assert "3,001,500.00 3,001,600.00" in text_of(page)
    assert "1 0 Waiting for approval" in text_of(operator.get(reverse("console:imports")))


def test_a_reader_sees_the_file_and_has_no_buttons(operator):
    url, auditor = send(operator, HEADER + ROW).request["PATH_INFO"], signed_in("auditor")
    assert "Take the file in" not in text_of(auditor.get(url))
    assert "Upload a file" not in text_of(auditor.get(reverse("console:imports")))
    assert b"".join(auditor.get(f"{url}file/")).decode() == HEADER + ROW
    assert AuditEvent.objects.filter(action="Downloaded an uploaded file", username=auditor.user.username).exists()
    operator.post(f"{url}discard/")
    assert "was discarded" in text_of(auditor.get(url))
    assert auditor.get(f"{url}file/").status_code == 404


def test_a_large_file_shows_its_progress_until_it_is_done(operator, monkeypatch):
    monkeypatch.setattr(work, "IN_REQUEST_BYTES", 0)
    url = send(operator, HEADER + ROW).request["PATH_INFO"]
    Upload.objects.update(lines_read=1500, lines=4000)
    assert "1,500 of 4,000 rows read" in text_of(operator.get(f"{url}progress/"))
    Upload.objects.update(state="ready")
    assert operator.get(f"{url}progress/")["HX-Refresh"] == "true"


def test_too_large_a_request_is_refused_unread_and_others_need_their_token(operator):
    operator.handler.enforce_csrf_checks = True
    url = reverse("console:import-upload")
    refusal = operator.post(url, {"kind": "accounts"}, CONTENT_LENGTH=str(2 * storage.MAX_BYTES))
    assert (refusal.status_code, "larger than 500 MB" in text_of(refusal)) == (413, True)
    assert send(operator, HEADER + ROW).status_code == 403


def test_an_empty_file_is_refused_on_the_form(operator):
    assert "file is empty" in text_of(send(operator, ""))
    assert not Upload.objects.exists()


def test_the_list_filters_and_exports_with_a_fixed_number_of_queries(operator):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            operator.get(reverse("console:imports"))
        return len(captured)

    send(operator, HEADER + ROW, name="=first.csv")
    few = queries()
    for _ in range(3):
        send(operator, LOTS, "opening", "lots.csv")
    assert queries() == few
    assert "lots.csv" not in text_of(operator.get(reverse("console:imports"), {"kind": "applications"}))
    lines = b"".join(operator.get(reverse("console:imports"), {"name": "FIRST", "export": "csv"})).decode().splitlines()
    assert [line.split(",")[:2] for line in lines[1:]] == [["'=first.csv", "Applications"]]
