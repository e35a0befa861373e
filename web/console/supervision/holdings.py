"""A day's holdings: importing them, the template, and the lines as they were read."""

from collections.abc import Mapping
from datetime import date
from http import HTTPStatus
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _
from django.views.decorators.csrf import csrf_exempt, csrf_protect
from django.views.decorators.http import require_safe

from core import clock
from core.models import AuditEvent, User
from core.problems import BadInput
from core.roles import Role
from core.tables import Cells
from custody.instructions.seeing import funds_for
from custody.models.portfolios import Portfolio
from custody.registers import funds_in_custody
from custody.supervision.holdings_file import COLUMNS, read_holdings
from custody.supervision.importing import IMPORTED, IMPORTERS, REPLACED, import_holdings
from custody.supervision.words import KINDS, NET, SHADOW, TOTAL, YES_OR_NO
from funds.operations import load_calendar
from web.access import allow, user_of
from web.console.imports.views import FORM_BYTES
from web.console.supervision.showing import VIEWERS, fund_and_day
from web.errors import refusals_on
from web.exports import download, export, wants_export
from web.fields import DayField

MAX_MEGABYTES = 10
PROBLEMS_SHOWN = 100


class HoldingsForm(forms.Form):
    fund = forms.ChoiceField()  # Here for its place. Its choices depend on the user.
    day = DayField(label=_("Day of the holdings"))
    file = forms.FileField(label=_("CSV or xlsx file"), max_length=255)

    def __init__(self, user: User, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        funds = funds_for(user) if user.has_role(Role.OPERATOR) else funds_in_custody(user)
        self.funds = {fund.code: fund for fund in funds}
        choices = [("", "—"), *((code, f"{code} {fund}") for code, fund in self.funds.items())]
        self.fields["fund"] = forms.ChoiceField(label=_("Fund"), choices=choices)
        self.fields["file"].widget.attrs["accept"] = ".csv,.tsv,.txt,.xlsx,.xls"


@allow(*IMPORTERS)
@csrf_exempt
def upload(request: HttpRequest) -> HttpResponse:
    """The token is checked only after the length, since finding it means reading the whole file."""
    length = request.headers.get("Content-Length", "")
    if length.isdecimal() and int(length) > MAX_MEGABYTES * 1024**2 + FORM_BYTES:
        cause = _("A file of holdings may have up to %(limit)s MB.") % {"limit": MAX_MEGABYTES}
        return render(request, "site/refused.html", {"cause": cause}, status=HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
    return _upload(request)


@csrf_protect
def _upload(request: HttpRequest) -> HttpResponse:
    user, problems = user_of(request), []
    initial = {"fund": request.GET.get("fund"), "day": request.GET.get("day") or load_calendar().before(clock.today())}
    form = HoldingsForm(user, *((request.POST, request.FILES) if request.method == "POST" else ()), initial=initial)
    if form.is_valid():
        fund, day, sent = form.funds[form.cleaned_data["fund"]], form.cleaned_data["day"], form.cleaned_data["file"]
        try:
            file = read_holdings(sent.file, sent.name, fund.code, day)
        except BadInput as refusal:
            problems = refusal.problems
        else:
            with refusals_on(form):
                if import_holdings(fund, day, file, sent.name, user):
                    messages.success(request, _("Holdings imported: %(count)s lines.") % {"count": len(file.lines)})
                else:
                    messages.info(request, _("The day has exactly these holdings already."))
                if names := ", ".join(file.ignored):
                    messages.warning(request, _("These columns were not read: %(names)s") % {"names": names})
                return redirect(f"{reverse('console:fund-limits', args=[fund.code])}?day={day}")
    context = {"form": form, "problems": problems[:PROBLEMS_SHOWN], "count": len(problems)}
    context["kinds"] = [_word(kind, KINDS) for kind in KINDS]
    return render(request, "console/supervision/upload.html", context)


@allow(*IMPORTERS)
@require_safe
def template(request: HttpRequest) -> HttpResponseBase:
    bond = {"code": "000000001", "name": _("Example bond"), "quantity": 9000, "issuer": _("Example issuer")}
    facts = {"rating": "AAA", "issuer_rating": "AAA", "matures_on": date(2030, 6, 30), "is_illiquid": False}
    rows: list[dict[str, Any]] = [
        {"kind": "medium-term-note", "value": 900_000, **bond, **facts, "issue_size": 10_000_000},
        {"kind": "cash", "value": 100_000, "is_illiquid": False},
        {"kind": TOTAL, "value": 1_000_000},
        {"kind": NET, "value": 990_000},
    ]
    return download(request, "holdings", _headers(), map(_cells, rows))


@allow(*VIEWERS)
@require_safe
def portfolio(request: HttpRequest, fund: str) -> HttpResponseBase:
    chosen, day = fund_and_day(request, fund)
    held = get_object_or_404(Portfolio, fund=chosen, day=day)
    if wants_export(request):
        totals = {TOTAL: held.total_assets, NET: held.net_assets, SHADOW: held.shadow_net_assets}
        rows = [*held.holdings.values(), *({"kind": kind, "value": value} for kind, value in totals.items() if value)]
        return export(request, f"holdings-{fund}-{day}", _headers(), [_cells(row) for row in rows])
    imports = AuditEvent.objects.filter(action__in=[IMPORTED, REPLACED], subject=f"{fund} {day}").order_by("-id")
    context = {"fund": chosen, "day": day, "portfolio": held, "lines": held.holdings.all(), "imports": imports}
    return render(request, "console/supervision/portfolio.html", context)


def _word(value: str, spellings: Any) -> str:
    return str(spellings[value][0]) if (get_language() or "").startswith("zh") else value


def _headers() -> Cells:
    return [_word(column.name, {column.name: column.aliases}) for column in COLUMNS]


def _cells(row: Mapping[str, Any]) -> Cells:
    """As the import reads them."""
    words = {name: _word("yes" if cell else "no", YES_OR_NO) for name, cell in row.items() if isinstance(cell, bool)}
    return [{**row, **words, "kind": _word(row["kind"], KINDS)}.get(column.name) for column in COLUMNS]
