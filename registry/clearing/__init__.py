"""A run: load, decide, stage, post.

`start_trial` splits a day into parts, workers clear them, `settle` applies the fund-wide steps, and `post_run` makes
the drafts take effect. Beat drives all that through `keep_clearing`; `clear_day` does the same for one day and waits.
"""

from registry.clearing.decisions import decide
from registry.clearing.fund_wide import decisions_for
from registry.clearing.needs import Need, needs_of
from registry.clearing.posting import StaleTrial, post_run
from registry.clearing.summary import Total, totals_of
from registry.clearing.tasks import clear_day, keep_clearing, nudge, run_trial
from registry.clearing.trial import current_run, start_trial

__all__ = [
    "Need",
    "StaleTrial",
    "Total",
    "clear_day",
    "current_run",
    "decide",
    "decisions_for",
    "keep_clearing",
    "needs_of",
    "nudge",
    "post_run",
    "run_trial",
    "start_trial",
    "totals_of",
]
