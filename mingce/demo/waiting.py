"""What keeps the demo's run from going on, and as whom the visitor can see to it."""

from typing import NamedTuple

from django.urls import reverse
from django.utils.translation import gettext as _

from core.models import Approval
from core.roles import Role
from registry.changes.funds import LaunchDecision
from registry.changes.review import DecideLargeRedemption
from registry.clearing import Need
from registry.models import Run
from web.console.day.standing import Standing

DECISIONS = {"decision": DecideLargeRedemption.kind, "launch": LaunchDecision.kind}


class HoldUp(NamedTuple):
    cause: str
    role: Role
    address: str
    stops_the_clock: bool = True

    def __str__(self) -> str:
        return _("%(cause)s Sign in with the role “%(role)s”.") % {"cause": self.cause, "role": self.role.label}


def hold_up(day: Standing) -> HoldUp | None:
    """`day` is the next to clear. None while it is not over, or needs only the workers."""
    if day.now.date() < day.next_day or day.is_trying or day.is_posting:
        return None
    # A worker is about to close intake, or has posted the run while the day was being read.
    if day.intake_is_closing or day.state == Run.State.POSTED:
        return None
    names, page = {"day": day.trade_date}, reverse("console:day")
    if not day.intake_is_closed:
        return HoldUp(_("The intake of %(day)s is open, and has to be closed.") % names, Role.OPERATOR, page)
    if day.run is None:
        return HoldUp(_("The calendar does not reach far enough to clear %(day)s.") % names, Role.OPERATOR, page)
    if day.needs:
        return _for_need(day.needs[0], day.run.pk)
    if not day.exceptions:
        return HoldUp(_("The run of %(day)s is ready, and has to be posted.") % names, Role.OPERATOR, page)
    if (proposal := day.proposals.posting) and proposal.state == Approval.State.WAITING:
        cause = _("Posting the run of %(day)s has been proposed, and needs a second person's approval.") % names
        return HoldUp(cause, Role.REVIEWER, reverse("console:approval", args=[proposal.pk]))
    cause = _("The run of %(day)s has exceptions, so its posting has to be proposed and then approved.") % names
    return HoldUp(cause, Role.OPERATOR, page)


def _for_need(need: Need, run_id: int) -> HoldUp:
    if need.kind in ("nav", "income"):
        cause = _("%(need)s The custodian can verify it, or else the next working day does.") % {"need": need}
        return HoldUp(cause, Role.CUSTODIAN, reverse("console:navs"), stops_the_clock=False)
    if need.kind not in DECISIONS:
        return HoldUp(str(need), Role.OPERATOR, reverse("console:day"))
    waiting = Approval.objects.filter(
        state=Approval.State.WAITING, kind=DECISIONS[need.kind], change__fund=need.subject
    )
    if proposal := waiting.last():
        cause = _("The decision on fund %(fund)s has been proposed, and needs a second person's approval.")
        return HoldUp(cause % {"fund": need.subject}, Role.REVIEWER, reverse("console:approval", args=[proposal.pk]))
    if need.kind == "launch":
        return HoldUp(str(need), Role.OPERATOR, reverse("console:offering", args=[need.subject]))
    return HoldUp(str(need), Role.OPERATOR, reverse("console:large", args=[run_id, need.subject]))
