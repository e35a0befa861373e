"""Charts are described here as plain data, and drawn by static/mingce/charts.js with the wheel's plotly.js."""

import gzip
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_safe
from django.views.decorators.vary import vary_on_headers

from web.access import public

_PLOTLY = distribution("plotly")
# The version is in the address, so that browsers can keep the file for good.
PLOTLY_PATH = f"assets/plotly-{_PLOTLY.version}.min.js"


@dataclass(frozen=True)
class Series:
    name: str
    points: list[tuple[date, Decimal]]
    places: int
    suffix: str = ""
    bars: bool = False


def time_chart(main: Series, below: Series | None = None) -> dict[str, Any]:
    """A plotly figure of a series over time, with an optional second one in a panel under it."""
    data = [_trace(main, "y")]
    layout: dict[str, Any] = {"xaxis": _time_axis(), "yaxis": _value_axis(main), "showlegend": below is not None}
    if below:
        data.append(_trace(below, "y2"))
        layout["xaxis"]["anchor"] = "y2"
        layout["yaxis"]["domain"] = [0.36, 1]
        layout["yaxis2"] = _value_axis(below) | {"domain": [0, 0.26], "nticks": 3}
    return {"data": data, "layout": layout}


def _trace(series: Series, axis: str) -> dict[str, Any]:
    line = {"type": "scatter", "mode": "lines" if len(series.points) > 1 else "markers"}
    return {
        "name": series.name,
        "x": [on for on, _value in series.points],
        "y": [value for _on, value in series.points],
        "yaxis": axis,
        **({"type": "bar", "opacity": 0.7} if series.bars else line),
    }


def _value_axis(series: Series) -> dict[str, Any]:
    return {"type": "linear", "tickformat": f".{series.places}f", "ticksuffix": series.suffix, "fixedrange": True}


def _time_axis() -> dict[str, Any]:
    ranges = [(1, _("1M")), (3, _("3M")), (12, _("1Y"))]
    buttons = [{"count": months, "step": "month", "stepmode": "backward", "label": label} for months, label in ranges]
    return {
        "type": "date",
        "tickformat": "%Y-%m-%d",
        "hoverformat": "%Y-%m-%d",
        "rangeselector": {"buttons": [*buttons, {"step": "all", "label": _("All")}]},
    }


@cache
def _compressed_plotly() -> bytes:
    script = Path(str(_PLOTLY.locate_file("plotly/package_data/plotly.min.js")))
    return gzip.compress(script.read_bytes(), compresslevel=6)


@public
@require_safe
@vary_on_headers("Accept-Encoding")
@cache_control(public=True, max_age=365 * 24 * 60 * 60, immutable=True)
def plotly_script(request: HttpRequest) -> HttpResponse:
    if "gzip" in request.headers.get("Accept-Encoding", ""):
        return HttpResponse(_compressed_plotly(), "text/javascript", headers={"Content-Encoding": "gzip"})
    return HttpResponse(gzip.decompress(_compressed_plotly()), "text/javascript")
