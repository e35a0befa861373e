"""What corrections, side pockets and liquidations did to a distributor's customers."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.adjustments.explaining import explain
from registry.adjustments.frozen import held_back
from registry.models import Adjustment, AdjustmentLine
from registry.models.postings import row_ids
from web.api.base import DistributorView
from web.api.fields import Day, Figure, Shape
from web.api.paging import MAY_BE_SHORT, PageQuery, page_of, page_searched


class AdjustmentsQuery(PageQuery):
    since = Day(required=False, help_text="Only those dated this day or later")


class DistributorAdjustment(Shape):
    id = serializers.CharField()
    account = serializers.CharField(source="position.account_id")
    share_class = serializers.CharField(source="position.share_class_id")
    cause = serializers.ChoiceField(Adjustment.Cause.values, source="posting.adjustment.cause")
    dated_on = Day(source="posting.adjustment.dated_on")
    shares = Figure(help_text="Negative when they leave")
    accrued_income = Figure(source="accrued", help_text="The change in money-market income not yet in shares")
    cash = Figure(help_text="Owed to the holder or, below zero, to be recovered")
    held_back = Figure(help_text="The part of the cash that a freeze holds back")
    pays_on = Day(source="posting.adjustment.pays_on", allow_null=True)
    explanation = serializers.CharField(help_text="For the holder")


class Adjustments(DistributorView):
    @extend_schema(
        operation_id="distributor_list_adjustments",
        summary="List shares and cash that changed outside a run",
        description=f"One for each position that a correction, side pocket or liquidation changed. {MAY_BE_SHORT}",
        parameters=[AdjustmentsQuery],
        responses=page_of(DistributorAdjustment),
    )
    def get(self, request: Request) -> Response:
        query, rows = self.query(AdjustmentsQuery), AdjustmentLine.with_drafts.all()
        if "since" in query:
            postings = list(Adjustment.objects.filter(dated_on__gte=query["since"]).values_list("pk", flat=True))
            rows = rows.filter(id__gte=row_ids(min(postings, default=0)).start, posting__in=postings)

        def own(stretch: QuerySet[Any]) -> QuerySet[Any]:
            found: QuerySet[Any] = stretch.filter(position__distributor=self.distributor)
            return found.select_related("position", "posting__adjustment")

        return page_searched(request, query, rows, own, ["id"], DistributorAdjustment, _explained)


def _explained(lines: list[Any]) -> list[Any]:
    held = held_back(lines)
    for line in lines:
        line.held_back, line.explanation = held[line.pk], explain(line.posting.adjustment, line)
    return lines
