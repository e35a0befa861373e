"""Changes to a day's run, and to how days are run."""

from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core.approvals import Change, Line
from core.problems import Refused
from core.roles import Role
from funds.models import Fund
from registry.clearing import exceptions_of, nudge, order_posting, reverse_run, why_not_reversible
from registry.ledger import fund_shares, weighted_sum
from registry.locks import lock_register
from registry.models import Movement, Registrar, Run
from registry.registrar import the_registrar

EXCEPTIONS = {
    "large_redemption": gettext_noop("Exception: large redemption in fund"),
    "holder_limit": gettext_noop("Exception: applications at the single-holder limit"),
    "cap": gettext_noop("Exception: cap passed in fund"),
    "offering": gettext_noop("Exception: offering settled in fund"),
    "rerun": gettext_noop("Exception: posted again after a reversal"),
    "waiting_freeze": gettext_noop("Exception: freezes not yet approved, on accounts"),
    "later_freeze": gettext_noop("Exception: later freezes not applied, on accounts"),
}


def subject_of(trade_date: date, run_id: int) -> str:
    """It names the run, so a proposal for a trial that was replaced doesn't stand in the way of the next."""
    return f"{trade_date} #{run_id}"


@dataclass
class RunChange(Change):
    run_id: int

    def run(self) -> Run:
        return Run.objects.defer("summary", "income_splits").get(pk=self.run_id)

    def subject(self) -> str:
        return subject_of(self.run().trade_date, self.run_id)

    def share_lines(self, sign: int) -> list[Line]:
        """Each fund's shares now, and with the run's movements added or taken away."""
        held = fund_shares()
        movements = Movement.with_drafts.filter(posting=self.run_id)
        moved = dict(movements.values_list("share_class__fund").annotate(moved=weighted_sum()))
        lines = []
        for fund in Fund.objects.filter(code__in=held | moved):
            before = held.get(fund.code, Decimal(0))
            after = before + sign * moved.get(fund.code, 0)
            lines.append(Line(f"{fund.code} {fund}", f"{before:,.2f}", f"{after:,.2f}"))
        return lines


@dataclass
class PostRun(RunChange):
    kind = "post_run"
    title = gettext_noop("Post a run with exceptions")

    def compare(self) -> list[Line]:
        run = self.run()
        exceptions = [Line(EXCEPTIONS[each.kind], "", each.subject) for each in exceptions_of(run)]
        state = Line(gettext_noop("State of the run"), run.get_state_display(), str(Run.State.POSTED.label), True)
        return [state, *exceptions, *self.share_lines(+1)]

    def check(self) -> None:
        run = self.run()
        if run.cleared_to_post and run.state == Run.State.STAGED:
            raise Refused(_("This run is being posted already."))
        # Only the order is tried, which makes every check of the posting and moves no shares.
        with transaction.atomic():
            order_posting(self.run_id)
            transaction.set_rollback(True)

    def apply(self) -> None:
        order_posting(self.run_id)


@dataclass
class ReverseRun(RunChange):
    kind = "reverse_run"
    title = gettext_noop("Reverse a posted run")

    def compare(self) -> list[Line]:
        run = self.run()
        state = Line(gettext_noop("State of the run"), run.get_state_display(), str(Run.State.REVERSED.label), True)
        return [state, *self.share_lines(-1)]

    def check(self) -> None:
        if cause := why_not_reversible(self.run()):
            raise Refused(cause)

    def apply(self) -> None:
        reverse_run(self.run_id)
        nudge()


@dataclass
class ChangeDaySettings(Change):
    """`closes_intake_at` is a time such as 08:00, or empty if staff close intake."""

    kind = "day_settings"
    title = gettext_noop("Change how days are run")
    proposers = (Role.ADMIN,)
    approvers = (Role.ADMIN, Role.REVIEWER)

    closes_intake_at: str
    posts_by_itself: bool
    releases_by_itself: bool

    @classmethod
    def in_force(cls) -> "ChangeDaySettings":
        registrar = the_registrar()
        closes_at = "" if registrar.closes_intake_at is None else f"{registrar.closes_intake_at:%H:%M}"
        return cls(closes_at, registrar.posts_by_itself, registrar.releases_by_itself)

    def subject(self) -> str:
        return the_registrar().name

    def compare(self) -> list[Line]:
        labels = (
            gettext_noop("Intake closes on T+1 at"),
            gettext_noop("Post a run without exceptions by itself"),
            gettext_noop("Release a run that posted by itself"),
        )
        rows = zip(labels, self.in_force().in_words(), self.in_words(), strict=True)
        return [Line(*row, in_words=True) for row in rows]

    def in_words(self) -> list[str]:
        choices = (self.posts_by_itself, self.releases_by_itself)
        answers = [gettext_noop("Yes") if choice else gettext_noop("No") for choice in choices]
        return [self.closes_intake_at or gettext_noop("Closed by staff"), *answers]

    def apply(self) -> None:
        lock_register()
        if self == self.in_force():
            raise Refused(_("These are the settings in force already."))
        Registrar.objects.update(
            closes_intake_at=time.fromisoformat(self.closes_intake_at) if self.closes_intake_at else None,
            posts_by_itself=self.posts_by_itself,
            releases_by_itself=self.releases_by_itself,
        )
        nudge()
