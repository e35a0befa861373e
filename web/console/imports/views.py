"""Upload a file, look at its preview, and take it in."""

from http import HTTPStatus

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from django.views.decorators.csrf import csrf_exempt, csrf_protect
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from core import audit
from core.roles import NEED_NUMBERS, Role
from registry.models import Upload
from registry.uploads import operations, storage
from registry.uploads.kinds import IMPORTERS, references
from web.access import allow, user_of
from web.console import READERS
from web.console.imports import wording
from web.console.imports.forms import ProposalForm, UploadFilter, UploadForm
from web.downloads import saved_as
from web.errors import refusals_on
from web.exports import download, export, wants_export
from web.paging import paginate

UPLOADS_A_PAGE = 20
PROBLEMS_A_PAGE = 50
# What a form adds around its file.
FORM_BYTES = 64 * 1024
UPLOADS = Upload.objects.select_related("uploaded_by").prefetch_related("approvals")


@allow(*READERS)
@require_safe
def imports(request: HttpRequest) -> HttpResponseBase:
    if not wants_export(request):
        return _imports_page(request, UploadForm())
    uploads = UPLOADS.filter(UploadFilter(request.GET).matching()).defer("summary").order_by("-id")
    columns = [_("File"), _("Content"), _("Uploaded by"), _("Uploaded at"), _("State of the file")]
    rows = (
        (
            *(each.name, each.get_kind_display(), each.uploaded_by.username, each.uploaded_at.replace(microsecond=0)),
            *(wording.standing_of(each)[0], each.new, each.repeated, each.sha256),
        )
        for each in uploads.iterator(2000)
    )
    return export(request, _("Imports"), [*columns, _("New rows"), _("Repeats"), "SHA-256"], rows)


def _imports_page(request: HttpRequest, form: UploadForm) -> HttpResponse:
    filters, known = UploadFilter(request.GET, auto_id="filter_%s"), references()
    page = paginate(request, UPLOADS.defer("summary"), ("-id",), size=UPLOADS_A_PAGE, matching=filters.matching())
    context = {
        "form": form,
        "filters": filters,
        "page": page,
        "uploads": [(each, *wording.standing_of(each)) for each in page.rows],
        "kinds": [(kind, wording.guide(IMPORTERS[kind].columns(known))) for kind in Upload.Kind],
        "max_megabytes": storage.MAX_BYTES // 1024**2,
        "max_rows": f"{storage.MAX_ROWS:,}",
    }
    return render(request, "console/imports/imports.html", context)


@allow(Role.OPERATOR)
@csrf_exempt
def upload(request: HttpRequest) -> HttpResponse:
    """The token is checked only after the length, since finding it means reading the whole file."""
    length = request.headers.get("Content-Length", "")
    if length.isdecimal() and int(length) > storage.MAX_BYTES + FORM_BYTES:
        context = {"cause": storage.too_large()}
        return render(request, "site/refused.html", context, status=HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
    return _receive(request) if request.method == "POST" else redirect("console:imports")


@csrf_protect
def _receive(request: HttpRequest) -> HttpResponse:
    form = UploadForm(request.POST, request.FILES)
    if form.is_valid():
        with refusals_on(form):
            file = form.cleaned_data["file"]
            received = operations.receive(form.cleaned_data["kind"], file.name, file.file, user_of(request))
            return redirect("console:import", received.pk)
    return _imports_page(request, form)


@allow(*READERS)
@require_safe
def template(request: HttpRequest, kind: str) -> HttpResponseBase:
    if kind not in IMPORTERS:
        raise Http404
    headers = [column.header() for column in IMPORTERS[kind].columns(references())]
    return download(request, _("%(kind)s template") % {"kind": Upload.Kind(kind).label}, headers, [])


@allow(*READERS)
@require_safe
def preview(request: HttpRequest, upload_id: int) -> HttpResponseBase:
    upload = get_object_or_404(UPLOADS, pk=upload_id)
    if wants_export(request):
        rows = upload.problems.order_by("id").values_list("line", "column", "cause")
        name = _("Problems in %(file)s") % {"file": upload.name.rpartition(".")[0] or upload.name}
        return export(request, name, [_("Row"), _("Column"), _("Problem")], rows)
    standing, tone = wording.standing_of(upload)
    context = {
        "upload": upload,
        "summary": upload.summary,
        "standing": standing,
        "tone": tone,
        "may_act": user_of(request).has_role(Role.OPERATOR),
        "proposal": ProposalForm(),
        "page": paginate(request, upload.problems.all(), ("id",), size=PROBLEMS_A_PAGE),
        **wording.tables_of(upload, IMPORTERS[upload.kind].columns(references())),
    }
    return render(request, "console/imports/preview.html", context)


@allow(*READERS)
@require_safe
def progress(request: HttpRequest, upload_id: int) -> HttpResponse:
    upload = get_object_or_404(Upload.objects.defer("summary"), pk=upload_id)
    if not upload.is_under_way:
        return HttpResponseClientRefresh()
    return render(request, "console/imports/progress.html", {"upload": upload})


@allow(*NEED_NUMBERS)
@require_safe
def original(request: HttpRequest, upload_id: int) -> HttpResponseBase:
    upload = get_object_or_404(Upload.objects.exclude(state=Upload.State.DISCARDED), pk=upload_id)
    audit.record(user_of(request), gettext_noop("Downloaded an uploaded file"), upload.name, upload=upload.pk)
    headers = saved_as(upload.name)
    return StreamingHttpResponse(storage.content_of(upload), "application/octet-stream", headers=headers)


@allow(Role.OPERATOR)
@require_POST
def take(request: HttpRequest, upload_id: int) -> HttpResponse:
    upload, form = get_object_or_404(Upload, pk=upload_id), ProposalForm(request.POST)
    if not form.is_valid():
        raise BadRequest("The note is too long")
    if upload.state != Upload.State.READY:
        messages.warning(request, _("This has been dealt with already."))
    elif not upload.needs_approval:
        operations.take(upload_id, user_of(request))
    elif len(approvals := operations.propose_taking(upload_id, user_of(request), form.cleaned_data["reason"])) == 1:
        return redirect("console:approval", approvals[0].pk)
    return redirect("console:import", upload_id)


@allow(Role.OPERATOR)
@require_POST
def discard(request: HttpRequest, upload_id: int) -> HttpResponse:
    operations.discard(get_object_or_404(Upload, pk=upload_id).pk, user_of(request))
    return redirect("console:imports")
