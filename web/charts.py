"""Charts are described here as plain data, and drawn by static/mingce/charts.js with the wheel's plotly.js."""

import gzip
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache
from importlib.metadata import distribution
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


def time_chart(left: Series, right: Series | None = None) -> dict[str, Any]:
    """A plotly figure of one series over time, or of two with an axis each."""
    data = [_trace(left, "y")]
    layout = {"xaxis": _time_axis(), "yaxis": _value_axis(left), "showlegend": right is not None}
    if right:
        data.append(_trace(right, "y2"))
        layout["yaxis2"] = _value_axis(right) | {"overlaying": "y", "side": "right", "showgrid": False}
    return {"data": data, "layout": layout}


def _trace(series: Series, axis: str) -> dict[str, Any]:
    line = {"type": "scatter", "mode": "lines" if len(series.points) > 1 else "markers"}
    return {
        "name": series.name,
        "x": [on for on, _value in series.points],
        "y": [value for _on, value in series.points],
        "yaxis": axis,
        **({"type": "bar", "opacity": 0.45} if series.bars else line),
    }


def _value_axis(series: Series) -> dict[str, Any]:
    return {"type": "linear", "hoverformat": f".{series.places}f", "ticksuffix": series.suffix, "fixedrange": True}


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
    return gzip.compress(_PLOTLY.locate_file("plotly/package_data/plotly.min.js").read_bytes(), compresslevel=6)


@public
@require_safe
@vary_on_headers("Accept-Encoding")
@cache_control(public=True, max_age=365 * 24 * 60 * 60, immutable=True)
def plotly_script(request: HttpRequest) -> HttpResponse:
    if "gzip" in request.headers.get("Accept-Encoding", ""):
        return HttpResponse(_compressed_plotly(), "text/javascript", headers={"Content-Encoding": "gzip"})
    return HttpResponse(gzip.decompress(_compressed_plotly()), "text/javascript")
