"""Upload a history of NAVs, incomes or index levels, answer what the file leaves open, and take it in."""

from contextlib import suppress
from dataclasses import replace
from http import HTTPStatus
from io import BytesIO
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt, csrf_protect

from core.problems import BadInput
from funds.files import Content, History, Role, Unclear, read_history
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
            if _is_of_money_market(history, owners):
                history = _history(replace(file, content=Content.INCOME))
            context["file"] = replace(file, content=history.content)
            if request.method == "POST":
                return _taken(
                    request, take_history(history, owners, user_of(request), name=file.name, sha256=file.sha256)
                )
            context |= _described(history, owners, preview_history(history, owners, user_of(request)))
    except BadInput as refusal:
        context["problems"] = refusal.problems
    return render(request, "console/nav_import/preview.html", context | {"shown": f":{MESSAGES_SHOWN}"})


def _history(file: HeldFile, columns: dict[Role, int] | None = None) -> History:
    return read_history(BytesIO(file.data), file.name, file.content, load_calendar(), columns)


def _as_chosen_or_incomes(file: HeldFile) -> History:
    """Someone who sees a NAV's headers uploads the file as NAVs, though its figures may be incomes."""
    try:
        return _history(file)
    except BadInput as refusal:
        if file.content == Content.NAV and not isinstance(refusal, Unclear):
            with suppress(BadInput):
                if (incomes := _history(replace(file, content=Content.INCOME))).may_be_disguised:
                    return incomes
        raise


def _is_of_money_market(history: History, owners: dict[str, str]) -> bool:
    """Where the figures could be NAVs or incomes, their classes decide."""
    if history.content != Content.NAV or not history.may_be_disguised:
        return False
    codes = {owners.get(owner, owner) for owner in history.by_owner()}
    return bool(codes & targets_for(Content.INCOME).keys()) and not codes & targets_for(Content.NAV).keys()


def _read(file: HeldFile, answers: QueryDict, context: dict[str, Any]) -> History | None:
    try:
        return _as_chosen_or_incomes(file)
    except Unclear as unclear:
        form, sample = ColumnsForm(answers, file.content, unclear.sample), unclear.sample
        width = max(len(line.cells) for line in sample)
        context |= {"columns_form": form, "doubt": unclear.problems[0].cause, "sample": sample}
        context["numbers"] = range(1, width + 1)
    return _history(file, form.columns()) if form.is_valid() else None


def _owners(file: HeldFile, history: History, answers: QueryDict, context: dict[str, Any]) -> dict[str, str] | None:
    targets = targets_for(history.content) | (targets_for(Content.INCOME) if history.may_be_disguised else {})
    form = OwnersForm(answers, history.content, history.by_owner(), targets, file.name)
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
    if outcome.proposals:
        messages.info(request, _("The levels count once a reviewer has approved them."))
    return redirect("console:nav-import")
