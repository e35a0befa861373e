"""Bank statements: importing one, and what doesn't match on either side."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST, require_safe

from core import clock
from core.masking import masked, with_cards_masked
from core.problems import Refused
from custody.bank.importing import import_statement
from custody.bank.matching import accept_match, explain_line, match_lines
from custody.bank.missing import missing_from_statements
from custody.models import BankLine, BankStatement
from web.access import user_of
from web.console.funds.proposing import PAGE_SIZE, for_operators, for_readers, is_operator
from web.errors import refusals_on
from web.exports import export, wants_export
from web.paging import paginate

OPEN = (BankLine.State.UNMATCHED, BankLine.State.PROPOSED)


class LineFilter(forms.Form):
    show = forms.ChoiceField(
        label=gettext_lazy("Status"),
        required=False,
        choices=[("", gettext_lazy("To look into")), *BankLine.State.choices],
    )


class StatementForm(forms.Form):
    file = forms.FileField(label=gettext_lazy("Bank statement (CSV or xlsx)"))


class NoteForm(forms.Form):
    note = forms.CharField(required=False, max_length=200)


@for_readers
@require_safe
def lines(request: HttpRequest) -> HttpResponseBase:
    filters = LineFilter(request.GET)
    filters.full_clean()
    shown = filters.cleaned_data.get("show")
    if request.GET.get("side") == "register" and wants_export(request):
        columns = [_("Date"), _("Paid for"), _("Reference"), _("Other party"), _("Money in or out (yuan)")]
        return export(request, _("Expected, and on no statement"), columns, missing_from_statements())
    found = BankLine.objects.filter(state__in=[shown] if shown else OPEN)
    found = found.select_related(
        "payout", "file", "payment__application", "settlement__fund", "settlement__distributor"
    )
    if wants_export(request):
        columns = [_("Date"), _("Money in or out (yuan)"), _("Other party"), _("Bank account number")]
        columns += [_("Bank reference"), _("Note on the statement"), _("Status")]
        return export(request, _("Bank statements"), columns, map(_cells, found.order_by("booked_on", "id").iterator()))
    missing = missing_from_statements(PAGE_SIZE + 1)
    context = {
        "filters": filters,
        "page": paginate(request, found, ("-booked_on", "-id"), size=PAGE_SIZE),
        "missing": missing[:PAGE_SIZE],
        "more_missing": len(missing) > PAGE_SIZE,
        "latest": BankStatement.objects.order_by("id").last(),
        "may_act": is_operator(request),
    }
    return render(request, "console/payouts/bank.html", context)


def _cells(each: BankLine) -> list[object]:
    head = [each.booked_on, each.amount, each.party, masked(each.party_account)]
    return [*head, each.reference, with_cards_masked(each.memo), each.get_state_display()]


@for_operators
def upload(request: HttpRequest) -> HttpResponse:
    form = StatementForm(request.POST, request.FILES) if request.method == "POST" else StatementForm()
    if form.is_valid():
        file: Any = form.cleaned_data["file"]
        with refusals_on(form):
            done = import_statement(user_of(request), file.file, file.name, clock.today())
            text = _("New lines: %(new)s. Imported before: %(known)s. Matched now: %(matched)s.")
            messages.success(request, text % done._asdict())
            if names := ", ".join(done.ignored_columns):
                messages.warning(request, _("These columns were not read: %(names)s") % {"names": names})
            return redirect("console:bank")
    return render(request, "console/payouts/import.html", {"form": form})


@for_operators
@require_POST
def match(request: HttpRequest) -> HttpResponse:
    messages.success(request, _("Matched now: %(matched)s.") % {"matched": match_lines(user_of(request))})
    return redirect("console:bank")


@for_operators
@require_POST
def resolve(request: HttpRequest, pk: int) -> HttpResponse:
    form = NoteForm(request.POST)
    try:
        if "accept" in request.POST:
            accept_match(user_of(request), pk)
        else:
            explain_line(user_of(request), pk, form.cleaned_data["note"] if form.is_valid() else "")
    except Refused as refusal:
        messages.error(request, str(refusal))
    return redirect("console:bank")
