"""A run as the console shows it, read from its stored summary and never from its rows."""

from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from funds.operations import terms_on
from registry.choices import Business, Reason, Status
from registry.clearing import Need, decisions_for, needs_of, totals_of
from registry.models import Decision, LargeDay, Part, Run
from web.console.forms import DecisionForm
from web.outcomes import class_names


@dataclass(frozen=True)
class LargeRedemption:
    figures: LargeDay
    threshold: Decimal
    decision: Decision | None
    form: DecisionForm

    @property
    def part_of_base(self) -> Decimal | None:
        return round(self.figures.net_redemption / self.figures.base, 4) if self.figures.base else None


def unmet_needs(run: Run) -> list[Need]:
    """What a person has still to supply. A decision stays on the run's own list until a worker has applied it."""
    if run.state != Run.State.WAITING:
        return []
    decided = decisions_for(run.trade_date, run.large_days.all())
    return [need for need in needs_of(run) if need.kind != "decision" or need.subject not in decided]


def progress_of(run: Run) -> dict[str, Any]:
    """`stage` changes whenever a page that shows the run has to be drawn again."""
    needs = unmet_needs(run)
    steps = list(run.parts.values_list("step", flat=True)) if run.state == Run.State.TRIAL else []
    return {
        "run": run,
        "needs": needs,
        "stage": f"{run.state}-{len(needs)}",
        "is_working": run.state == Run.State.TRIAL or (run.state == Run.State.WAITING and not needs),
        "parts": len(steps),
        "parts_done": steps.count(Part.Step.DONE),
    }


def counts_of(run: Run) -> Counter[str]:
    counts: Counter[str] = Counter()
    for total in totals_of(run):
        counts[total.status] += total.applications
        counts["all"] += total.applications
    return counts


def results_of(run: Run) -> list[dict[str, Any]]:
    names = class_names()
    return [
        total._asdict()
        | {
            "class_name": names.get(total.share_class, ""),
            "get_type_display": Business(total.type).label,
            "get_status_display": Status(total.status).label,
            "get_reason_display": total.reason and Reason(total.reason).label,
        }
        for total in totals_of(run)
    ]


def large_redemptions(run: Run) -> list[LargeRedemption]:
    days = list(run.large_days.select_related("fund").order_by("fund_id"))
    if not days:
        return []
    terms = terms_on(run.trade_date)
    decisions = decisions_for(run.trade_date, days)
    return [
        LargeRedemption(
            day, terms[day.fund_id].large_redemption, decisions.get(day.fund_id), DecisionForm(prefix=day.fund_id)
        )
        for day in days
    ]
