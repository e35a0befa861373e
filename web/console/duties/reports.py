"""A periodic report's figures, as a page and a workbook."""

from io import BytesIO

from django.http import FileResponse, Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from django.views.decorators.http import require_safe

from core import audit
from core.roles import READERS, Role
from core.tables.writer import write_sheets
from custody.supervision.reported import Reported, holdings_for
from custody.supervision.tables import portfolio_tables
from funds.deadlines import Period
from funds.models import Fund
from funds.operations import load_calendar
from registry.disclosure.board import report_name
from registry.disclosure.figures import ReportFigures, Table
from registry.registrar import the_registrar
from web.access import allow, user_of
from web.exports import CONTENT_TYPES, wants_export
from web.report_tables import written


@allow(Role.PUBLISHER, *READERS)
@require_safe
def report_figures(request: HttpRequest, fund: str, period: str) -> HttpResponseBase:
    if not (covered := Period.named(period)):
        raise Http404
    figures = ReportFigures(get_object_or_404(Fund, code=fund), covered)
    name, tables, caveats = report_name(covered), figures.tables(), _caveats(figures)
    held = holdings_for(fund, covered)
    tables += portfolio_tables(held) if held else []
    caveats += _portfolio_caveats(held, covered)
    if wants_export(request):
        notes = [Table(_("Caveats"), [_("Caveats")], [[text] for text in caveats])] if caveats else []
        return _workbook(request, f"{fund}-{covered.name}.xlsx", [*notes, *tables])
    context = {"fund": figures.fund, "period": covered, "name": name, "tables": written(tables), "caveats": caveats}
    return render(request, "console/duties/report.html", context)


def _caveats(figures: ReportFigures) -> list[str]:
    period, until, first_day = figures.period, figures.until, the_registrar().first_day
    calendar, caveats = load_calendar(), []
    if not figures.closes:
        caveats.append(_("No released day of this period is on record for this fund."))
    elif until < period.last:
        caveats.append(_("These figures are not final: the period is on record up to %(day)s.") % {"day": until})
    if calendar.on_or_after(period.first) < first_day:
        text = _("This register began on %(day)s. Of the time before, it has only the lots that were still held.")
        caveats.append(text % {"day": first_day})
    return caveats


def _portfolio_caveats(held: Reported | None, period: Period) -> list[str]:
    if not held:
        return [_("There are no portfolio tables: this report has no holdings for %(day)s.") % {"day": period.last}]
    return [_("The portfolio tables are as at %(day)s.") % {"day": held.day}] if held.day != period.last else []


def _workbook(request: HttpRequest, name: str, tables: list[Table]) -> FileResponse:
    file = BytesIO()
    write_sheets(file, ((table.title, table.columns, table.rows) for table in tables))
    file.seek(0)
    audit.record(user_of(request), gettext_noop("Exported a list"), name, address=request.get_full_path())
    return FileResponse(file, as_attachment=True, filename=name, content_type=CONTENT_TYPES["xlsx"])
