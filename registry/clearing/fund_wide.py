"""Between the rounds of a trial: apply the single-holder limit, caps and large redemptions, then call it staged.

Each part first clears its accounts as if nothing fund-wide stood in the way, which on most days is so. Only what
these steps then touch is cleared again.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from operator import mul

from django.db import transaction

from core.db import bulk_work
from funds.terms import FundTerms
from registry import ledger
from registry.clearing import summary
from registry.clearing.caps import cut_to_caps
from registry.clearing.exceptions import find_exceptions
from registry.clearing.inputs import Inputs, read_inputs
from registry.clearing.needs import Need, needs_of, wait
from registry.clearing.parts import clear_part, flows_by_account, reported_flows
from registry.clearing.staged import whole_outflows
from registry.clearing.steps import log_step
from registry.models import Decision, LargeDay, Part, Run
from registry.rules.day import MissingNav
from registry.rules.fund_wide import Flows, accept_outflows, is_large_redemption, over_holder_limit
from registry.rules.orders import Order


@transaction.atomic
def settle(run_id: int) -> int:
    """Take a run a step on, once all its parts are done. Gives the number of parts that must be cleared again."""
    run = Run.objects.select_for_update(no_key=True).filter(pk=run_id, state__in=["trial", "waiting"]).first()
    if run is None or any(need.kind != "decision" for need in needs_of(run)):
        return 0
    if run.parts.exclude(step=Part.Step.DONE).exists():
        return 0
    parts = list(run.parts.order_by("number"))
    inputs = read_inputs(run.trade_date)
    if not run.inputs.startswith(inputs.digest) or any("stale" in part.report for part in parts):
        run.state = Run.State.DISCARDED
        run.save(update_fields=["state"])
        log_step(run, "discarded")
        return 0
    if missing := sorted({code for part in parts for code in part.report.get("missing_navs", [])}):
        wait(run, [Need("nav", code, str(run.trade_date)) for code in missing])
        return 0

    if not run.large_days.exists():
        flows = _apply_holder_limit(parts, inputs.with_income_splits(run))
        if inputs.day.caps and not run.capped_days.exists():
            try:
                with transaction.atomic(), bulk_work():
                    _rule(parts, "accepted_amounts", cut_to_caps(run, inputs.day), Part.Step.WHOLE)
            except MissingNav as missing_nav:
                wait(run, [Need("nav", str(missing_nav), str(run.trade_date))])
                return 0
            # A large redemption is judged on the purchases that the caps leave.
            if reopened := _reopen(parts):
                return reopened
        _find_large_days(run, inputs, flows)
    run.summary = summary.merge_totals([part.report for part in parts])
    run.exceptions = find_exceptions(run, inputs.day)
    run.save(update_fields=["summary", "exceptions"])

    undecided = list(run.large_days.filter(accepted=None).order_by("fund_id"))
    decisions = decisions_for(run.trade_date, undecided)
    if needs := [
        Need("decision", day.fund_id, str(run.trade_date)) for day in undecided if day.fund_id not in decisions
    ]:
        wait(run, needs)
        return 0
    with bulk_work():
        for large_day in undecided:
            _cut(large_day, decisions[large_day.fund_id], inputs.day.funds[large_day.fund_id], parts)
    if not (reopened := _reopen(parts)):
        summary.store_movements(run, [part.report for part in parts])
        log_step(run, "staged")
    run.state, run.waits_for = Run.State.TRIAL if reopened else Run.State.STAGED, []
    run.save(update_fields=["state", "waits_for"])
    return reopened


def _rule(parts: list[Part], name: str, cuts: Iterable[tuple[Order, Decimal]], step: Part.Step) -> None:
    for order, accepted in cuts:
        part = _part_of(order.account, parts)
        part.rulings.setdefault(name, []).append([order.id, order.account, str(accepted)])
        part.step = step


def _reopen(parts: list[Part]) -> int:
    reopened = [part for part in parts if part.step != Part.Step.DONE]
    for part in reopened:
        part.save(update_fields=["step", "rulings"])
    return len(reopened)


def decisions_for(trade_date: date, large_days: Iterable[LargeDay]) -> dict[str, Decision]:
    """By fund, the decisions that were made for these figures."""
    requested = {each.fund_id: each.requested for each in large_days}
    decisions = Decision.objects.filter(trade_date=trade_date, fund__in=requested)
    return {each.fund_id: each for each in decisions if each.requested in (None, requested[each.fund_id])}


def _part_of(account: str, parts: list[Part]) -> Part:
    return parts[bisect_right(parts, account, key=lambda part: part.first_account) - 1]


def _apply_holder_limit(parts: list[Part], inputs: Inputs) -> dict[str, Flows]:
    """Reject inflows one at a time. A part in which one falls is followed account by account, then cleared again."""
    shares_before = ledger.fund_shares()
    followed: dict[Part, dict[str, dict[str, Flows]]] = {}
    while True:
        flows: dict[str, Flows] = defaultdict(Flows)
        for part in parts:
            for tallied in followed[part].values() if part in followed else [reported_flows(part)]:
                for fund, each in tallied.items():
                    flows[fund].add(each.shares_out, each.shares_in, each.largest_buyer)
        buyer = over_holder_limit(inputs.day.funds, shares_before, flows)
        if buyer is None:
            break
        part = _part_of(buyer.account, parts)
        part.rulings.setdefault("over_holder_limit", []).append(buyer.last_inflow)
        only = [buyer.account] if part in followed else None
        followed.setdefault(part, {}).update(flows_by_account(part, inputs, only))
    for part in followed:
        part.step = Part.Step.WHOLE
        clear_part(part, inputs)
    return flows


def large_redemption_bases(trade_date: date, inputs: Inputs) -> dict[str, Decimal]:
    return ledger.fund_shares(at_close_of=inputs.calendar.before(trade_date))


def _find_large_days(run: Run, inputs: Inputs, flows: dict[str, Flows]) -> None:
    bases = large_redemption_bases(run.trade_date, inputs)
    for fund, flow in flows.items():
        base = bases.get(fund, Decimal(0))
        if is_large_redemption(flow.net_redemption, base, inputs.day.funds[fund].large_redemption):
            run.large_days.create(
                fund_id=fund, base=base, net_redemption=flow.net_redemption, requested=flow.shares_out
            )


def _cut(large_day: LargeDay, decision: Decision, fund: FundTerms, parts: list[Part]) -> None:
    outflows = whole_outflows(large_day.run_id, fund)
    of_class = fund.weights
    weights = [of_class[order.share_class] for order in outflows]
    accepted = accept_outflows(
        [(order.account, order.quantity) for order in outflows],
        base=large_day.base,
        threshold=fund.large_redemption,
        accept=decision.accept,
        defer_holder_excess=decision.defer_holder_excess,
        weights=weights,
    )
    cuts = ((order, shares) for order, shares in zip(outflows, accepted, strict=True) if shares != order.quantity)
    _rule(parts, "accepted_shares", cuts, Part.Step.CUT)
    large_day.accepted = sum(map(mul, accepted, weights), Decimal(0))
    large_day.save(update_fields=["accepted"])
