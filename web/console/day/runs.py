"""A run as the console shows it, read from its stored summary and never from its rows."""

from collections import Counter

from funds.models import Fund
from registry.clearing import Need, decisions_for, needs_of, totals_of
from registry.models import Run

RUNS = Run.objects.exclude(state=Run.State.DISCARDED).select_related("posting").defer("income_splits")
LIVE_RUNS = RUNS.exclude(state=Run.State.REVERSED)


def unmet_needs(run: Run) -> list[Need]:
    """What a person has still to supply. A decision stays on the run's own list until a worker has applied it."""
    if run.state != Run.State.WAITING:
        return []
    decided = decisions_for(run.trade_date, run.large_days.all())
    needs = [need for need in needs_of(run) if need.kind != "decision" or need.subject not in decided]
    undecided = Fund.objects.filter(launch=Fund.Launch.UNDECIDED).values_list("code", flat=True)
    return [need for need in needs if need.kind != "launch" or need.subject in undecided]


def counts_of(run: Run) -> Counter[str]:
    counts: Counter[str] = Counter()
    for total in totals_of(run):
        counts[total.status] += total.applications
        counts["all"] += total.applications
    return counts
