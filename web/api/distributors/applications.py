"""Sending applications and cancellations, and following them."""

from collections.abc import Sequence

from django.db import transaction
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from core.problems import BadInput, Problem
from registry.choices import Business, Reason
from registry.models import Application
from registry.orders.following import Progress, progress_of
from web.api.base import DistributorView
from web.api.distributors.sending import send
from web.api.distributors.shapes import BatchReceipt, DistributorApplication, NewApplication, NewBatch, NewCancellation
from web.api.errors import ApiError, Code
from web.api.fields import Day, Text
from web.api.paging import MAY_BE_SHORT, PageQuery, page_of, page_searched

NEW_OR_REPEATED = {201: DistributorApplication, 200: DistributorApplication}
REPEATS = "Sending it again gives the first back with a 200. The same id with other content is a 409 `id_conflict`."


class ApplicationsQuery(PageQuery):
    trade_date = Day()
    account = Text(required=False, max_length=64)


def _followed(applications: Sequence[Application]) -> list[Progress]:
    followed = progress_of(applications)
    for each in followed:
        for confirmation in each.confirmations:
            confirmation.application = each.application
    return followed


class ApplicationView(DistributorView):
    @property
    def own(self) -> QuerySet[Application]:
        return Application.objects.filter(distributor=self.distributor)

    def answer(self, id: str, *, is_new: bool = False) -> Response:
        [followed] = _followed([get_object_or_404(self.own, serial=id)])
        return Response(DistributorApplication(followed).data, 201 if is_new else 200)


class Applications(ApplicationView):
    @extend_schema(
        operation_id="distributor_list_applications",
        summary="List a trade date's applications, however they came",
        description=MAY_BE_SHORT,
        parameters=[ApplicationsQuery],
        responses=page_of(DistributorApplication),
    )
    def get(self, request: Request) -> Response:
        query = self.query(ApplicationsQuery)
        rows = Application.objects.filter(**{name: query[name] for name in ("trade_date", "account") if name in query})
        keys = ["account", "distributor_id", "serial"]
        return page_searched(
            request, query, rows, lambda stretch: stretch & self.own, keys, DistributorApplication, _followed
        )

    @extend_schema(
        operation_id="distributor_send_application",
        summary="Send an application",
        description=f"It is taken until its trade date's intake closes. {REPEATS}",
        request=NewApplication,
        responses=NEW_OR_REPEATED,
    )
    def post(self, request: Request) -> Response:
        given = self.body(NewApplication)
        return self.answer(given["id"], is_new=bool(send(self.distributor, [given]).taken))


class OneApplication(ApplicationView):
    @extend_schema(
        operation_id="distributor_get_application",
        summary="Read an application, with its confirmations",
        responses=DistributorApplication,
    )
    def get(self, request: Request, id: str) -> Response:
        return self.answer(id)


class Batches(ApplicationView):
    max_body = 1024**2

    @extend_schema(
        operation_id="distributor_send_batch",
        summary="Send up to 1,000 applications, all or none",
        description="A problem's `field` names the item, counted from 0. It is a 200 if all were here already.",
        request=NewBatch,
        responses={201: BatchReceipt, 200: BatchReceipt},
    )
    def post(self, request: Request) -> Response:
        items = self.body(NewBatch)["applications"]
        receipt, ids = send(self.distributor, items, "applications"), [item["id"] for item in items]
        stored = {each.serial: each for each in self.own.filter(serial__in=ids)}
        shown = receipt._asdict() | {"applications": _followed([stored[id] for id in ids])}
        return Response(BatchReceipt(shown).data, 201 if receipt.taken else 200)


class Cancellations(ApplicationView):
    @extend_schema(
        operation_id="distributor_cancel_application",
        summary="Cancel an application",
        description=f"It must be accepted after the application, and for the same trade date. {REPEATS}",
        request=NewCancellation,
        responses=NEW_OR_REPEATED,
    )
    def post(self, request: Request) -> Response:
        given = self.body(NewCancellation)
        named = self.own.filter(serial=given.pop("cancels")).first()
        if named is None:
            raise BadInput([Problem(_("You have no application with this id."), field="cancels")])
        copied = {name: getattr(named, name) for name in ("account", "share_class", "trading_account")}
        with transaction.atomic():
            [before] = progress_of([named])
            is_new = bool(
                send(self.distributor, [given | copied | {"type": Business.CANCEL, "ref": named.serial}]).taken
            )
            # The run would say the same, but only the next day.
            if is_new and (before.cancelled_at or not progress_of([named])[0].cancelled_at):
                cause = _("An application is cancelled once, after it was accepted and before 15:00 on its trade date.")
                raise ApiError(Code.WOULD_BE_REJECTED, cause, reason=Reason.CANNOT_CANCEL.value)
        return self.answer(given["id"], is_new=is_new)
