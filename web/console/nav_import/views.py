"""Upload a history of NAVs, incomes or index levels, answer what the file leaves open, and take it in."""

from functools import partial
from http import HTTPStatus
from io import BytesIO
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt, csrf_protect

from core.problems import BadInput
from funds.files import Content, History, Unclear, read_history
from funds.operations import load_calendar
from registry.history_files import Outcome, preview_history, take_history, targets_for
from registry.navs import ENTERERS
from web.access import allow, user_of
from web.console.imports.views import FORM_BYTES
from web.console.nav_import.forms import MAX_BYTES, MAX_MEGABYTES, ColumnsForm, OwnersForm, UploadForm, too_large
from web.console.nav_import.held import HeldFile, held, hold, let_go

MESSAGES_SHOWN = 50
ROWS_SHOWN = 15


@allow(*ENTERERS)
@csrf_exempt
def upload(request: HttpRequest) -> HttpResponse:
    """The token is checked only after the length, since finding it means reading the whole file."""
    length = request.headers.get("Content-Length", "")
    if length.isdecimal() and int(length) > MAX_BYTES + FORM_BYTES:
        return render(request, "site/refused.html", {"cause": too_large()}, status=HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
    return _upload(request)


@csrf_protect
def _upload(request: HttpRequest) -> HttpResponse:
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if form.is_valid():
        file = form.cleaned_data["file"]
        token = hold(request, HeldFile(file.name, Content(form.cleaned_data["content"]), file.read()))
        return redirect("console:nav-import-preview", token)
    return render(request, "console/nav_import/upload.html", {"form": form, "max_megabytes": MAX_MEGABYTES})


@allow(*ENTERERS)
def preview(request: HttpRequest, token: str) -> HttpResponse:
    """The answers are in the address, so posting to it takes what was previewed."""
    file = held(request, token)
    if file is None:
        messages.warning(request, _("That file is no longer held. If it wasn't taken in, upload it again."))
        return redirect("console:nav-import")
    context: dict[str, Any] = {"file": file}
    try:
        history = _read(file, request.GET, context)
        if history and (owners := _owners(file, history, request.GET, context)) is not None:
            if request.method == "POST":
                return _taken(
                    request, take_history(history, owners, user_of(request), name=file.name, sha256=file.sha256)
                )
            context |= _described(history, owners, preview_history(history, owners, user_of(request)))
    except BadInput as refusal:
        context["problems"] = refusal.problems
    return render(request, "console/nav_import/preview.html", context | {"shown": f":{MESSAGES_SHOWN}"})


def _read(file: HeldFile, answers: QueryDict, context: dict[str, Any]) -> History | None:
    read = partial(read_history, BytesIO(file.data), file.name, file.content, load_calendar())
    try:
        return read()
    except Unclear as unclear:
        form, sample = ColumnsForm(answers, file.content, unclear.sample), unclear.sample
        width = max(len(line.cells) for line in sample)
        context |= {"columns_form": form, "doubt": unclear.problems[0].cause, "sample": sample}
        context["numbers"] = range(1, width + 1)
    return read(form.columns()) if form.is_valid() else None


def _owners(file: HeldFile, history: History, answers: QueryDict, context: dict[str, Any]) -> dict[str, str] | None:
    form = OwnersForm(answers, file.content, history.by_owner(), targets_for(file.content), file.name)
    context["owners_form"] = form
    return form.owners() if form.is_valid() else None


def _described(history: History, owners: dict[str, str], outcome: Outcome) -> dict[str, Any]:
    own, names = History(history.content, outcome.records).by_owner(), targets_for(history.content)
    return {
        "outcome": outcome,
        "problems": outcome.problems,
        "warnings": [each for each in history.warnings if not each.field or owners.get(each.field, each.field) in own],
        "series": [(names.get(code, code), len(rows), rows[0].day, rows[-1].day) for code, rows in sorted(own.items())],
        "latest": outcome.records[: -ROWS_SHOWN - 1 : -1],
    }


def _taken(request: HttpRequest, outcome: Outcome) -> HttpResponse:
    let_go(request)
    counts = {"taken": outcome.taken, "repeated": outcome.repeated, "skipped": outcome.skipped + outcome.on_closed_days}
    messages.success(request, _("Rows taken in: %(taken)s. Repeats: %(repeated)s. Skipped: %(skipped)s.") % counts)
    return redirect("console:nav-import")
