"""Any list as a file: CSV, or xlsx when the address has `?export=xlsx`."""

from collections.abc import Iterable, Iterator
from itertools import chain
from tempfile import TemporaryFile

from django.core.exceptions import BadRequest
from django.http import FileResponse, HttpRequest, StreamingHttpResponse
from django.utils import translation
from django.utils.translation import gettext_noop

from core import audit
from core.tables import Cells, csv_chunks, write_xlsx
from web.access import user_of
from web.downloads import saved_as

CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def wants_export(request: HttpRequest) -> bool:
    return "export" in request.GET


def export(request: HttpRequest, name: str, columns: Cells, rows: Iterable[Cells]) -> StreamingHttpResponse:
    """The rows as the file `name`, recorded in the audit trail. Give a large list as an iterator."""
    response = download(request, name, columns, rows)
    audit.record(user_of(request), gettext_noop("Exported a list"), str(name), address=request.get_full_path())
    return response


def download(request: HttpRequest, name: str, columns: Cells, rows: Iterable[Cells]) -> StreamingHttpResponse:
    """As `export`, but unrecorded: for a table that holds nothing of the register, such as a template."""
    extension = request.GET.get("export") or "csv"
    if extension not in CONTENT_TYPES:
        raise BadRequest("A list is exported as csv or xlsx")
    response = _xlsx(columns, rows) if extension == "xlsx" else _csv(columns, rows)
    response["Content-Type"] = CONTENT_TYPES[extension]
    response["Content-Disposition"] = saved_as(f"{name}.{extension}")["Content-Disposition"]
    return response


def _xlsx(columns: Cells, rows: Iterable[Cells]) -> StreamingHttpResponse:
    file = TemporaryFile()  # noqa: SIM115 (the response closes it)
    write_xlsx(file, columns, rows)
    file.seek(0)
    return FileResponse(file)


def _csv(columns: Cells, rows: Iterable[Cells]) -> StreamingHttpResponse:
    chunks = csv_chunks(columns, rows)
    # The first rows are read now, so that a refusal gets its page instead of a broken file.
    return StreamingHttpResponse(chain([next(chunks)], _in_language(chunks, translation.get_language())))


def _in_language(chunks: Iterator[bytes], language: str | None) -> Iterator[bytes]:
    """The rest is written after the request's language has been put away."""
    while True:
        with translation.override(language):
            chunk = next(chunks, None)
        if chunk is None:
            return
        yield chunk
