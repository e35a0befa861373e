"""An order as it is sent, quoted and shown."""

from typing import Any

from django.utils.translation import gettext as _
from rest_framework import serializers

from registry.choices import Business, DividendMethod, IfLarge, PaymentState, Reason, Status
from registry.orders.following import Stage
from registry.orders.placing import Instruction
from web.api.fields import Day, Figure, Flag, Input, Moment, Quantity, Shape, Text
from web.api.paging import PageQuery

NEEDS = {
    Business.SUBSCRIBE: {"amount"},
    Business.PURCHASE: {"amount"},
    Business.REDEEM: {"shares"},
    Business.CONVERT: {"shares", "to_class"},
    Business.DIVIDEND_METHOD: {"method"},
}
DETAILS = ("amount", "shares", "to_class", "if_large", "method")


class OrderTerms(Input):
    type = serializers.ChoiceField([each.value for each in NEEDS])
    share_class = Text(max_length=64)
    amount = Quantity(required=False, help_text="To subscribe or purchase: yuan, fee included")
    shares = Quantity(required=False, help_text="To redeem or convert")
    to_class = Text(max_length=64, required=False, help_text="To convert")
    if_large = serializers.ChoiceField(IfLarge.values, required=False, help_text="To redeem. `defer` unless given")
    method = serializers.ChoiceField(DividendMethod.values, required=False, help_text="For `dividend_method`")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        needed = NEEDS[attrs["type"]]
        defaults = {"if_large": IfLarge.DEFER.value} if attrs["type"] == Business.REDEEM else {}
        given = set(attrs).intersection(DETAILS)
        faults = dict.fromkeys(sorted(needed - attrs.keys()), _("This kind of order needs it."))
        faults |= dict.fromkeys(sorted(given - needed - defaults.keys()), _("This kind of order has no use for it."))
        if faults:
            raise serializers.ValidationError(faults)
        return defaults | attrs


def instruction_in(given: dict[str, Any]) -> Instruction:
    return Instruction(given["type"], given["share_class"], **{name: given[name] for name in DETAILS if name in given})


class NewOrder(OrderTerms):
    client_id = Text(max_length=64, help_text="Your own id for it. Sending it again gives the first order back")
    accepts_risk = Flag(default=False, help_text="The holder agrees to the warning that `consent_needed` gave")
    expected_trade_date = Day(required=False, help_text="Refuse the order if it would get another trade date")


class OrderQuery(PageQuery):
    stage = serializers.ChoiceField(Stage.values, required=False)
    client_id = Text(max_length=64, required=False)
    first = Day(required=False, help_text="The first trade date")
    last = Day(required=False, help_text="The last trade date")


class OrderFigures(Shape):
    nav = Figure(4, allow_null=True)
    shares = Figure(allow_null=True)
    amount = Figure(allow_null=True)
    fee = Figure(allow_null=True)
    net = Figure(allow_null=True)
    income = Figure(allow_null=True, help_text="Offering interest, or money-market income settled")
    to_shares = Figure(allow_null=True, help_text="What a conversion buys")


class OrderConfirmation(OrderFigures):
    type = serializers.ChoiceField(Business.values)
    trade_date = Day()
    confirmed_on = Day()
    status = serializers.ChoiceField(Status.values)
    reason = serializers.ChoiceField(Reason.values, allow_blank=True)
    deferred = Figure(allow_null=True, help_text="Shares that go on to the next day")
    refund = Figure(allow_null=True)


class Order(Shape):
    id = serializers.IntegerField(source="order.pk")
    number = Text(source="order.serial", help_text="Write it in the note of the bank transfer that pays for it")
    distributor = Text(source="order.distributor_id")
    submitted_at = Moment(source="order.submitted_at")
    trade_date = Day(source="order.trade_date")
    type = serializers.ChoiceField(Business.values, source="order.type")
    share_class = Text(source="order.share_class", allow_blank=True)
    amount = Figure(source="order.amount", allow_null=True)
    shares = Figure(source="order.shares", allow_null=True)
    to_class = Text(source="order.to_class", allow_blank=True)
    if_large = serializers.ChoiceField(IfLarge.values, source="order.if_large", allow_blank=True)
    method = serializers.ChoiceField(DividendMethod.values, source="order.method", allow_blank=True)
    payment = serializers.ChoiceField(PaymentState.values, allow_null=True, help_text="Null if none is paid here")
    can_be_cancelled = serializers.BooleanField()
    cancelled_at = Moment(source="progress.cancelled_at", allow_null=True)
    confirmations = OrderConfirmation(many=True, source="progress.confirmations", help_text="Empty until released")


class OrderQuote(Shape):
    trade_date = Day(source="quote.trade_date")
    confirmed_on = Day(source="quote.confirmed_on")
    reason = serializers.ChoiceField(
        Reason.values, source="quote.reason", allow_blank=True, help_text="Why it would be rejected, if it would"
    )
    estimate = OrderFigures(source="quote.price", allow_null=True, help_text="At the latest published NAV")
    nav_on = Day(source="quote.nav_on", allow_null=True)
    matures_on = Day(source="quote.matures_on", allow_null=True)
    paid_by = Day(source="quote.paid_by", allow_null=True)
    sellable = Figure(source="quote.sellable.shares", help_text="For a redemption or conversion: the most it can be")
