"""The holdings behind a periodic report. Those of a published one are set aside before any can be replaced."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from core import clock
from custody.models.breaches import ReportedPortfolio
from custody.models.portfolios import Portfolio
from funds.deadlines import Period, periods_of
from funds.models import Notice
from funds.models.notices import Notices
from funds.notices.review import recall_all
from funds.operations import load_calendar
from registry.disclosure.board import REPORTS


class Line(NamedTuple):
    kind: str
    code: str
    name: str
    industry: str
    quantity: Decimal | None
    value: Decimal


class Reported(NamedTuple):
    day: date
    total_assets: Decimal
    net_assets: Decimal
    lines: list[Line]


def holdings_for(fund: str, period: Period) -> Reported | None:
    """What the period's report was published with; until then, the latest import for its end."""
    for notice in _reports(fund).published():
        if period_of(notice) == period:
            return _of_published(notice)
    return _restored(_at_end_of(fund, period))


def latest_published(fund: str) -> tuple[Notice, Reported] | None:
    """The report of the latest period among those that have holdings."""
    notices = sorted(_reports(fund).published(), key=lambda notice: period_of(notice).last, reverse=True)
    return next(((notice, found) for notice in notices if (found := _of_published(notice))), None)


def keep_reported(fund: str) -> None:
    for notice in _reports(fund).published().exclude(pk__in=ReportedPortfolio.objects.values("notice")):
        ReportedPortfolio.objects.create(notice=notice, holdings=_at_end_of(fund, period_of(notice)))


def recall_reports(fund: str, day: date) -> None:
    """A report in review, or waiting for its time, goes back to draft when its holdings change."""
    unpublished = _reports(fund).exclude(state=Notice.State.PUBLISHED)
    recall_all(Notice.objects.filter(pk__in=[each.pk for each in unpublished if day in end_days(period_of(each))]))


def period_of(report: Notice) -> Period:
    """As on the board of duties, a report that was begun without a duty is of the period that ended last."""
    if report.event.startswith("report:") and (named := Period.named(report.event.rpartition(":")[2])):
        return named
    moment: datetime = report.published_at or report.publish_at or clock.now()
    day = moment.astimezone(clock.BEIJING).date()
    periods = (*periods_of(day.year - 1), *periods_of(day.year))
    return [each for each in periods if REPORTS[each.months] == report.kind and each.last < day][-1]


def end_days(period: Period) -> list[date]:
    """A period that ends on a day off may go by the working day before."""
    calendar = load_calendar()
    return [period.last] if calendar.is_working_day(period.last) else [period.last, calendar.before(period.last)]


def _reports(fund: str) -> Notices:
    reports = Notice.objects.filter(fund=fund, kind__in=Notice.PERIODIC, corrects=None)
    return reports.defer("body", "body_en", "search_text").order_by("published_at", "id")


def _of_published(notice: Notice) -> Reported | None:
    kept = ReportedPortfolio.objects.filter(notice=notice)
    if not kept.exists():
        current = _at_end_of(notice.fund_id, period_of(notice))
        # An import may have come in meanwhile, and would have set the earlier holdings aside.
        if not kept.exists():
            return _restored(current)
    return _restored(kept.get().holdings)


def _at_end_of(fund: str, period: Period) -> dict[str, Any] | None:
    portfolio = Portfolio.objects.filter(fund=fund, day__in=end_days(period)).order_by("day").last()
    if not portfolio:
        return None
    lines = portfolio.holdings.values_list(*Line._fields)
    return {
        "day": str(portfolio.day),
        "totals": [str(portfolio.total_assets), str(portfolio.net_assets)],
        "lines": [[None if cell is None else str(cell) for cell in line] for line in lines],
    }


def _restored(kept: dict[str, Any] | None) -> Reported | None:
    if not kept:
        return None
    lines = [
        Line(kind, code, name, industry, None if quantity is None else Decimal(quantity), Decimal(value))
        for kind, code, name, industry, quantity, value in kept["lines"]
    ]
    total_assets, net_assets = map(Decimal, kept["totals"])
    return Reported(date.fromisoformat(kept["day"]), total_assets, net_assets, lines)
