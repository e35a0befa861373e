"""Applications and confirmations, as a distributor sends and reads them."""

from rest_framework import serializers

from registry.choices import Business, DividendMethod, IfLarge, Reason, Status
from registry.submissions import TYPES
from web.api.distributors.fields import Identifier
from web.api.fields import Day, Figure, Input, Moment, Shape, Text

MOST_IN_A_BATCH = 1000


class Sent(Input):
    id = Identifier(24, help_text="Your own, unique among all your applications and cancellations")
    accepted_at = Moment(help_text="When you accepted it from the holder. It decides the trade date")


class NewApplication(Sent):
    account = Text(max_length=64, help_text="The fund account")
    trading_account = Identifier(17, required=False, help_text="Echoed in the 04 file")
    type = serializers.ChoiceField([kind for kind in TYPES if kind != Business.CANCEL])
    share_class = Text(max_length=64)
    amount = Figure(digits=13, required=False, help_text="Yuan, fee included. For `subscribe` and `purchase`")
    shares = Figure(digits=13, required=False, help_text="For `redeem` and `convert`")
    to_class = Text(max_length=64, required=False, help_text="For `convert`")
    discount = Figure(4, digits=1, required=False, help_text="Multiplies the entry fee's rate. By default as agreed")
    if_large = serializers.ChoiceField(IfLarge.values, required=False, help_text="For `redeem`; by default `defer`")
    method = serializers.ChoiceField(DividendMethod.values, required=False, help_text="For `dividend_method`")


class NewBatch(Input):
    applications = NewApplication(many=True, min_length=1, max_length=MOST_IN_A_BATCH)  # type: ignore[call-arg]


class NewCancellation(Sent):
    cancels = Text(max_length=64, help_text="The id of the application to withdraw")


class DistributorConfirmation(Shape):
    id = serializers.CharField(help_text="The registrar's, never used twice")
    application_id = serializers.CharField(source="application.serial")
    account = serializers.CharField()
    type = serializers.ChoiceField(Business.values)
    share_class = serializers.CharField(allow_blank=True)
    to_class = serializers.CharField(source="application.to_class", allow_blank=True)
    trade_date = Day()
    confirmed_on = Day()
    status = serializers.ChoiceField(Status.values)
    reason = serializers.ChoiceField(Reason.values, allow_blank=True)
    was_deferred = serializers.BooleanField(help_text="It takes up what an earlier day deferred")
    nav = Figure(4, allow_null=True)
    shares = Figure(allow_null=True)
    amount = Figure(allow_null=True, help_text="Gross")
    fee = Figure(allow_null=True)
    net = Figure(allow_null=True, help_text="What is invested, or paid out")
    income = Figure(allow_null=True, help_text="Offering interest, or money-market income settled")
    fee_to_fund = Figure(allow_null=True)
    deferred = Figure(allow_null=True, help_text="The shares that a later day takes up")
    top_up = Figure(allow_null=True, help_text="The part of a conversion's fee that is the target's entry fee")
    to_shares = Figure(allow_null=True)
    refund = Figure(allow_null=True)


class DistributorApplication(Shape):
    id = serializers.CharField(source="application.serial")
    accepted_at = Moment(source="application.submitted_at")
    trade_date = Day(source="application.trade_date")
    account = serializers.CharField(source="application.account")
    trading_account = serializers.CharField(source="application.trading_account", allow_blank=True)
    type = serializers.ChoiceField(TYPES, source="application.type")
    share_class = serializers.CharField(source="application.share_class", allow_blank=True)
    amount = Figure(source="application.amount", allow_null=True)
    shares = Figure(source="application.shares", allow_null=True)
    to_class = serializers.CharField(source="application.to_class", allow_blank=True)
    discount = Figure(4, source="application.discount")
    if_large = serializers.ChoiceField(IfLarge.values, source="application.if_large", allow_blank=True)
    method = serializers.ChoiceField(DividendMethod.values, source="application.method", allow_blank=True)
    cancels = serializers.CharField(source="application.ref", allow_blank=True)
    cancelled_at = Moment(allow_null=True)
    confirmations = DistributorConfirmation(many=True, help_text="Of released runs. A deferral adds one each day")


class BatchReceipt(Shape):
    taken = serializers.IntegerField()
    repeated = serializers.IntegerField()
    applications = DistributorApplication(many=True, help_text="In the order in which they were sent")
