"""A class's charts. Each is fetched by itself, so that years of figures don't weigh on the page."""

from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from core.money import ONE
from funds.history import History
from funds.terms_text import income_label
from web.charts import Mark, Series, lines_chart, time_chart
from web.templatetags.figures import nav

INCOME_CHART_DAYS = 366
PLACES_DRAWN = 4

Figure = dict[str, Any]
Point = tuple[date, Decimal]


def charts_of(history: History) -> dict[str, tuple[str, Callable[[History], Figure]]]:
    """By the name in its address: its label, and what draws it. The first is shown first."""
    growth = {"growth": (_("Cumulative growth"), _growth)}
    if history.is_money_market:
        return {"income": (_("Yield and income"), _income), **growth}
    return {"nav": (_("NAV"), _nav), "cumulative": (_("Cumulative NAV"), _cumulative), **growth}


def _nav(history: History) -> Figure:
    return _with_dividends(history, Series(_("NAV"), [(each.day, each.value.normalize()) for each in history.days], 4))


def _cumulative(history: History) -> Figure:
    points = [(each.day, each.cumulative.normalize()) for each in history.days if each.cumulative is not None]
    return _with_dividends(history, Series(_("Cumulative NAV"), points, 4))


def _growth(history: History) -> Figure:
    own, benchmark = dict(_own_growth(history)), []
    # The benchmark's line leaves from the fund's on the first day that it is known, and ends where it stops being.
    level = None
    for each in history.days:
        if each.benchmark is not None and each.previous:
            if level is None:
                level = own[each.previous]
                benchmark.append((each.previous, level))
            level *= 1 + each.benchmark
            benchmark.append((each.day, level))
        elif level is not None:
            break
    lines = [
        Series(name, [(day, round((level - 1) * 100, PLACES_DRAWN)) for day, level in points], 2, "%", is_growth=True)
        for name, points in ((_("This class"), list(own.items())), (_("Benchmark"), benchmark))
        if points
    ]
    return _with_dividends(history, *lines)


def _own_growth(history: History) -> Iterator[Point]:
    level = ONE
    yield history.base_on, level
    for each in history.days:
        level *= 1 + (each.growth or 0)
        yield each.day, level


def _with_dividends(history: History, *lines: Series) -> Figure:
    text = _("Dividend of ¥%(amount)s a share")
    marks = [Mark(each.day, text % {"amount": nav(each.dividend)}) for each in history.days if each.dividend]
    return lines_chart(lines, _("Dividends"), marks)


def _income(history: History) -> Figure:
    days = history.days[-INCOME_CHART_DAYS:]
    yields = [(each.day, value) for each in days if (value := history.seven_day_yield(each.day)) is not None]
    return time_chart(
        Series(_("7-day annualised yield"), yields, places=3, suffix="%"),
        Series(
            income_label(is_exchange_class=history.is_exchange_class),
            [(each.day, each.value) for each in days],
            places=4,
            bars=True,
        ),
    )
