"""The queue of changes that wait for a second person."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from core import approvals
from core.models import Approval, User
from core.roles import STAFF
from web.api.base import StaffView
from web.api.errors import ApiError, Code
from web.api.fields import Input, Moment, Shape, Text
from web.api.paging import PageQuery, page, page_of
from web.console.oversight.approvals import lines_of, title_of


class ApprovalLine(Shape):
    item = serializers.CharField(source="label")
    before = serializers.CharField(allow_blank=True)
    after = serializers.CharField(allow_blank=True)


class ProposedChange(Shape):
    id = serializers.IntegerField()
    kind = serializers.CharField(help_text="Such as `post_run` or `large_redemption`")
    title = serializers.CharField()
    subject = serializers.CharField()
    state = serializers.ChoiceField(Approval.State.values)
    lines = ApprovalLine(many=True, help_text="Before and after, in words for people")
    reason = serializers.CharField(allow_blank=True)
    proposed_by = serializers.CharField()
    proposed_at = Moment()
    closed_by = serializers.CharField(allow_null=True)
    closed_at = Moment(allow_null=True)
    note = serializers.CharField(allow_blank=True)
    may_decide = serializers.BooleanField(help_text="It waits, and you may approve or decline it")


class ApprovalsQuery(PageQuery):
    state = serializers.ChoiceField(Approval.State.values, default="waiting")


class Assent(Input):
    note = Text(default="", allow_blank=True, max_length=500)


class Dissent(Input):
    note = Text(max_length=500, help_text="Why you decline it")


def answer_with(approval: Approval, user: User, status: int = 200) -> Response:
    return Response(ProposedChange(_shown(approval, user, is_opened=True)).data, status)


class Approvals(StaffView):
    roles = {"GET": STAFF}

    @extend_schema(
        operation_id="staff_list_approvals",
        summary="List proposed changes, newest first",
        description="A publisher or custodian sees those that they proposed or may approve.",
        parameters=[ApprovalsQuery],
        responses=page_of(ProposedChange),
    )
    def get(self, request: Request) -> Response:
        query, user = self.query(ApprovalsQuery), self.user
        found = approvals.approvals_for(user).filter(state=query["state"]).select_related("proposed_by", "closed_by")

        def prepare(rows: list[Approval]) -> list[dict[str, Any]]:
            return [_shown(each, user) for each in rows if approvals.may_see(user, each)]

        return page(request, query, found, ["-id"], ProposedChange, prepare)


class ApprovalView(StaffView):
    def visible(self, id: int) -> Approval:
        approval = get_object_or_404(Approval, pk=id)
        if not approvals.may_see(self.user, approval):
            raise PermissionDenied
        return approval

    def check_may_decide(self, id: int) -> None:
        """The operation checks this too, but would answer with a 409."""
        if cause := approvals.why_not_decide(self.visible(id), self.user):
            raise ApiError(Code.FORBIDDEN, cause)


class OneApproval(ApprovalView):
    roles = {"GET": STAFF}

    @extend_schema(operation_id="staff_get_approval", summary="Read a proposed change", responses=ProposedChange)
    def get(self, request: Request, id: int) -> Response:
        return answer_with(self.visible(id), self.user)


class Approving(ApprovalView):
    roles = {"POST": STAFF}

    @extend_schema(
        operation_id="staff_approve",
        summary="Approve a colleague's change, which makes it",
        description="It needs the role that the kind of change asks for, and is refused if its before has moved.",
        request=Assent,
        responses=ProposedChange,
    )
    def post(self, request: Request, id: int) -> Response:
        self.check_may_decide(id)
        return answer_with(approvals.approve(id, self.user, self.body(Assent)["note"]), self.user)


class Declining(ApprovalView):
    roles = {"POST": STAFF}

    @extend_schema(
        operation_id="staff_decline", summary="Decline a colleague's change", request=Dissent, responses=ProposedChange
    )
    def post(self, request: Request, id: int) -> Response:
        self.check_may_decide(id)
        return answer_with(approvals.decline(id, self.user, self.body(Dissent)["note"]), self.user)


class Withdrawing(ApprovalView):
    roles = {"POST": STAFF}

    @extend_schema(
        operation_id="staff_withdraw", summary="Withdraw your own proposal", request=None, responses=ProposedChange
    )
    def post(self, request: Request, id: int) -> Response:
        return answer_with(approvals.withdraw(self.visible(id).pk, self.user), self.user)


def _shown(approval: Approval, user: User, *, is_opened: bool = False) -> dict[str, Any]:
    as_they_are = ("id", "kind", "subject", "state", "reason", "proposed_at", "closed_at", "note")
    return {name: getattr(approval, name) for name in as_they_are} | {
        "title": title_of(approval),
        "lines": lines_of(approval, opened_by=user if is_opened else None),
        "proposed_by": approval.proposed_by.username,
        "closed_by": approval.closed_by and approval.closed_by.username,
        "may_decide": approval.state == Approval.State.WAITING and not approvals.why_not_decide(approval, user),
    }
