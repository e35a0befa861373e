"""A run: load, decide, stage, post, and release or reverse.

`start_trial` splits a day into parts, workers clear them, `settle` applies the fund-wide steps, and `post_run` makes
the drafts take effect. Beat drives all that through `keep_clearing`; `clear_day` does the same for one day and waits.
"""

from registry.clearing.decisions import decide, rule_on_holder_limit
from registry.clearing.exceptions import RunException, exceptions_of
from registry.clearing.fund_wide import decisions_for
from registry.clearing.needs import Need, needs_of
from registry.clearing.posting import StaleTrial, post_run
from registry.clearing.staged import whole_outflows
from registry.clearing.summary import Total, totals_of
from registry.clearing.tasks import clear_day, keep_clearing, nudge, order_posting, request_trial, run_trial
from registry.clearing.trial import current_run, start_trial
from registry.clearing.undo import release_run, reverse_run, why_not_reversible

__all__ = [
    "Need",
    "RunException",
    "StaleTrial",
    "Total",
    "clear_day",
    "current_run",
    "decide",
    "decisions_for",
    "exceptions_of",
    "keep_clearing",
    "needs_of",
    "nudge",
    "order_posting",
    "post_run",
    "release_run",
    "request_trial",
    "reverse_run",
    "rule_on_holder_limit",
    "run_trial",
    "start_trial",
    "totals_of",
    "whole_outflows",
    "why_not_reversible",
]
