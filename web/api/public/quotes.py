"""The fund page's calculator."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from core.problems import Refused
from funds.terms_keys import MAX_DAYS
from web.api.base import PublicView
from web.api.fields import Day, Figure, Input, Quantity, Shape
from web.public import costs
from web.public.edition import current_edition, history, listing_of


class PublicQuoteQuery(Input):
    amount = Quantity(help_text="Yuan to pay, fee included")
    days = serializers.IntegerField(min_value=1, max_value=MAX_DAYS, default=365, help_text="How long it is to be held")


class PublicQuote(Shape):
    """An estimate at the latest published NAV, with no discount."""

    type = serializers.ChoiceField(["subscribe", "purchase"])
    trade_date = Day()
    amount = Figure(source="cost.price.amount")
    fee = Figure(source="cost.price.fee")
    net = Figure(source="cost.price.net")
    nav = Figure(4, allow_null=True, help_text="Null while the class has published none")
    shares = Figure(allow_null=True)
    is_below_minimum = serializers.BooleanField(source="cost.is_below_minimum", help_text="For a first purchase")
    can_sell_on = Day(source="dates.can_sell_on")
    days_held = serializers.IntegerField(source="dates.days_held", help_text="`days`, moved to when it can be sold")
    service_fee = Figure(source="cost.service_fee", help_text="Over `days_held`")
    redemption_fee = Figure(source="cost.redemption_fee", help_text="After `days_held`")


class ClassQuote(PublicView):
    @extend_schema(
        operation_id="quote_purchase",
        summary="What buying now, and selling later, would cost",
        parameters=[PublicQuoteQuery],
        responses=PublicQuote,
    )
    def get(self, request: Request, share_class: str) -> Response:
        query, edition = self.query(PublicQuoteQuery), current_edition()
        listing, amount = listing_of(edition, share_class), query["amount"]
        if obstacle := costs.obstacle(listing, amount):
            raise Refused(obstacle)
        dates, past = costs.dates_of(listing, query["days"]), history(edition, share_class).days
        cost = costs.cost_of(listing, share_class, amount, dates.days_held, past[-1] if past else None)
        quote = {
            "type": "subscribe" if costs.is_on_offer(listing) else "purchase",
            "trade_date": listing.trade_date,
            "nav": cost.price.nav if cost.has_shares else None,
            "shares": cost.price.shares if cost.has_shares else None,
        }
        return Response(PublicQuote(quote | {"cost": cost, "dates": dates}).data)
