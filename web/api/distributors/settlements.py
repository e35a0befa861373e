"""A distributor's own transfers with the clearing account."""

from typing import Any

from django.db.models import F, Prefetch, Q
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from custody.models import CashItem, CashKind, Settlement
from web.api.base import DistributorView
from web.api.fields import Day, Figure, Shape
from web.api.paging import PageQuery, page, page_of


class SettlementsQuery(PageQuery):
    since = Day(required=False, help_text="Only those of this day or later")


class SettlementLine(Shape):
    trade_date = Day()
    kind = serializers.ChoiceField(CashKind.values)
    share_class = serializers.CharField(source="share_class_id")
    count = serializers.IntegerField(help_text="Of the confirmations or dividends behind it")
    received = Figure()


class DistributorSettlement(Shape):
    day = Day()
    received = Figure(help_text="What you receive or, below zero, pay: the sum of the lines")
    is_final = serializers.BooleanField(help_text="Until then a later run may add to it")
    is_done = serializers.BooleanField(help_text="The registrar has recorded it as made")
    lines = SettlementLine(many=True)


class Settlements(DistributorView):
    @extend_schema(
        operation_id="distributor_list_settlements",
        summary="List each day's net transfer with the registrar, oldest first",
        description="A run's cash appears within seconds of its release.",
        parameters=[SettlementsQuery],
        responses=page_of(DistributorSettlement),
    )
    def get(self, request: Request) -> Response:
        query = self.query(SettlementsQuery)
        own: Any = Settlement.objects.filter(distributor=self.distributor)
        if "since" in query:
            own = own.filter(day__gte=query["since"])
        lines = CashItem.objects.annotate(received=-F("amount")).order_by("trade_date", "share_class", "kind", "pk")
        own = own.annotate(received=-F("amount"), is_done=Q(done_at__isnull=False))
        own = own.prefetch_related(Prefetch("items", lines, to_attr="lines"))
        return page(request, query, own, ["day"], DistributorSettlement)
