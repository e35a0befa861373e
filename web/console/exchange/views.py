"""The files that came and went, and sending some in by hand."""

from http import HTTPStatus

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from django.views.decorators.csrf import csrf_exempt, csrf_protect
from django.views.decorators.http import require_safe
from django_htmx.http import HttpResponseClientRefresh

from core import audit, clock
from core.roles import NEED_NUMBERS, READERS, Role
from registry.distributors import distributor_of
from registry.exchange import store
from registry.exchange.parties import registrar_code
from registry.models import Dispatch, ExchangeFile, FolderNote
from web.access import allow, user_of
from web.console.exchange.forms import TYPES, FileFilter, FilesForm
from web.console.exchange_file.table import table_of
from web.downloads import saved_as
from web.errors import refusals_on
from web.exports import export, wants_export
from web.paging import paginate

FILES_A_PAGE = 50
FILES = ExchangeFile.objects.select_related("distributor")


@allow(*READERS)
@require_safe
def files(request: HttpRequest) -> HttpResponseBase:
    if not wants_export(request):
        return _files_page(request, FilesForm())
    chosen = FILES.filter(FileFilter(request.GET).matching()).order_by("-id")
    columns = [_("File"), _("Distributor code"), _("Direction of the file"), _("Date of the file")]
    rows = (
        (
            *(each.name, each.distributor_id, each.get_direction_display(), each.day),
            *(each.record_count, each.get_state_display(), each.sha256),
        )
        for each in chosen.iterator(2000)
    )
    columns += [_("Records in the file"), _("State of the file"), "SHA-256"]
    return export(request, _("Distributors’ files"), columns, rows)


def _files_page(request: HttpRequest, form: FilesForm) -> HttpResponse:
    filters = FileFilter(request.GET, auto_id="filter_%s")
    page = paginate(request, FILES, ("-id",), size=FILES_A_PAGE, matching=filters.matching())
    held_up = Dispatch.objects.filter(delivered_at=None).exclude(error="").select_related("distributor", "run")
    context = {
        "form": form,
        "filters": filters,
        "page": page,
        "files": [(each, TYPES.get(each.type, each.type)) for each in page.rows],
        "registrar_code": registrar_code(),
        "held_up": held_up.order_by("distributor_id", "run_id"),
        "notes": FolderNote.objects.select_related("distributor").order_by("distributor_id"),
    }
    return render(request, "console/exchange/files.html", context)


@allow(Role.OPERATOR)
@csrf_exempt
def upload(request: HttpRequest) -> HttpResponse:
    """The token is checked only after the length, since finding it means reading every file."""
    length = request.headers.get("Content-Length", "")
    if length.isdecimal() and int(length) > store.MAX_BYTES:
        context = {"cause": store.too_large()}
        return render(request, "site/refused.html", context, status=HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
    return _receive(request) if request.method == "POST" else redirect("console:exchange")


@csrf_protect
def _receive(request: HttpRequest) -> HttpResponse:
    form, began_at = FilesForm(request.POST, request.FILES), clock.wall_time()
    if form.is_valid():
        with refusals_on(form):
            sent = [(file.name, file.file) for file in form.cleaned_data["chosen"]]
            received = store.receive(distributor_of(form.cleaned_data["distributor"]), sent, user_of(request))
            for file in received:
                if file.stored_at < began_at and file.state == ExchangeFile.State.TAKEN:
                    messages.info(request, _("%(name)s was taken in before. Nothing changes.") % {"name": file.name})
            if len(received) == 1:
                return redirect("console:exchange-file", received[0].pk)
            return redirect("console:exchange")
    return _files_page(request, form)


@allow(*READERS)
@require_safe
def file(request: HttpRequest, file_id: int) -> HttpResponse:
    found = get_object_or_404(FILES, pk=file_id)
    if request.headers.get("HX-Request"):
        is_waiting = found.state == ExchangeFile.State.WAITING
        return HttpResponse(status=HTTPStatus.NO_CONTENT) if is_waiting else HttpResponseClientRefresh()
    context = {"file": found, "type": TYPES.get(found.type, found.type), "table": table_of(request, found)}
    return render(request, "console/exchange/file.html", context)


@allow(*NEED_NUMBERS)
@require_safe
def original(request: HttpRequest, file_id: int) -> HttpResponseBase:
    found = get_object_or_404(ExchangeFile, pk=file_id)
    audit.record(user_of(request), gettext_noop("Downloaded a distributor’s file"), found.name, file=found.pk)
    headers = {"Content-Length": str(found.size), **saved_as(found.name)}
    return StreamingHttpResponse(store.content_of(found), "application/octet-stream", headers=headers)
