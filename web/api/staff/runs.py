"""The day's steps, from closing intake to release, and the decision on a large redemption."""

from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from core.approvals import propose
from core.roles import READERS, Role
from registry import day_work
from registry.changes.day import PostRun
from registry.changes.review import DecideLargeRedemption
from registry.choices import Business, Status
from registry.clearing import exceptions_of, totals_of
from registry.clearing.decisions import MAX_PAYMENT_DELAY
from registry.models import Run
from registry.registrar import first_open_day
from web.api.base import StaffView
from web.api.fields import Day, Figure, Flag, Input, Moment, Shape, Text, Whole
from web.api.paging import PageQuery, page, page_of
from web.api.staff.approvals import ProposedChange, answer_with
from web.console.day.runs import RUNS, unmet_needs


class ListedRun(Shape):
    id = serializers.IntegerField(source="pk")
    trade_date = Day()
    confirmed_on = Day()
    state = serializers.ChoiceField(Run.State.values)
    started_at = Moment()
    is_posting_ordered = serializers.BooleanField(source="cleared_to_post")
    posted_at = Moment(source="posting.posted_at", allow_null=True)
    released_at = Moment(allow_null=True)


class RunRemark(Shape):
    kind = serializers.CharField()
    subject = serializers.CharField()
    text = serializers.CharField(source="*")


class RunTotal(Shape):
    share_class = serializers.CharField(allow_blank=True, help_text="Empty for all unknown classes together")
    type = serializers.ChoiceField(Business.values)
    status = serializers.ChoiceField(Status.values)
    reason = serializers.CharField(allow_blank=True)
    applications = serializers.IntegerField()
    shares = Figure()
    amount = Figure()
    fee = Figure()
    net = Figure()
    deferred = Figure()


class LargeRedemption(Shape):
    fund = serializers.CharField(source="fund_id")
    base = Figure(help_text="The fund's shares at the previous close")
    net_redemption = Figure()
    requested = Figure(help_text="The shares asked out")
    accepted = Figure(allow_null=True, help_text="Null until a decision has been applied")


class WholeRun(ListedRun):
    waits_for = RunRemark(many=True, source="needs")
    exceptions = RunRemark(many=True, source="listed_exceptions", help_text="With any, posting needs two people")
    large_redemptions = LargeRedemption(many=True, source="large_days")
    totals = RunTotal(many=True)


class RunsQuery(PageQuery):
    trade_date = Day(required=False)
    state = serializers.ChoiceField([each for each in Run.State.values if each != "discarded"], required=False)


class TradeDate(Input):
    trade_date = Day()


class Intake(Shape):
    open_from = Day(help_text="The first day that still takes applications")


class PostingProposal(Input):
    reason = Text(max_length=500, help_text="For the approver")


class LargeRedemptionDecision(Input):
    fund = Text(max_length=64)
    base = Figure(digits=16, help_text="This and the next two as the run gave them. If they have moved, it is refused")
    net_redemption = Figure(digits=16)
    requested = Figure(digits=16)
    accept = Figure(8, digits=1, allow_null=True, help_text="The fraction of the base, such as 0.10; null for all")
    defer_holder_excess = Flag(default=False)
    payment_delay = Whole(min_value=0, max_value=MAX_PAYMENT_DELAY, default=0, help_text="Working days past T+7")
    reason = Text(default="", allow_blank=True, max_length=500)


def _run(id: int) -> Run:
    """A discarded one too, so that whoever follows a trial learns that it was replaced."""
    return get_object_or_404(Run.objects.select_related("posting").defer("income_splits"), pk=id)


def _whole(run: Any, status: int = 200) -> Response:
    run.needs, run.listed_exceptions, run.totals = unmet_needs(run), exceptions_of(run), totals_of(run)
    return Response(WholeRun(run).data, status)


class Runs(StaffView):
    roles = {"GET": READERS, "POST": [Role.OPERATOR]}

    @extend_schema(
        operation_id="staff_list_runs",
        summary="List runs, newest first",
        parameters=[RunsQuery],
        responses=page_of(ListedRun),
    )
    def get(self, request: Request) -> Response:
        query = self.query(RunsQuery)
        found = RUNS.defer("summary").filter(**{name: query[name] for name in ("trade_date", "state") if name in query})
        return page(request, query, found, ["-pk"], ListedRun)

    @extend_schema(
        operation_id="staff_request_trial",
        summary="Have the workers make a fresh trial",
        description="Read the run until its state is no longer `trial`. With intake open it is only a preview.",
        request=TradeDate,
        responses={202: WholeRun},
    )
    def post(self, request: Request) -> Response:
        return _whole(day_work.try_day(self.body(TradeDate)["trade_date"], self.user), 202)


class OneRun(StaffView):
    roles = {"GET": READERS}

    @extend_schema(operation_id="staff_get_run", summary="Read a run, with its totals", responses=WholeRun)
    def get(self, request: Request, id: int) -> Response:
        return _whole(_run(id))


class OperatorStep(StaffView):
    roles = {"POST": [Role.OPERATOR]}


class ClosingIntake(OperatorStep):
    @extend_schema(
        operation_id="staff_close_intake", summary="Close a trade date's intake", request=TradeDate, responses=Intake
    )
    def post(self, request: Request) -> Response:
        day_work.close_day(self.body(TradeDate)["trade_date"], self.user)
        return Response(Intake({"open_from": first_open_day()}).data)


class Posting(OperatorStep):
    @extend_schema(
        operation_id="staff_post_run",
        summary="Have the workers post a run that has no exceptions",
        request=None,
        responses={202: WholeRun},
    )
    def post(self, request: Request, id: int) -> Response:
        day_work.post_alone(_run(id).pk, self.user)
        return _whole(_run(id), 202)


class ProposingPosting(OperatorStep):
    @extend_schema(
        operation_id="staff_propose_posting",
        summary="Propose posting a run, for a reviewer to approve",
        request=PostingProposal,
        responses={201: ProposedChange},
    )
    def post(self, request: Request, id: int) -> Response:
        approval = propose(PostRun(_run(id).pk), self.user, self.body(PostingProposal)["reason"])
        return answer_with(approval, self.user, 201)


class ProposingDecision(OperatorStep):
    @extend_schema(
        operation_id="staff_propose_decision",
        summary="Propose the decision on a large redemption, for a reviewer to approve",
        request=LargeRedemptionDecision,
        responses={201: ProposedChange},
    )
    def post(self, request: Request, id: int) -> Response:
        run, given = _run(id), self.body(LargeRedemptionDecision)
        get_object_or_404(run.large_days.all(), fund=given["fund"])
        reason = given.pop("reason")
        approval = propose(DecideLargeRedemption(trade_date=run.trade_date, **given), self.user, reason)
        return answer_with(approval, self.user, 201)


class Releasing(OperatorStep):
    @extend_schema(
        operation_id="staff_release_run",
        summary="Release a posted run, and every earlier one",
        description="Holders and distributors then see it, and it can no longer be reversed.",
        request=None,
        responses=WholeRun,
    )
    def post(self, request: Request, id: int) -> Response:
        day_work.release(_run(id).pk, self.user)
        return _whole(_run(id))
