import pytest
from django.core.exceptions import BadRequest
from django.utils import translation
from django.utils.translation import gettext_lazy

from core.models import AuditEvent, User
from core.problems import Refused
from web.exports import export


@pytest.fixture
def asking(db, rf):
    def ask(query):
        request = rf.get(f"/list/?{query}")
        request.user = User.objects.create(username="ann")
        return request

    return ask


def test_an_export_is_named_and_recorded(asking):
    response = export(asking("day=2025-06-09&export=xlsx"), "名册\n1", ["a"], [["b"]])
    assert response["Content-Disposition"] == "attachment; filename*=utf-8''%E5%90%8D%E5%86%8C%201.xlsx"
    assert b"".join(response).startswith(b"PK")
    event = AuditEvent.objects.get()
    assert (event.username, event.action) == ("ann", "Exported a list")
    assert event.details == {"address": "/list/?day=2025-06-09&export=xlsx"}


def test_rows_that_are_streamed_later_keep_the_requests_language(asking):
    with translation.override("en"):
        response = export(asking("export=csv"), "n", ["a"], ([gettext_lazy("Fund")] for _ in range(2500)))
    with translation.override("zh-hans"):
        assert set(b"".join(response).decode().split()[1:]) == {"Fund"}


def test_an_unknown_format_or_a_refusal_gives_no_file_and_no_record(asking):
    def rows():
        raise Refused("no")
        yield

    request = asking("export=pdf")
    with pytest.raises(BadRequest):
        export(request, "n", ["a"], [])
    request.GET = {"export": "csv"}
    with pytest.raises(Refused):
        export(request, "n", ["a"], rows())
    assert not AuditEvent.objects.exists()
