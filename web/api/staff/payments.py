"""The money for the purchases and subscriptions that were placed here."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from core.roles import READERS, Role
from registry.choices import PaymentState
from registry.models import Payment
from registry.payments import PAID_FOR, first_payable_day, record_payment, undo_payment, unpaid
from web.api.base import StaffView
from web.api.fields import Day, Figure, Input, Moment, Shape, Text, Whole
from web.api.paging import PageQuery, page, page_of
from web.api.staff.figures import Changed


class OrderPayment(Shape):
    id = serializers.IntegerField(source="pk")
    application_id = serializers.CharField(source="application.serial")
    trade_date = Day()
    account = serializers.CharField()
    type = serializers.ChoiceField([kind.value for kind in PAID_FOR], source="application.type")
    share_class = serializers.CharField(source="application.share_class")
    amount = Figure(source="application.amount")
    received_at = Moment(allow_null=True)
    recorded_by = serializers.CharField(allow_blank=True)
    reference = serializers.CharField(allow_blank=True)


class PaymentsQuery(PageQuery):
    state = serializers.ChoiceField([PaymentState.AWAITED.value, PaymentState.RECEIVED.value], default="awaited")
    account = Text(required=False, max_length=64)


class NamedPayments(Input):
    ids = serializers.ListField(child=Whole(min_value=1, max_value=2**53 - 1), min_length=1, max_length=1000)


class ReceivedPayments(NamedPayments):
    reference = Text(default="", allow_blank=True, max_length=100, help_text="The bank's")


class Payments(StaffView):
    roles = {"GET": READERS}

    @extend_schema(
        operation_id="staff_list_payments",
        summary="List the payments of the days whose intake is open",
        parameters=[PaymentsQuery],
        responses=page_of(OrderPayment),
    )
    def get(self, request: Request) -> Response:
        query = self.query(PaymentsQuery)
        found = Payment.objects.exclude(received_at=None) if query["state"] == PaymentState.RECEIVED else unpaid()
        found = found.filter(trade_date__gte=first_payable_day()).select_related("application")
        if "account" in query:
            found = found.filter(account=query["account"])
        return page(request, query, found, ["trade_date", "pk"], OrderPayment)


class Recording(StaffView):
    roles = {"POST": [Role.OPERATOR]}

    @extend_schema(
        operation_id="staff_record_payments",
        summary="Record payments as received, all or none",
        request=ReceivedPayments,
        responses=Changed,
    )
    def post(self, request: Request) -> Response:
        given = self.body(ReceivedPayments)
        return Response({"changed": record_payment(self.user, *given["ids"], reference=given["reference"])})


class Undoing(StaffView):
    roles = {"POST": [Role.OPERATOR]}

    @extend_schema(
        operation_id="staff_undo_payments",
        summary="Take back payments that were recorded by mistake",
        request=NamedPayments,
        responses=Changed,
    )
    def post(self, request: Request) -> Response:
        return Response({"changed": undo_payment(self.user, *self.body(NamedPayments)["ids"])})
