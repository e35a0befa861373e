"""Orders through the direct channel, placed and cancelled as in the portal."""

import hashlib
import json
from collections.abc import Sequence
from http import HTTPStatus
from typing import Any

from django.db import transaction
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from core import clock
from core.db import execute
from registry.models import DIRECT_CHANNEL, Application
from registry.orders.following import orders_of, progress_of
from registry.orders.placing import Instruction, cancel_order, place_holder_order, quote_order
from registry.payments import payment_states
from web.api.base import InvestorView
from web.api.errors import ApiError, Code
from web.api.investors.order_shapes import DETAILS, NewOrder, Order, OrderQuery, OrderQuote, OrderTerms, instruction_in
from web.api.paging import page, page_of


def serial_for(account: str, client_id: str) -> str:
    """The direct channel has one set of serials for all its investors, so each account's ids are kept apart in it."""
    return "A" + hashlib.sha256(json.dumps([account, client_id]).encode()).hexdigest()[:23].upper()


def _shown(orders: Sequence[Application]) -> list[dict[str, Any]]:
    payments, now = payment_states(orders), clock.now()
    return [
        {
            "order": order,
            "progress": progress,
            "payment": payments.get(order.pk),
            "can_be_cancelled": progress.can_be_cancelled(now),
        }
        for order, progress in zip(orders, progress_of(orders), strict=True)
    ]


def _answer(order: Application, status: int = HTTPStatus.OK) -> Response:
    return Response(Order(_shown([order])[0]).data, status)


def _is_the_same(order: Application, asked: Instruction) -> bool:
    return all(
        getattr(order, name) == value for name in ("type", "share_class", *DETAILS) if (value := getattr(asked, name))
    )


class Orders(InvestorView):
    @extend_schema(
        operation_id="list_own_orders",
        summary="Orders at every distributor, newest first",
        parameters=[OrderQuery],
        responses=page_of(Order),
    )
    def get(self, request: Request) -> Response:
        query, account = self.query(OrderQuery), self.account.number
        lookups = {
            "trade_date__gte": query.get("first"),
            "trade_date__lte": query.get("last"),
            "serial": "client_id" in query and serial_for(account, query["client_id"]),
        }
        orders = orders_of(account, query.get("stage", "")).filter(**{key: x for key, x in lookups.items() if x})
        return page(request, query, orders, ["-submitted_at", "-id"], Order, _shown)

    @extend_schema(
        operation_id="place_order",
        summary="Place an order",
        description="The server's clock decides the trade date. 201 is a new order, and 200 the first with this id.",
        request=NewOrder,
        responses={200: Order, 201: Order},
    )
    def post(self, request: Request) -> Response:
        given, account = self.body(NewOrder), self.account.number
        asked, serial = instruction_in(given), serial_for(account, given["client_id"])
        with transaction.atomic():
            # Two sent at once take turns, so that the second finds the first.
            execute("SELECT pg_advisory_xact_lock(hashtextextended(%s, 0))", [serial])
            if first := Application.objects.filter(distributor=DIRECT_CHANNEL, serial=serial, account=account).first():
                if not _is_the_same(first, asked):
                    raise ApiError(Code.ID_CONFLICT)
                return _answer(first)
            consents, expected = given["accepts_risk"], given.get("expected_trade_date")
            order = place_holder_order(
                self.user, account, asked, serial, consents=consents, expected_trade_date=expected
            )
        return _answer(order, HTTPStatus.CREATED)


class OneOrder(InvestorView):
    @extend_schema(operation_id="get_own_order", summary="An order, with its confirmations", responses=Order)
    def get(self, request: Request, id: int) -> Response:
        return _answer(get_object_or_404(orders_of(self.account.number), pk=id))


class Cancellation(InvestorView):
    @extend_schema(
        operation_id="cancel_own_order",
        summary="Cancel an order, before 15:00 on its trade date",
        request=None,
        responses=Order,
    )
    def post(self, request: Request, id: int) -> Response:
        order = get_object_or_404(orders_of(self.account.number), pk=id)
        cancel_order(order)
        return _answer(order)


class Quote(InvestorView):
    @extend_schema(
        operation_id="quote_own_order",
        summary="What would come of an order now",
        parameters=[OrderTerms],
        responses=OrderQuote,
    )
    def get(self, request: Request) -> Response:
        quote = quote_order(self.account.number, instruction_in(self.query(OrderTerms)), clock.now())
        return Response(OrderQuote({"quote": quote}).data)
