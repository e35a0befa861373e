"""The account's statement for any period, as the portal gives it."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from core import clock
from registry.dealings import Kind
from registry.statements import content
from registry.statements.issuing import statement_of
from registry.statements.periods import Period
from web.api.base import InvestorView
from web.api.fields import Day, Figure, Input, Shape, Text
from web.exports import CONTENT_TYPES
from web.statements import FORMATS, statement_file


class StatementQuery(Input):
    first = Day()
    last = Day()


class StatementFileQuery(StatementQuery):
    format = serializers.ChoiceField(list(FORMATS), default="pdf")


class StatementBalance(Shape):
    shares = Figure()
    nav = Figure(4, allow_null=True)
    nav_on = Day(allow_null=True)
    accrued = Figure()
    dividend_due = Figure()
    paid_ahead = Figure(help_text="What a liquidation has paid, which is taken off the value")
    value = Figure(allow_null=True)


class StatementTotals(Shape):
    opening_value = Figure(allow_null=True)
    closing_value = Figure(allow_null=True)
    money_in = Figure()
    money_out = Figure()
    fees = Figure()
    dividends = Figure()
    profit = Figure(allow_null=True)


class StatementEvent(Shape):
    dated_on = Day()
    trade_date = Day()
    kind = serializers.ChoiceField(Kind.values)
    shares = Figure(help_text="Negative when they leave")
    nav = Figure(4, allow_null=True)
    fee = Figure()
    money_in = Figure()
    money_out = Figure()
    dividend = Figure()
    order = serializers.IntegerField(source="application", allow_null=True)
    explanation = serializers.CharField(allow_blank=True, help_text="Of what the registrar did unasked")


class StatementLine(Shape):
    share_class = Text()
    distributor = Text()
    is_side_pocket = serializers.BooleanField(help_text="Such shares have no NAV, and no total counts their value")
    opening = StatementBalance()
    closing = StatementBalance()
    events = StatementEvent(many=True)
    totals = StatementTotals()


class Statement(Shape):
    account = Text()
    name = serializers.CharField()
    first = Day(source="covered.first", help_text="Later than asked, if the register's records begin later")
    last = Day(source="covered.last", help_text="Earlier than asked, if the rest is not confirmed yet")
    is_final = serializers.BooleanField(help_text="A final statement never changes")
    cautions = serializers.ListField(child=serializers.CharField())
    totals = StatementTotals()
    lines = StatementLine(many=True)


def _statement(view: InvestorView, query: dict[str, Any]) -> content.Statement:
    return statement_of(view.account.number, Period(query["first"], query["last"]), clock.today())


class OwnStatement(InvestorView):
    @extend_schema(
        operation_id="get_own_statement", summary="A statement", parameters=[StatementQuery], responses=Statement
    )
    def get(self, request: Request) -> Response:
        return Response(Statement(_statement(self, self.query(StatementQuery))).data)


class StatementFile(InvestorView):
    @extend_schema(
        operation_id="download_own_statement",
        summary="A statement as a file",
        parameters=[StatementFileQuery],
        responses={(200, kind): OpenApiTypes.BINARY for kind in ("application/pdf", CONTENT_TYPES["xlsx"])},
    )
    def get(self, request: Request) -> HttpResponse:
        query = self.query(StatementFileQuery)
        return statement_file(_statement(self, query), query["format"])
