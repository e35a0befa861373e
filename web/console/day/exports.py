"""A day's applications, and the list of runs, as files."""

from collections.abc import Iterator
from datetime import date

from django.db.models import OuterRef, QuerySet, Subquery
from django.http import HttpRequest, StreamingHttpResponse
from django.utils.translation import gettext as _

from core.tables import Cells
from registry.choices import Business, DividendMethod, Reason, Status
from registry.models import Application, Confirmation, Run
from web.console.day.runs import counts_of
from web.exports import export
from web.templatetags.figures import moment


def export_applications(request: HttpRequest, trade_date: date, found: QuerySet[Application]) -> StreamingHttpResponse:
    columns = {
        "account": _("Fund account"),
        "distributor": _("Distributor code"),
        "serial": _("Application id"),
        "submitted_at": _("Submitted at"),
        "type": _("Kind of order"),
        "share_class": _("Class code"),
        "to_class": _("Target class code"),
        "amount": _("Amount applied for"),
        "shares": _("Shares applied for"),
        "method": _("Dividend choice"),
        "ref": _("Id to cancel"),
        "status": _("Outcome"),
        "reason": _("Cause of the outcome"),
    }
    first = Confirmation.objects.filter(application=OuterRef("pk")).order_by("trade_date", "id")[:1]
    outcomes = {name: Subquery(first.values(name)) for name in ("status", "reason")}
    rows = found.annotate(**outcomes).order_by("account", "id").values(*columns)
    words = {
        name: {value: str(label) for value, label in choices.choices}
        for name, choices in (("type", Business), ("method", DividendMethod), ("status", Status), ("reason", Reason))
    }

    def written() -> Iterator[Cells]:
        for row in rows.iterator(chunk_size=5000):
            row |= {name: labels.get(row[name]) for name, labels in words.items()}
            row["submitted_at"] = moment(row["submitted_at"])
            yield [row[name] for name in columns]

    return export(request, f"{_('Applications')} {trade_date}", list(columns.values()), written())


def export_runs(request: HttpRequest, found: QuerySet[Run]) -> StreamingHttpResponse:
    statuses = (Status.CONFIRMED, Status.PARTIAL, Status.REJECTED, Status.CANCELLED)
    columns = [_("Trade date"), _("Confirmed on"), _("State of the run"), _("All outcomes")]
    columns += [*(str(status.label) for status in statuses), _("Posted at"), _("Released at")]

    def written(run: Run) -> Cells:
        counts = counts_of(run)
        moments = [moment(at) if at else None for at in (run.posting.posted_at, run.released_at)]
        figures = [counts[status] for status in ("all", *statuses)]
        return [run.trade_date, run.confirmed_on, run.get_state_display(), *figures, *moments]

    runs = found.order_by("-trade_date", "-pk").iterator(chunk_size=100)
    return export(request, _("Past runs"), columns, map(written, runs))
