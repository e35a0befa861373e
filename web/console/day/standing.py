"""How a trade date stands: what is done, what is to do, and what can't be done yet."""

from collections import Counter
from datetime import date, datetime
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Max, Q, Sum, TextChoices
from django.utils.translation import gettext_lazy as _

from core import clock
from core.models import Approval
from funds.calendar import CLOSE, Calendar
from funds.operations import terms_on
from funds.terms import FundTerms
from registry.changes.day import PostRun, ReverseRun, subject_of
from registry.choices import Business
from registry.clearing import Need, RunException, exceptions_of, why_not_reversible
from registry.models import Arrival, Distributor, Part, Run
from registry.navs import Figure, figures_of
from registry.payments import unpaid
from registry.registrar import next_trade_date, the_registrar
from web.console.day.runs import LIVE_RUNS, counts_of, unmet_needs

# The day's page stays fast however many wait.
MOST_UNPAID = 1000


class Step(TextChoices):
    DONE = "done", _("Done")
    TO_DO = "to-do", _("To do")
    WORKING = "working", _("Under way")
    BLOCKED = "blocked", _("Blocked")
    NOT_NEEDED = "not-needed", _("Not needed")


class Proposals(NamedTuple):
    """The latest of each for a run."""

    posting: Approval | None = None
    reversal: Approval | None = None


def _step(*, is_done: bool, is_possible: bool = True) -> Step:
    return Step.DONE if is_done else Step.TO_DO if is_possible else Step.BLOCKED


