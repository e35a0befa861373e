"""Confirmations and balances, as the released runs left them."""

from collections import defaultdict
from typing import Any

from django.db.models import F, OuterRef, Subquery, Sum, prefetch_related_objects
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
from web.api.paging import PageQuery, page, page_found_by, page_of
from web.paging import SEARCH_ROWS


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
        description="A 404 until the day is released. A page may be short or empty: go on while there is a cursor.",
        parameters=[ConfirmationsQuery],
        responses=page_of(DistributorConfirmation),
    )
    def get(self, request: Request) -> Response:
        query = self.query(ConfirmationsQuery)
        released = Run.objects.filter(trade_date=query["trade_date"], released_at__isnull=False)
        run_id = released.values_list("pk", flat=True).first()
        if run_id is None:
            raise ApiError(Code.NOT_FOUND, _("No run of this trade date has been released."))

        def find(after: str | None, limit: int) -> tuple[list[Confirmation], int | None]:
            # No index has a confirmation's distributor, so a page searches a stretch of the run and no more.
            rows = Confirmation.with_drafts.of(run_id).filter(id__gt=int(after or 0)).order_by("id")
            edge = next(iter(rows.values_list("id", flat=True)[SEARCH_ROWS - 1 : SEARCH_ROWS]), None)
            # A subquery, as for a join the planner might read every application there has ever been.
            sender = Subquery(Application.objects.filter(pk=OuterRef("application_id")).values("distributor_id"))
            stretch = rows if edge is None else rows.filter(id__lte=edge)
            found = list(stretch.alias(sender=sender).filter(sender=self.distributor.code)[: limit + 1])
            shown: list[Confirmation] = [*found[:limit]]
            prefetch_related_objects(shown, "application")
            return shown, shown[-1].pk if len(found) > limit else edge

        return page_found_by(request, query, find, DistributorConfirmation)


class Balances(DistributorView):
    @extend_schema(
        operation_id="distributor_list_balances",
        summary="List what your customers hold through you",
        description="As the released runs left it. Empty positions are left out.",
        parameters=[BalancesQuery],
        responses=page_of(Balance),
    )
    def get(self, request: Request) -> Response:
        query = self.query(BalancesQuery)
        chosen = {name: query[name] for name in ("account", "share_class") if name in query}
        # One statement, so a run that posts meanwhile is in both the balance and what is taken off it, or in neither.
        positions = Position.objects.filter(distributor=self.distributor, **chosen).annotate(
            released_shares=F("shares") - _unreleased(Entry, "shares"),
            released_income=F("accrued") - _unreleased(Accrual, "change"),
        )
        held = positions.exclude(released_shares=0, released_income=0)
        return page(request, query, held, ["account_id", "share_class_id"], Balance, _with_frozen)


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
