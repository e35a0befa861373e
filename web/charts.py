"""Charts are described here as plain data, and drawn by static/mingce/charts.js with the wheel's plotly.js."""

import gzip
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cache
from html import escape
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_safe
from django.views.decorators.vary import vary_on_headers

from core.money import r2
from web.access import public

_PLOTLY = distribution("plotly")
# The version is in the address, so that browsers can keep the file for good.
PLOTLY_PATH = f"assets/plotly-{_PLOTLY.version}.min.js"
MILLISECONDS_A_DAY = 86_400_000


@dataclass(frozen=True)
class Series:
    name: str
    points: list[tuple[date, Decimal]]
    places: int
    suffix: str = ""
    bars: bool = False
    # Percentages from a start, which the browser moves to the start of whichever range is chosen.
    is_growth: bool = False


@dataclass(frozen=True)
class Mark:
    day: date
    text: str


def time_chart(main: Series, below: Series | None = None) -> dict[str, Any]:
    """A plotly figure of a series over time, with an optional second one in a panel under it."""
    data = [_trace(main, "y")]
    layout: dict[str, Any] = {"xaxis": _time_axis(main), "yaxis": _value_axis(main), "showlegend": below is not None}
    if below:
        data.append(_trace(below, "y2"))
        layout["xaxis"]["anchor"] = "y2"
        layout["yaxis"]["domain"] = [0.36, 1]
        layout["yaxis2"] = _value_axis(below) | {"domain": [0, 0.26], "nticks": 3}
    return {"data": data, "layout": layout}


def lines_chart(lines: Sequence[Series], marks_name: str, marks: Sequence[Mark]) -> dict[str, Any]:
    """Series on one axis, with marks on some days of the first."""
    data = [_trace(series, "y") for series in lines]
    if marks:
        heights = dict(lines[0].points)
        on_the_line = replace(lines[0], name=marks_name, points=[(mark.day, heights[mark.day]) for mark in marks])
        look = {
            "mode": "markers",
            "marker": {"symbol": "diamond", "size": 9},
            "hovertemplate": "%{text}<extra></extra>",
        }
        data.append(_trace(on_the_line, "y") | look | {"text": [_as_text(mark.text) for mark in marks]})
    return {
        "data": data,
        "layout": {"xaxis": _time_axis(lines[0]), "yaxis": _value_axis(lines[0]), "showlegend": len(data) > 1},
    }


def value_chart(value: Series, put_in: Series) -> dict[str, Any]:
    """A value against the money behind it. Both move in steps, or a purchase would look like a gain the day before."""
    figure = lines_chart([value, put_in], "", [])
    figure["data"][0]["line"] = {"shape": "hv"}
    figure["data"][1]["line"] = {"shape": "hv", "dash": "dot"}
    figure["layout"]["yaxis"] |= {"tickformat": ",.2~f", "hoverformat": ",.2f"}
    if (days := (value.points[-1][0] - value.points[0][0]).days) < 10:
        # Left to itself, plotly would tick every few hours and repeat the date.
        figure["layout"]["xaxis"]["dtick"] = (days // 3 + 1) * MILLISECONDS_A_DAY
    return figure


def mix_chart(parts: Mapping[str, Decimal]) -> dict[str, Any]:
    """A ring of yuan by name. The legend gives each part's share, so that none has to be found by touch."""
    total = sum(parts.values())
    ring = {
        "type": "pie",
        "hole": 0.62,
        "sort": False,
        "direction": "clockwise",
        "labels": [f"{_as_text(name)} {r2(part * 100 / total)}%" for name, part in parts.items()],
        "values": list(parts.values()),
        "textinfo": "none",
        "hovertemplate": "%{label}<br>%{value:,.2f}<extra></extra>",
    }
    legend = {"itemclick": False, "itemdoubleclick": False}
    return {"data": [ring], "layout": {"showlegend": True, "legend": legend, "margin": {"t": 8}}}


def _as_text(label: str) -> str:
    """plotly reads a label as markup."""
    return escape(str(label), quote=False)


def _trace(series: Series, axis: str) -> dict[str, Any]:
    line = {"type": "scatter", "mode": "lines" if len(series.points) > 1 else "markers"}
    return {
        "name": _as_text(series.name),
        "x": [on for on, _value in series.points],
        "y": [value for _on, value in series.points],
        "yaxis": axis,
        **({"meta": "growth"} if series.is_growth else {}),
        **({"type": "bar", "opacity": 0.7} if series.bars else line),
    }


def _value_axis(series: Series) -> dict[str, Any]:
    return {"type": "linear", "tickformat": f".{series.places}f", "ticksuffix": series.suffix, "fixedrange": True}


def _time_axis(series: Series) -> dict[str, Any]:
    """A range longer than the series would only squeeze its line into a corner."""
    days = (series.points[-1][0] - series.points[0][0]).days if series.points else 0
    ranges = [(1, _("1M")), (3, _("3M")), (6, _("6M")), (12, _("1Y")), (36, _("3Y"))]
    ranges = [(months, label) for months, label in ranges if months * 30 < days]
    buttons = [{"count": months, "step": "month", "stepmode": "backward", "label": label} for months, label in ranges]
    return {
        "type": "date",
        "tickformat": "%Y-%m-%d",
        "hoverformat": "%Y-%m-%d",
        "rangeselector": {"buttons": [*buttons, {"step": "all", "label": _("All")}]},
    }


def compressed_response(request: HttpRequest, gzipped: bytes, content_type: str) -> HttpResponse:
    if "gzip" in request.headers.get("Accept-Encoding", ""):
        return HttpResponse(gzipped, content_type, headers={"Content-Encoding": "gzip"})
    return HttpResponse(gzip.decompress(gzipped), content_type)


@cache
def _compressed_plotly() -> bytes:
    script = Path(str(_PLOTLY.locate_file("plotly/package_data/plotly.min.js")))
    return gzip.compress(script.read_bytes(), compresslevel=6)


@public
@require_safe
@vary_on_headers("Accept-Encoding")
@cache_control(public=True, max_age=365 * 24 * 60 * 60, immutable=True)
def plotly_script(request: HttpRequest) -> HttpResponse:
    return compressed_response(request, _compressed_plotly(), "text/javascript")
