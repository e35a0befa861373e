"""What the account holds. Only released runs and published NAVs count."""

from django.http import Http404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.holdings import holdings_of
from web.api.base import InvestorView
from web.api.fields import Day, Figure, Shape, Text
from web.api.paging import PageQuery, page_in_memory, page_of
from web.portal.common import trade_date_now


class Holding(Shape):
    id = serializers.IntegerField()
    share_class = Text(source="share_class.code")
    name = serializers.CharField(source="share_class")
    distributor = Text(source="distributor.code")
    is_side_pocket = serializers.BooleanField(
        source="share_class.is_side_pocket", help_text="Such shares have no NAV, value or lots, and can't be dealt in"
    )
    shares = Figure()
    frozen = Figure()
    redeemable = Figure(help_text="Matured and not frozen. Orders that are still open are not taken off")
    accrued = Figure(help_text="Money-market income that is not yet shares")
    nav = Figure(4, allow_null=True)
    nav_on = Day(allow_null=True)
    value = Figure(allow_null=True)


class HeldLot(Shape):
    shares = Figure()
    started_on = Day()
    matures_on = Day()
    free_on = Day(help_text="The first trade date on which it can be sold")
    is_provisional = serializers.BooleanField(help_text="The holidays of that year are not known yet")
    is_redeemable = serializers.BooleanField()


class Holdings(InvestorView):
    @extend_schema(
        operation_id="list_own_holdings",
        summary="Holdings, one for each class and distributor",
        parameters=[PageQuery],
        responses=page_of(Holding),
    )
    def get(self, request: Request) -> Response:
        query, held = self.query(PageQuery), holdings_of(self.account.number, trade_date_now())
        return page_in_memory(request, query, held, lambda each: f"{each.share_class.pk} {each.id:020}", Holding)


class Lots(InvestorView):
    @extend_schema(
        operation_id="list_own_lots",
        summary="A holding's lots, in the order in which they are sold",
        parameters=[PageQuery],
        responses=page_of(HeldLot),
    )
    def get(self, request: Request, id: int) -> Response:
        query = self.query(PageQuery)
        for held in holdings_of(self.account.number, trade_date_now()):
            if held.id == id:
                return page_in_memory(request, query, held.lots, lambda lot: f"{lot.started_on} {lot.id:020}", HeldLot)
        raise Http404
