"""Funds and their terms, as they stand today."""

from datetime import date

from django.http import Http404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from funds.models import Fund as StoredFund
from funds.models import Restriction as StoredRestriction
from funds.terms import DIVIDEND_METHODS, FUND_KINDS, INVESTOR_TYPES, RISK_LEVELS, SERIES_KINDS
from web.api.base import PublicView
from web.api.fields import Day, Figure, Shape, Text
from web.api.paging import PageQuery, page_in_memory, page_of
from web.public.edition import Listing, current_edition, listings


class ShareClass(Shape):
    code = Text()
    name = Text(allow_blank=True, help_text="Such as A or C")


class Restriction(Shape):
    kind = serializers.ChoiceField(StoredRestriction.Kind.values)
    starts_on = Day()
    ends_on = Day()
    limit = Figure(allow_null=True)


class Fund(Shape):
    code = Text(source="terms.code")
    name = serializers.CharField(source="terms.name")
    short_name = serializers.CharField(source="terms.short_name")
    kind = serializers.ChoiceField(FUND_KINDS, source="terms.kind")
    risk_level = serializers.ChoiceField(RISK_LEVELS, source="terms.risk")
    manager = serializers.CharField(source="terms.manager")
    custodian = serializers.CharField(source="terms.custodian")
    launch = serializers.ChoiceField(StoredFund.Launch.values, source="share_class.fund.launch")
    last_dealing_on = serializers.SerializerMethodField(help_text="Once it has stopped dealing, to be wound up")
    wound_up_on = Day(source="share_class.fund.wound_up_on", allow_null=True)
    classes = ShareClass(many=True, source="terms.classes")
    restrictions = Restriction(many=True, help_text="Those in force, and those announced")

    def get_last_dealing_on(self, listing: Listing) -> date | None:
        """A day that is still ahead is inside knowledge, which only its notice gives out."""
        fund = listing.share_class.fund
        return fund.last_dealing_on if fund.has_stopped_by(listing.trade_date) else None


class EntryFee(Shape):
    from_amount = Figure()
    rate = Figure(4)
    fixed = Figure(allow_null=True, help_text="Yuan for each order, in place of the rate")


class ExitFee(Shape):
    from_days = serializers.IntegerField()
    rate = Figure(4)
    to_fund = Figure(help_text="The part of the fee that the fund keeps")


class ClassTerms(ShareClass):
    min_first_purchase = Figure()
    min_purchase = Figure()
    min_instalment = Figure(allow_null=True)
    min_redemption = Figure()
    min_balance = Figure()
    service_fee = Figure(4)
    par = Figure(help_text="100 for a money-market fund's exchange class")
    upgrade_to = serializers.CharField(allow_null=True, help_text="The class that a large position moves to")
    upgrade_at = Figure(allow_null=True, help_text="The shares at which it moves, and under which it moves back")
    subscription_fee = EntryFee(many=True)
    purchase_fee = EntryFee(many=True)
    redemption_fee = ExitFee(many=True)


class BenchmarkPart(Shape):
    series = Text()
    kind = serializers.ChoiceField(SERIES_KINDS)
    weight = Figure()


class Terms(Shape):
    """Rates are fractions: 0.30% is "0.0030"."""

    code = Text()
    offering = serializers.ListField(child=Day(), allow_null=True, help_text="Its first day and its last")
    effective = Day()
    purchases_from = Day()
    redemptions_from = Day()
    min_holding_days = serializers.IntegerField()
    investors = serializers.ListField(child=serializers.ChoiceField(INVESTOR_TYPES))
    max_holder = Figure(allow_null=True)
    large_redemption = Figure()
    dividend_methods = serializers.ListField(child=serializers.ChoiceField(DIVIDEND_METHODS))
    reinvested_keep_holding = serializers.BooleanField()
    share_rounding = Text()
    carry = Text(allow_null=True)
    management_fee = Figure(4)
    custody_fee = Figure(4)
    benchmark = BenchmarkPart(many=True)
    classes = ClassTerms(many=True)


def _funds() -> dict[str, Listing]:
    return {each.terms.code: each for each in listings(current_edition()).values()}


def _fund(code: str) -> Listing:
    if listing := _funds().get(code):
        return listing
    raise Http404


class Funds(PublicView):
    @extend_schema(operation_id="list_funds", summary="Funds, by code", parameters=[PageQuery], responses=page_of(Fund))
    def get(self, request: Request) -> Response:
        return page_in_memory(request, self.query(PageQuery), _funds().values(), lambda each: each.terms.code, Fund)


class OneFund(PublicView):
    @extend_schema(operation_id="get_fund", summary="A fund", responses=Fund)
    def get(self, request: Request, fund: str) -> Response:
        return Response(Fund(_fund(fund)).data)


class FundTerms(PublicView):
    @extend_schema(operation_id="get_terms", summary="A fund's terms in force today", responses=Terms)
    def get(self, request: Request, fund: str) -> Response:
        return Response(Terms(_fund(fund).terms).data)
