"""The board: every fund, a fund's limits on a day, and one limit with its history and holdings."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Max, Q
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from core import clock
from custody.instructions.seeing import funds_for
from custody.limits import State, evaluate
from custody.models.breaches import LimitCheck
from custody.supervision.breaches import actions_for, open_breaches
from funds.limits import Limit
from funds.models import Fund
from funds.operations import load_calendar, terms_on
from web.access import allow, user_of
from web.charts import MILLISECONDS_A_DAY, Series, lines_chart
from web.console.supervision.showing import VIEWERS, Shown, fund_and_day
from web.exports import export, wants_export

DAYS_CHARTED = 750
DAYS_LISTED = 10


@allow(*VIEWERS)
@require_safe
def funds(request: HttpRequest) -> HttpResponse:
    user, today = user_of(request), clock.today()
    shown = list(
        funds_for(user).exclude(last_dealing_on__lt=today).annotate(day=Max("portfolios__day")).order_by("code")
    )
    latest = Q(pk=None)
    for fund in shown:
        latest |= Q(fund=fund, day=fund.day or today)
    counts = Counter(LimitCheck.objects.filter(latest).values_list("fund", "state"))
    rows = [(fund, {state: counts[fund.code, state] for state in State.values}) for fund in shown]
    breaches = list(open_breaches(user))
    context = {
        "rows": rows,
        "breaches": breaches,
        "shadow_actions": list(actions_for(breaches)),
        "today": today,
        "owed": load_calendar().before(today),
    }
    return render(request, "console/supervision/funds.html", context)


@allow(*VIEWERS)
@require_safe
def fund_limits(request: HttpRequest, fund: str) -> HttpResponseBase:
    chosen, day = fund_and_day(request, fund)
    rows = _readings(chosen, day)
    if wants_export(request):
        columns = [_("Investment limit"), _("Contract clause"), _("Result"), _("Measured value"), _("Bound")]
        cells = (
            (row.name, row.reading.limit.clause, row.reading.state.label, row.value, row.bound, *_margin(row))
            for row in rows
        )
        return export(request, f"limits-{fund}-{day}", [*columns, _("Headroom"), _("Why it is unchecked")], cells)
    checked = [row for row in rows if row.reading.state != State.UNCHECKED]
    context = {
        "fund": chosen,
        "day": day,
        "portfolio": chosen.portfolios.filter(day=day).first(),
        "checked": sorted(checked, key=lambda row: row.reading.state != State.BREACHED),
        "unchecked": [row for row in rows if row.reading.state == State.UNCHECKED],
        "actions": [row for row in rows if row.reading.action],
        "counts": dict.fromkeys(State.values, 0) | Counter(row.reading.state.value for row in rows),
    }
    return render(request, "console/supervision/board.html", context)


@allow(*VIEWERS)
@require_safe
def one_limit(request: HttpRequest, fund: str, limit: str) -> HttpResponse:
    chosen, day = fund_and_day(request, fund)
    if not (row := next((row for row in _readings(chosen, day) if row.reading.limit.id == limit), None)):
        raise Http404
    checks = list(LimitCheck.objects.filter(fund=chosen, limit_id=limit).order_by("-day")[:DAYS_CHARTED])
    context = {
        "fund": chosen,
        "day": day,
        "today": clock.today(),
        "row": row,
        "lines": sorted(row.reading.holdings, key=lambda line: -line.value),
        "chart": _chart(row.reading.limit, checks[::-1]),
        "recent": [(each.day, Shown.of_check(row.reading.limit, each)) for each in checks[:DAYS_LISTED]],
        "breaches": chosen.breaches.filter(limit_id=limit).order_by("-began_on")[:DAYS_LISTED],
    }
    return render(request, "console/supervision/limit.html", context)


def _margin(row: Shown) -> tuple[str, str]:
    return row.headroom, row.reading.why


def _readings(fund: Fund, day: date) -> list[Shown]:
    if fund.code not in terms_on(day):
        return []
    running = fund.breaches.filter(Q(ended_on=None) | Q(ended_on__gt=day), began_on__lte=day, is_withdrawn=False)
    breaches = {breach.limit_id: breach for breach in running}
    return [Shown(reading, breaches.get(reading.limit.id)) for reading in evaluate(fund, day)]


def _chart(limit: Limit, checks: Sequence[LimitCheck]) -> dict[str, Any] | None:
    """An unchecked day is a gap in the line."""
    scale, suffix = (1, "") if limit.in_days else (100, "%")

    def series(name: str, points: list[tuple[date, Decimal | None]]) -> Series:
        return Series(name, [(day, value * scale) for day, value in points if value is not None], 2, suffix)

    values = series(_("Measured value"), [(each.day, each.value) for each in checks if each.state != State.UNCHECKED])
    if not values.points:
        return None
    figure = lines_chart([values, series(_("Bound"), [(each.day, each.bound) for each in checks])], "", [])
    heights, days = dict(values.points), [each.day for each in checks]
    figure["data"][0] |= {"x": days, "y": [heights.get(day) for day in days], "mode": "lines+markers"}
    figure["data"][1]["line"] = {"shape": "hv", "dash": "dot"}
    if (days[-1] - days[0]).days < DAYS_LISTED:
        figure["layout"]["xaxis"]["dtick"] = MILLISECONDS_A_DAY
    return figure
