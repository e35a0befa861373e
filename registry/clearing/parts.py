"""Clear one part of a run. A part is one transaction, so a worker that dies leaves it to the next."""

from collections import defaultdict
from decimal import Decimal
from typing import Any

from django.db import transaction

from core.db import bulk_work, execute
from registry.clearing.inputs import Inputs, read_inputs
from registry.clearing.load import Scope, load_holders, load_orders
from registry.clearing.stage import stage, unstage
from registry.clearing.steps import log_step
from registry.clearing.summary import summarise_part
from registry.ledger import use_indexes
from registry.models import Part, Run
from registry.models.postings import row_ids
from registry.rules.account import Clearer
from registry.rules.day import MissingNav
from registry.rules.fund_wide import Buyer, Flows, tally
from registry.rules.orders import Rulings


@transaction.atomic
def clear_next_part(run_id: int) -> bool:
    """Clear a part that nobody else is on, if there is one."""
    waiting = Part.objects.filter(run=run_id, run__state=Run.State.TRIAL).exclude(step=Part.Step.DONE)
    part = waiting.select_related("run").select_for_update(skip_locked=True, of=["self"]).order_by("number").first()
    if part is None:
        return False
    # A part that a crash undoes is cleared again, and the commit that posts the run waits for all before it.
    execute("SET LOCAL synchronous_commit = off")
    inputs = read_inputs(part.run.trade_date)
    if part.run.inputs.startswith(inputs.digest):
        clear_part(part, inputs.with_income_splits(part.run))
        log_step(part.run, "cleared", f"part {part.number + 1} of {part.run.part_count}")
    else:
        part.step, part.report = Part.Step.DONE, {"stale": True}
        part.save()
    return True


def clear_part(part: Part, inputs: Inputs) -> None:
    use_indexes()
    with bulk_work():
        _clear(part, inputs)
    part.step = Part.Step.DONE
    part.save(update_fields=["step", "report", "rulings"])


def _clear(part: Part, inputs: Inputs) -> None:
    is_whole = part.step == Part.Step.WHOLE
    only = None if is_whole else sorted({account for _id, account, _shares in part.rulings["accepted_shares"]})
    scope = Scope(part.first_account, part.stop_account, only)
    orders = load_orders(inputs, scope)
    holders = load_holders(inputs, scope, orders)

    clearer = Clearer(inputs.day, _rulings(part))
    outcomes = clearer.results.outcomes
    flows: dict[str, Flows] = defaultdict(Flows)
    missing_navs = set()
    for account in sorted(holders):
        holder, first_outcome = holders[account], len(outcomes)
        try:
            clearer.clear(holder, orders.get(account, []))
        except MissingNav as missing:
            missing_navs.add(str(missing))
            continue
        if is_whole and len(outcomes) > first_outcome:
            tally(flows, inputs.day, holder, outcomes[first_outcome:])
    if missing_navs:
        part.report = {"missing_navs": sorted(missing_navs)}
        return

    ids = row_ids(part.run_id, part.number)
    if part.report:
        unstage(ids, None if is_whole else holders)
    # The accounts that are cleared again take their ids from the second half, clear of the rows that stay.
    half = len(ids) // 2
    stage(part.run_id, ids[:half] if is_whole else ids[half:], inputs.day, clearer.results)
    if is_whole:
        part.report = {"flows": {fund: _plain(each) for fund, each in flows.items()}}
    part.report |= summarise_part(ids, inputs.day.classes)


def flows_by_account(part: Part, inputs: Inputs, only: list[str] | None) -> dict[str, dict[str, Flows]]:
    """What each account adds to each fund's flows under the part's rulings. Nothing is written."""
    use_indexes()
    orders = load_orders(inputs, Scope(part.first_account, part.stop_account, only))
    rulings, found = _rulings(part), {}
    for account, holder in load_holders(inputs, Scope(only=list(orders)), orders).items():
        clearer = Clearer(inputs.day, rulings)
        clearer.clear(holder, orders[account])
        found[account] = flows = defaultdict[str, Flows](Flows)
        tally(flows, inputs.day, holder, clearer.results.outcomes)
    return dict(found)


def _rulings(part: Part) -> Rulings:
    shares, amounts = (
        {application: Decimal(accepted) for application, _account, accepted in part.rulings.get(name, [])}
        for name in ("accepted_shares", "accepted_amounts")
    )
    return Rulings(set(part.rulings.get("over_holder_limit", [])), shares, amounts)


def reported_flows(part: Part) -> dict[str, Flows]:
    return {
        fund: Flows(Decimal(shares_out), Decimal(shares_in), buyer and Buyer(buyer[0], Decimal(buyer[1]), buyer[2]))
        for fund, (shares_out, shares_in, buyer) in part.report["flows"].items()
    }


def _plain(flows: Flows) -> list[Any]:
    buyer = flows.largest_buyer
    return [
        str(flows.shares_out),
        str(flows.shares_in),
        buyer and [buyer.account, str(buyer.shares), buyer.last_inflow],
    ]
