"""Confirmations and balances, as the released runs left them."""

from collections import defaultdict
from typing import Any

from django.db.models import F, OuterRef, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from core import clock
from core.money import ZERO
from funds.operations import load_calendar
from registry.freezes import figures_of, frozen_shares, not_over_on
from registry.holdings import unreleased_runs
from registry.models import Accrual, Application, Confirmation, Entry, Freeze, Position, Run
from web.api.base import DistributorView
from web.api.distributors.shapes import DistributorConfirmation
from web.api.errors import ApiError, Code
from web.api.fields import Day, Figure, Shape, Text
from web.api.paging import MAY_BE_SHORT, PageQuery, page_of, page_searched


class ConfirmationsQuery(PageQuery):
    trade_date = Day(help_text="That of the run, which also takes up earlier days' deferrals")


class BalancesQuery(PageQuery):
    account = Text(required=False, max_length=64)
    share_class = Text(required=False, max_length=64)


class Balance(Shape):
    account = serializers.CharField(source="account_id")
    share_class = serializers.CharField(source="share_class_id")
    shares = Figure(source="released_shares")
    frozen = Figure(help_text="The part of the shares that is frozen or pledged")
    accrued_income = Figure(source="released_income", help_text="Money-market income not yet carried into shares")


class Confirmations(DistributorView):
    @extend_schema(
        operation_id="distributor_list_confirmations",
        summary="List a trade date's confirmations",
        description=f"A 404 until the day is released. {MAY_BE_SHORT}",
        parameters=[ConfirmationsQuery],
        responses=page_of(DistributorConfirmation),
    )
    def get(self, request: Request) -> Response:
        query = self.query(ConfirmationsQuery)
        released = Run.objects.filter(trade_date=query["trade_date"], released_at__isnull=False)
        run_id = released.values_list("pk", flat=True).first()
        if run_id is None:
            raise ApiError(Code.NOT_FOUND, _("No run of this trade date has been released."))

        def own(stretch: QuerySet[Any]) -> QuerySet[Any]:
            # A subquery, as for a join the planner might read every application there has ever been.
            sender = Subquery(Application.objects.filter(pk=OuterRef("application_id")).values("distributor_id"))
            found: QuerySet[Any] = stretch.alias(sender=sender).filter(sender=self.distributor.code)
            return found.prefetch_related("application")

        rows = Confirmation.with_drafts.of(run_id)
        return page_searched(request, query, rows, own, ["id"], DistributorConfirmation)


class Balances(DistributorView):
    @extend_schema(
        operation_id="distributor_list_balances",
        summary="List what your customers hold through you",
        description=f"As the released runs left it. Empty positions are left out. {MAY_BE_SHORT}",
        parameters=[BalancesQuery],
        responses=page_of(Balance),
    )
    def get(self, request: Request) -> Response:
        query = self.query(BalancesQuery)
        chosen = {name: query[name] for name in ("account", "share_class") if name in query}

        def held(stretch: QuerySet[Any]) -> QuerySet[Any]:
            # One statement, so a run that posts meanwhile is in both the balance and what is taken off, or in neither.
            positions: QuerySet[Any] = stretch.filter(distributor=self.distributor).annotate(
                released_shares=F("shares") - _unreleased(Entry, "shares"),
                released_income=F("accrued") - _unreleased(Accrual, "change"),
            )
            return positions.exclude(released_shares=0, released_income=0)

        keys = ["account_id", "distributor_id", "share_class_id"]
        return page_searched(request, query, Position.objects.filter(**chosen), held, keys, Balance, _with_frozen)


def _unreleased(journal: type[Entry | Accrual], column: str) -> Coalesce:
    rows = journal.with_drafts.filter(position=OuterRef("pk"), posting__in=unreleased_runs().values("pk"))
    return Coalesce(Subquery(rows.values("position").annotate(total=Sum(column)).values("total")), ZERO)


def _with_frozen(positions: list[Any]) -> list[Any]:
    day, by_account = load_calendar().trade_date(clock.now()), defaultdict(list)
    freezes = Freeze.objects.filter(not_over_on(day), account__in={each.account_id for each in positions})
    for figures in figures_of(list(freezes), released_only=True):
        by_account[figures.freeze.account_id].append(figures)
    for each in positions:
        each.frozen = frozen_shares(by_account[each.account_id], each.pk, each.released_shares)
    return positions