class Standing:
    """Each part is read when it is first asked for, so the poll and the demo's banner pay only for what they use."""

    def __init__(self, calendar: Calendar, trade_date: date | None = None) -> None:
        self.calendar = calendar
        self.registrar = the_registrar()
        self.now = clock.now()
        self.due = next_trade_date(calendar)
        self.trade_date = trade_date or self.due
        self.previous_day = calendar.before(self.trade_date)
        self.next_day = calendar.after(self.trade_date)
        self.is_due = self.trade_date == self.due
        self.is_cleared = self.trade_date < self.due
        self.is_working_day = calendar.is_working_day(self.trade_date)
        self.uncovered = [on for on in (self.trade_date, self.next_day) if not calendar.covers(on)]

    @cached_property
    def terms(self) -> dict[str, FundTerms]:
        return terms_on(self.trade_date)

    # Intake

    @property
    def intake_is_closed(self) -> bool:
        return self.is_cleared or self.trade_date <= (self.registrar.intake_closed_through or date.min)

    @property
    def dealing_is_over(self) -> bool:
        return self.now >= datetime.combine(self.trade_date, CLOSE, clock.BEIJING)

    @property
    def intake_closes_at(self) -> datetime | None:
        """When it closes by itself. None if it is left to staff."""
        at = self.registrar.closes_intake_at
        if at is None or self.registrar.intake_reopened_for == self.trade_date:
            return None
        return datetime.combine(self.next_day, at, clock.BEIJING)

    @property
    def intake_is_closing(self) -> bool:
        return not self.intake_is_closed and self.intake_closes_at is not None and self.intake_closes_at <= self.now

    @cached_property
    def arrivals(self) -> list[dict[str, Any]]:
        """For each distributor, also one that has sent nothing."""
        # The run also takes the orders that rest on days closed afterwards.
        of_day = Arrival.objects.filter(trade_date__gt=self.previous_day, trade_date__lte=self.trade_date)
        sums = of_day.values("distributor").annotate(
            count=Sum("applications"),
            paid_in=Sum("amount"),
            redeemed=Sum("shares", filter=Q(type=Business.REDEEM)),
            converted=Sum("shares", filter=Q(type=Business.CONVERT)),
            last_at=Max("last_received_at"),
        )
        sent = {row["distributor"]: row for row in sums}
        return [{**sent.get(each.code, {}), "from": each} for each in Distributor.objects.order_by("code")]

    @cached_property
    def unpaid(self) -> dict[str, Any]:
        of_day = unpaid().filter(trade_date__gt=self.previous_day, trade_date__lte=self.trade_date)
        amounts = list(of_day.values_list("application__amount", flat=True)[: MOST_UNPAID + 1])
        return {"count": min(len(amounts), MOST_UNPAID), "amount": sum(amounts), "has_more": len(amounts) > MOST_UNPAID}

    @cached_property
    def figures(self) -> list[Figure]:
        return figures_of(self.trade_date, self.calendar, self.terms)

    @property
    def figure_counts(self) -> Counter[str]:
        states = ("verified" if each.verified_at else "entered" if each.row else "missing" for each in self.figures)
        return Counter(states)

    # The run

    @cached_property
    def run(self) -> Run | None:
        return LIVE_RUNS.filter(trade_date=self.trade_date).first()

    @property
    def state(self) -> str:
        return self.run.state if self.run else ""

    @cached_property
    def needs(self) -> list[Need]:
        needs = unmet_needs(self.run) if self.run else []
        if not self.intake_is_closed or not any(need.kind in ("nav", "income") for need in needs):
            return needs
        # The workers are making a new trial with the figures that have been verified since.
        verified = {(each.share_class.code, str(each.day)) for each in self.figures if each.verified_at}
        return [need for need in needs if need.kind not in ("nav", "income") or need[1:] not in verified]

    @property
    def exceptions(self) -> list[RunException]:
        return exceptions_of(self.run) if self.run else []

    @property
    def counts(self) -> Counter[str]:
        return counts_of(self.run) if self.run else Counter()

    @property
    def may_try(self) -> bool:
        return self.is_due and not self.uncovered

    @property
    def is_trying(self) -> bool:
        if self.run is None:
            is_closed = self.intake_is_closed or self.intake_is_closing
            return self.may_try and self.next_day <= self.now.date() and is_closed
        return self.state == Run.State.TRIAL or (self.state == Run.State.WAITING and not self.needs)

    @property
    def is_ready(self) -> bool:
        """Whether the run could be posted now."""
        return self.state == Run.State.STAGED and self.intake_is_closed

    @property
    def is_posting(self) -> bool:
        by_itself = self.registrar.posts_by_itself and not self.exceptions
        return self.run is not None and self.is_ready and (self.run.cleared_to_post or by_itself)

    @cached_property
    def parts(self) -> Counter[str]:
        if self.run is None or self.state != Run.State.TRIAL:
            return Counter()
        steps = list(self.run.parts.values_list("step", flat=True))
        return Counter(all=len(steps), done=steps.count(Part.Step.DONE))

    @cached_property
    def proposals(self) -> Proposals:
        if self.run is None:
            return Proposals()
        kinds = (PostRun.kind, ReverseRun.kind)
        found = Approval.objects.filter(kind__in=kinds, subject=subject_of(self.trade_date, self.run.pk))
        latest = {each.kind: each for each in found.select_related("proposed_by", "closed_by").order_by("pk")}
        return Proposals(*map(latest.get, kinds))

    @cached_property
    def why_not_reversible(self) -> str | None:
        return why_not_reversible(self.run) if self.run else None

    @property
    def stage(self) -> str:
        """It changes whenever the day's page has to be drawn again."""
        run = self.run and (self.run.pk, self.state, len(self.needs), self.is_posting, bool(self.run.released_at))
        proposals = [each and (each.pk, each.state) for each in self.proposals]
        return repr((self.is_due, self.intake_is_closed, self.is_trying, run, proposals))

    @cached_property
    def steps(self) -> dict[str, Step]:
        is_posted = self.state == Run.State.POSTED
        has_results = is_posted or self.state == Run.State.STAGED
        is_approved = is_posted or bool(self.run and self.run.cleared_to_post)
        trial = _step(is_done=has_results, is_possible=self.may_try and not self.needs)
        post = _step(is_done=is_posted, is_possible=self.is_ready and not self.exceptions)
        steps = {
            "arrivals": _step(is_done=self.intake_is_closed),
            "intake": _step(is_done=self.intake_is_closed, is_possible=self.dealing_is_over),
            "navs": _step(
                is_done=all(each.verified_at for each in self.figures), is_possible=self.trade_date <= self.now.date()
            ),
            "calendar": _step(is_done=not self.uncovered),
            "trial": Step.WORKING if self.is_trying else trial,
            "exceptions": _step(is_done=is_approved or (has_results and not self.exceptions), is_possible=has_results),
            "approval": _step(is_done=is_approved, is_possible=self.is_ready),
            "post": Step.WORKING if self.is_posting else post,
            "release": _step(is_done=bool(self.run and self.run.released_at), is_possible=is_posted),
        }
        if has_results and not self.exceptions:
            steps["approval"] = Step.NOT_NEEDED
        return steps

    # Other days

    @cached_property
    def missed_days(self) -> list[date]:
        """Those whose confirmation date has come, if the first of them should have been posted before today."""
        today = self.now.date()
        return self.calendar.working_days(self.due, today)[:-1] if self.calendar.after(self.due) < today else []

    @cached_property
    def unreleased_days(self) -> list[date]:
        posted = Run.objects.filter(state=Run.State.POSTED, released_at=None).exclude(trade_date=self.trade_date)
        return list(posted.order_by("trade_date").values_list("trade_date", flat=True))
