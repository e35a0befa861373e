"""A fund's flows, size, concentration and coming maturities. The last two scan, and so load by themselves."""

from dataclasses import astuple
from decimal import Decimal
from itertools import accumulate
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from core import clock
from core.money import ZERO
from funds.models import Fund
from funds.operations import load_calendar
from registry.choices import InvestorType
from registry.reports.history import FundDay, history_of
from registry.reports.scans import concentration_of, maturities_of
from web.access import allow
from web.charts import Series, time_chart
from web.console import READERS
from web.exports import export, wants_export

# A holder with this much of a fund is named in its periodic reports.
DISCLOSED_PERCENT = 20
HORIZONS = (7, 30)


@allow(*READERS)
@require_safe
def charts(request: HttpRequest) -> HttpResponseBase:
    funds = {fund.code: fund for fund in Fund.objects.all()}
    code = request.GET.get("fund") or next(iter(funds), "")
    if code and code not in funds:
        raise Http404
    days = history_of(funds[code], load_calendar()) if code else []
    if wants_export(request):
        columns = [_("Date"), _("Shares in"), _("Shares out"), _("Reinvested and carried"), _("Closing shares")]
        return export(
            request, f"{_('Flows and size')} {code}", [*columns, _("Value at NAV (yuan)")], map(astuple, days)
        )
    context: dict[str, Any] = {"funds": funds.values(), "fund": funds.get(code)}
    if any(each.shares for each in days):
        inflow, outflow = sum(each.inflow for each in days), sum(each.outflow for each in days)
        context |= {"first": days[0], "last": days[-1], "inflow": inflow, "outflow": outflow}
        context |= {"size": _size_chart(days), "flows": _flow_chart(days[1:]) if inflow or outflow else None}
    return render(request, "console/reports/charts.html", context)


def _size_chart(days: list[FundDay]) -> dict[str, Any]:
    shares = Series(_("Closing shares"), [(each.day, each.shares) for each in days], 2)
    values = [(each.day, each.value) for each in days if each.value is not None]
    return _in_one_panel(shares, Series(_("Value at NAV (yuan)"), values, 2) if values else None)


def _flow_chart(days: list[FundDay]) -> dict[str, Any]:
    inflows = Series(_("Shares in"), [(each.day, each.inflow) for each in days], 2, bars=True)
    return _in_one_panel(inflows, Series(_("Shares out"), [(each.day, -each.outflow) for each in days], 2, bars=True))


def _in_one_panel(main: Series, other: Series | None = None) -> dict[str, Any]:
    figure = time_chart(main)
    figure["data"] += time_chart(other)["data"] if other else []
    figure["layout"] |= {"showlegend": other is not None, "barmode": "relative"}
    figure["layout"]["xaxis"]["nticks"] = 4
    figure["layout"]["yaxis"] |= {"tickformat": ",.0f", "hoverformat": ",.2f"}
    return figure


def _percent(part: Decimal, whole: Decimal) -> Decimal:
    return part * 100 / whole if whole else ZERO


@allow(*READERS)
@require_safe
def concentration(request: HttpRequest, fund: str) -> HttpResponse:
    found = concentration_of(get_object_or_404(Fund, code=fund).code)
    largest = [(account, shares, _percent(shares, found.shares)) for account, shares in found.largest]
    context = {
        "holders": found.holders,
        "largest": largest,
        "together": _percent(sum((shares for _account, shares in found.largest), ZERO), found.shares),
        "by_type": [
            (InvestorType(kind).label, holders, _percent(shares, found.shares))
            for kind, holders, shares in found.by_type
        ],
        "disclosed_percent": DISCLOSED_PERCENT,
    }
    return render(request, "console/reports/concentration.html", context)


@allow(*READERS)
@require_safe
def maturities(request: HttpRequest, fund: str) -> HttpResponseBase:
    calendar, today = load_calendar(), clock.today()
    held = maturities_of(get_object_or_404(Fund, code=fund).code, calendar)
    coming = [(day, shares) for day, shares in held if day > today]
    total = sum((shares for _day, shares in held), ZERO)
    matured = total - sum(shares for _day, shares in coming)
    if wants_export(request):
        by_then = accumulate(shares for _day, shares in coming)
        rows = ((*each, matured + so_far) for each, so_far in zip(coming, by_then, strict=True))
        return export(
            request, f"{_('Coming maturities')} {fund}", [_("Date"), _("Maturing"), _("Matured by then")], rows
        )
    sums = [(_("Matured already"), matured)]
    for days in HORIZONS:
        within = sum((shares for day, shares in coming if (day - today).days <= days), ZERO)
        sums.append((_("Within %(days)s days") % {"days": days}, within))
    context: dict[str, Any] = {"sums": [(label, shares, _percent(shares, total)) for label, shares in sums]}
    if coming:
        figure = _in_one_panel(Series(_("Maturing"), coming, 2, bars=True))
        # Its ranges count back from the last day, which makes no sense for days to come.
        figure["layout"]["xaxis"]["rangeselector"] = {"visible": False}
        context |= {"figure": figure, "is_provisional": not calendar.covers(coming[-1][0])}
    return render(request, "console/reports/maturities.html", context)
