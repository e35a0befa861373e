"""The one queue of changes that wait for a second person."""

from collections.abc import Callable
from typing import Any, NamedTuple

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from core import approvals
from core.masking import masked
from core.models import Approval, User
from core.problems import BadInput, Refused, without_fields
from core.roles import READERS, STAFF
from registry.adjustments.previewing import Adjusting, preview
from registry.changes.accounts import PlaceFreeze, TransferShares
from registry.changes.business import CalendarChange
from registry.changes.day import RunChange
from registry.changes.review import DecideLargeRedemption, RuleOnHolderLimit
from registry.clearing import current_run
from web.access import allow, user_of
from web.console.adjustments.exports import export_lines
from web.console.closures.views import moves_of
from web.console.oversight.forms import ApprovalFilter, VerdictForm
from web.errors import refusals_on
from web.exports import export, wants_export
from web.numbers import reveal
from web.paging import paginate
from web.sign_in import to_hand_over
from web.templatetags.figures import moment

APPROVALS_A_PAGE = 50


class Shown(NamedTuple):
    label: str
    before: str
    after: str
    is_changed: bool


@allow(*STAFF)
@require_safe
def queue(request: HttpRequest) -> HttpResponseBase:
    user, filters = user_of(request), ApprovalFilter(request.GET)
    found = filters.apply(approvals.approvals_for(user)).select_related("proposed_by", "closed_by")
    if wants_export(request):
        columns = [_("Number"), _("What changes"), _("Subject"), _("Proposed by"), _("Proposed at"), _("Reason")]
        columns += [_("State"), _("Closed by"), _("Closed at"), _("Note"), _("Before and after")]
        rows = (_exported(each) for each in found.order_by("id").iterator() if approvals.may_see(user, each))
        return export(request, "approvals", columns, rows)
    page = paginate(request, found, ("id" if filters.is_waiting() else "-id",), size=APPROVALS_A_PAGE)
    listed = [
        (each, title_of(each), each.state == Approval.State.WAITING and not approvals.why_not_decide(each, user))
        for each in page.rows
        if approvals.may_see(user, each)
    ]
    return render(request, "console/oversight/queue.html", {"filters": filters, "page": page, "approvals": listed})


@allow(*STAFF)
def detail(request: HttpRequest, approval_id: int) -> HttpResponseBase:
    user = user_of(request)
    approval = get_object_or_404(Approval.objects.select_related("proposed_by", "closed_by"), pk=approval_id)
    if not approvals.may_see(user, approval):
        raise PermissionDenied
    if wants_export(request) and (change := _adjusting(approval, user)):
        return export_lines(request, f"approval-{approval.pk}", change.adjustment_lines())
    form = VerdictForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            messages.success(request, _close(approval, user, **form.cleaned_data))
            return redirect("console:approval", approval.pk)
        approval.refresh_from_db()
    context: dict[str, Any] = {
        "approval": approval,
        "title": title_of(approval),
        "lines": lines_of(approval, opened_by=user),
        "form": form,
        "figures": _figures_behind(approval) if user.has_role(*READERS) else "",
    }
    if approval.state == Approval.State.WAITING:
        context["barred"] = approvals.why_not_decide(approval, user)
        context["stale"] = approvals.why_stale(approval)
        context["has_approver"] = approvals.has_approver(approval)
        if not context["stale"] and (change := _adjusting(approval, user)):
            context["preview"] = preview(change.adjustment_lines())
    elif user in (approval.closed_by, approval.proposed_by):
        context |= to_hand_over(request, list(User.objects.filter(username=approval.subject)))
    if approval.kind == CalendarChange.kind and not context.get("stale"):
        context |= moves_of(approval)
    return render(request, "console/oversight/approval.html", context)


def _figures_behind(approval: Approval) -> str:
    """The address of the run or the account that a waiting change is about."""
    if approval.state != Approval.State.WAITING:
        return ""
    match approvals.change_of(approval):
        case RunChange(run_id=run_id):
            return reverse("console:review", args=[run_id])
        case DecideLargeRedemption(fund=fund, trade_date=day) if (run := current_run()) and run.trade_date == day:
            return reverse("console:large", args=[run.pk, fund]) if run.large_days.filter(fund=fund).exists() else ""
        case RuleOnHolderLimit() if run := current_run():
            return reverse("console:holder-limit", args=[run.pk])
        case TransferShares(account=number) | PlaceFreeze(account=number):
            return reverse("console:account", args=[number])
    return ""


def _adjusting(approval: Approval, user: User) -> Adjusting | None:
    """Its lines name holders, and are worked out from the register as it is now."""
    if approval.state != Approval.State.WAITING or not user.has_role(*READERS):
        return None
    change = approvals.change_of(approval)
    return change if isinstance(change, Adjusting) else None


def _close(approval: Approval, user: User, verdict: str, note: str) -> str:
    if verdict == "approve":
        try:
            approvals.approve(approval.pk, user, note)
        except BadInput as refusal:
            raise Refused(without_fields(refusal)) from None
        return _("Approved. The change has been made.")
    if verdict == "decline":
        approvals.decline(approval.pk, user, note)
        return _("Declined. Nothing was changed.")
    approvals.withdraw(approval.pk, user)
    return _("Withdrawn. Nothing was changed.")


def title_of(approval: Approval) -> str:
    return _(approvals.known_kinds()[approval.kind].title)


def lines_of(approval: Approval, opened_by: User | None = None) -> list[Shown]:
    """A holder's numbers are masked, except for whoever opens one change while it waits, to check it."""
    private = approvals.known_kinds()[approval.kind].private_labels
    write_number: Callable[[str], str] = masked
    if opened_by and approval.state == Approval.State.WAITING and any(line[0] in private for line in approval.lines):
        write_number = reveal(opened_by, approval.subject)
    shown = []
    for label, before, after, in_words in approval.lines:
        write = write_number if label in private else _ if in_words else str
        shown.append(Shown(_(label), write(before), write(after), before != after))
    return shown


def _exported(approval: Approval) -> tuple[Any, ...]:
    closer = approval.closed_by
    return (
        approval.pk,
        title_of(approval),
        approval.subject,
        approval.proposed_by.username,
        moment(approval.proposed_at),
        approval.reason,
        approval.get_state_display(),
        closer and closer.username,
        closer and moment(approval.closed_at),
        approval.note,
        "; ".join(f"{line.label}: {line.before} → {line.after}" for line in lines_of(approval) if line.is_changed),
    )
