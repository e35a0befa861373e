"""What there is for each day: published NAVs and incomes, and the trading calendar."""

from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from funds.calendar import days_from
from funds.history import History, PublishedDay
from funds.operations import load_calendar
from web.api.base import PublicView
from web.api.fields import Day, Figure, Shape
from web.api.paging import PageQuery, page_in_memory, page_of
from web.public.edition import current_edition, history, listing_of

GROWTH_STEP = Decimal("0.000001")


class DaysQuery(PageQuery):
    first = Day(required=False, help_text="The first day to give")
    last = Day(required=False, help_text="The last day to give")


class PublishedNav(Shape):
    day = Day()
    nav = Figure(4, source="value")
    cumulative_nav = Figure(4, source="cumulative")
    dividend = Figure(4, allow_null=True, help_text="Per share, on its ex-date")
    growth = Figure(6, allow_null=True, help_text="A fraction, since the NAV before, rounded half up")
    corrected_from = Figure(4, allow_null=True, help_text="The NAV first published, if it was wrong")


class PublishedIncome(Shape):
    day = Day()
    per_10k = Figure(4, source="value", help_text="Income per 10,000 shares, or per 100 at a par of 100")
    days_summed = serializers.IntegerField(help_text="Above 1 where an imported history sums a holiday")
    seven_day_yield = Figure(3, allow_null=True, help_text="Annualised, in percent")
    corrected_from = Figure(4, allow_null=True, help_text="The income first published, if it was wrong")


class CalendarDay(Shape):
    day = Day()
    is_working_day = serializers.BooleanField()


def _is_asked_for(day: date, query: dict[str, Any]) -> bool:
    return bool(query.get("first", date.min) <= day <= query.get("last", date.max))


class HistoryView(PublicView):
    def days_page(self, code: str, shape: type[Shape], *, is_money_market: bool) -> Response:
        query, edition = self.query(DaysQuery), current_edition()
        listing_of(edition, code)
        past = history(edition, code)
        days = [
            each for each in past.days if past.is_money_market == is_money_market and _is_asked_for(each.day, query)
        ]
        return page_in_memory(
            self.request, query, days, lambda each: str(each.day), shape, lambda shown: [_row(past, x) for x in shown]
        )


def _row(past: History, each: PublishedDay) -> dict[str, Any]:
    if past.is_money_market:
        return each._asdict() | {"seven_day_yield": past.seven_day_yield(each.day)}
    return each._asdict() | {"growth": each.growth and each.growth.quantize(GROWTH_STEP, ROUND_HALF_UP)}


class Navs(HistoryView):
    @extend_schema(
        operation_id="list_published_navs",
        summary="A class's published NAVs, oldest first",
        description="A money-market class has incomes instead.",
        parameters=[DaysQuery],
        responses=page_of(PublishedNav),
    )
    def get(self, request: Request, share_class: str) -> Response:
        return self.days_page(share_class, PublishedNav, is_money_market=False)


class Incomes(HistoryView):
    @extend_schema(
        operation_id="list_published_incomes",
        summary="A money-market class's published incomes, oldest first",
        parameters=[DaysQuery],
        responses=page_of(PublishedIncome),
    )
    def get(self, request: Request, share_class: str) -> Response:
        return self.days_page(share_class, PublishedIncome, is_money_market=True)


class TradingCalendar(PublicView):
    @extend_schema(
        operation_id="list_calendar_days",
        summary="The trading calendar",
        description="A year whose holidays are not known yet is left out.",
        parameters=[DaysQuery],
        responses=page_of(CalendarDay),
    )
    def get(self, request: Request) -> Response:
        query, calendar = self.query(DaysQuery), load_calendar()
        known = (day for year in calendar.years for day in days_from(date(year, 1, 1), date(year + 1, 1, 1)))
        days = [
            {"day": day, "is_working_day": calendar.is_working_day(day)} for day in known if _is_asked_for(day, query)
        ]
        return page_in_memory(request, query, days, lambda each: str(each["day"]), CalendarDay)
