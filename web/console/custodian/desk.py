"""The custodian's home page: all that waits for them, of their own funds."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import get_language
from django.views.decorators.http import require_safe

from core import approvals, clock
from core.models import Approval, User
from core.roles import Role
from custody.instructions.seeing import waiting_for
from custody.registers import funds_in_custody, registers_of
from custody.supervision.breaches import actions_for, open_breaches
from funds.models import Notice
from funds.notices.review import CustodianReview
from registry.changes.dividends import NewDividend, WithdrawDividend
from registry.navs.desk import backlogs, classes_in_custody
from web.access import allow, user_of
from web.console.oversight.approvals import title_of

REVIEWED = (NewDividend.kind, WithdrawDividend.kind, CustodianReview.kind)


@allow(Role.CUSTODIAN)
@require_safe
def desk(request: HttpRequest) -> HttpResponse:
    user, today = user_of(request), clock.today()
    funds = funds_in_custody(user)
    navs = [each for each in backlogs(classes_in_custody(user).in_bulk()) if each.to_verify or each.disputed]
    uncured = sorted(open_breaches(user).filter(fund__in=funds), key=lambda breach: breach.cure_by)
    context = {
        "funds": funds,
        "navs": navs,
        "figures_waiting": sum(each.to_verify + each.disputed for each in navs),
        "instructions": list(waiting_for(user).filter(fund__in=funds)),
        "reviews": _reviews(user),
        "breaches": [(each, each.name_in(get_language() or ""), each.cure_by < today) for each in uncured],
        "shadow_actions": list(actions_for(uncured)),
        "registers": [each for each in registers_of(funds, today) if not each.receipt],
        "receives": True,
    }
    return render(request, "console/custodian/desk.html", context)


def _reviews(user: User) -> list[tuple[Approval, str, str]]:
    """Each with what it is, and what it is about."""
    waiting = Approval.objects.filter(state=Approval.State.WAITING, kind__in=REVIEWED).select_related("proposed_by")
    theirs = [each for each in waiting.order_by("id") if not approvals.why_not_decide(each, user)]
    reports = Notice.objects.filter(pk__in=[each.change.get("notice_id") for each in theirs])
    titles = dict(reports.values_list("pk", "title"))
    return [(each, title_of(each), titles.get(each.change.get("notice_id"), each.subject)) for each in theirs]
