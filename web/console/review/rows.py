"""The rows behind each total of a run, paged or as a file."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from django.db import transaction
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from core.money import ZERO
from funds.operations import load_calendar
from registry.ledger import use_indexes
from registry.models import Accrual, Confirmation, Dividend, Entry, Run
from registry.review.large import working_days_between
from registry.review.rows import FIGURES, twins_in
from registry.review.totals import has_rows
from web.access import allow
from web.console import READERS
from web.console.review.forms import ConfirmationFilter, DividendFilter, EntryFilter, RowFilter
from web.console.review.workings import figure_labels
from web.exports import export, wants_export
from web.outcomes import class_names
from web.paging import paginate

ROWS_A_PAGE = 20  # Drawing the rows is most of a page's time.
ROWS_A_FETCH = 5000
ROWS_COMPARED = 5000  # By one request, as each is looked up in the other run.


@dataclass
class Listing:
    """`columns` gives each header of the file its value in a row. `shown` adds to a page's rows what they lack."""

    title: str
    template: str
    rows: Any
    filters: RowFilter
    columns: dict[str, Callable[[Any], Any]]
    shown: Callable[[Run, list[Any]], Iterable[Any]] = lambda _run, rows: rows


def _respond(request: HttpRequest, run_id: int, listing: Listing) -> HttpResponseBase:
    run, filters = get_object_or_404(Run.objects.defer("income_splits", "summary"), pk=run_id), listing.filters
    is_valid = filters.is_valid()
    # Without the range of ids, the planner can only take the account's index.
    if account := filters.cleaned_data.get("account"):
        rows = listing.rows.filter(posting=run.pk, **{filters.account_field: account})
    else:
        rows = listing.rows.of(run.pk)
    rows, matching = rows if is_valid else rows.none(), filters.matching()
    if is_valid and wants_export(request):
        found = rows.filter(matching).order_by("id").iterator(ROWS_A_FETCH)
        cells = (tuple(value(row) for value in listing.columns.values()) for row in found)
        return export(request, f"{listing.title} {run.trade_date}", list(listing.columns), cells)
    compares = filters.cleaned_data.get("differs_from") or filters.cleaned_data.get("missing_from")
    with transaction.atomic():
        use_indexes()
        page = paginate(
            request, rows, ("id",), size=ROWS_A_PAGE, matching=matching, search=ROWS_COMPARED if compares else None
        )
        shown = list(listing.shown(run, page.rows))
    context = {"run": run, "title": listing.title, "filters": filters, "page": page, "rows": shown}
    context |= {"table": f"console/review/{listing.template}.html", "has_rows": has_rows(run)}
    return render(request, "console/review/rows.html", context)


def _position_columns() -> dict[str, Callable[[Any], Any]]:
    return {
        _("Fund account"): lambda row: row.position.account_id,
        _("Distributor code"): lambda row: row.position.distributor_id,
        _("Class code"): lambda row: row.position.share_class_id,
    }


@allow(*READERS)
@require_safe
def confirmations(request: HttpRequest, run_id: int) -> HttpResponseBase:
    filters, labels = ConfirmationFilter(request.GET), figure_labels()
    columns: dict[str, Callable[[Any], Any]] = {
        _("Fund account"): lambda row: row.account,
        _("Distributor code"): lambda row: row.application.distributor_id,
        _("Application id"): lambda row: row.application.serial,
        _("Applied on"): lambda row: row.application.trade_date,
        _("Class code"): lambda row: row.share_class,
        _("Target class"): lambda row: row.application.to_class,
        _("Kind of order"): lambda row: row.get_type_display(),
        _("Applied for"): lambda row: row.application.amount or row.application.shares,
        _("Outcome"): lambda row: row.get_status_display(),
        _("Reason"): lambda row: row.get_reason_display(),
    } | {labels[name]: attrgetter(name) for name in FIGURES}

    def shown(run: Run, rows: list[Confirmation]) -> Iterable[Any]:
        names, calendar = class_names(), load_calendar()
        other = filters.cleaned_data.get("differs_from")
        twins = twins_in(other, rows) if other else {}
        for row in rows:
            since = row.application.trade_date
            waited = working_days_between(since, run.trade_date, calendar) if row.was_deferred else None
            yield row, names.get(row.share_class, ""), waited, twins.get((row.application_id, row.type))

    rows = Confirmation.with_drafts.select_related("application")
    return _respond(request, run_id, Listing(_("Confirmations"), "confirmations", rows, filters, columns, shown))


@allow(*READERS)
@require_safe
def entries(request: HttpRequest, run_id: int) -> HttpResponseBase:
    columns = _position_columns() | {
        _("Kind of movement"): lambda row: row.get_kind_display(),
        _("Holding start"): lambda row: row.started_on,
        _("Change in shares"): lambda row: row.shares,
    }
    rows = Entry.with_drafts.select_related("position")
    return _respond(request, run_id, Listing(_("Share movements"), "entries", rows, EntryFilter(request.GET), columns))


@allow(*READERS)
@require_safe
def dividends(request: HttpRequest, run_id: int) -> HttpResponseBase:
    columns = _position_columns() | {
        _("Dividend method"): lambda row: row.get_method_display(),
        _("Shares on record"): lambda row: row.shares,
        _("Dividend"): lambda row: row.cash,
        _("Shares reinvested"): lambda row: row.reinvested,
    }
    rows = Dividend.with_drafts.select_related("position")
    return _respond(request, run_id, Listing(_("Dividends"), "dividends", rows, DividendFilter(request.GET), columns))


@allow(*READERS)
@require_safe
def incomes(request: HttpRequest, run_id: int) -> HttpResponseBase:
    def earned(row: Accrual) -> Any:
        return sum(row.earned, ZERO)

    columns = _position_columns() | {_("Income earned"): earned, _("Change in accrued income"): lambda row: row.change}
    rows = Accrual.with_drafts.select_related("position")
    listing = Listing(_("Money-market income"), "incomes", rows, RowFilter(request.GET), columns)
    listing.shown = lambda _run, found: ((row, earned(row)) for row in found)
    return _respond(request, run_id, listing)
