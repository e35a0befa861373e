"""What really happened, counted from the auditor's books and the register, and not from what was tried."""

from collections import Counter
from dataclasses import dataclass, field

from tests.soak.simulation.crashes import PLACES, WAYS

STORED = {
    "run discarded": "registry_run WHERE state = 'discarded'",
    "run reversed": "registry_run WHERE state = 'reversed'",
    "large redemption": "registry_largeday JOIN registry_run ON posting_id = run_id WHERE state = 'posted'",
    "shares frozen": "registry_freeze WHERE position_id IS NOT NULL",
    "account frozen": "registry_freeze WHERE position_id IS NULL",
    "freeze lifted": "registry_freeze WHERE lifted_on IS NOT NULL",
    "frozen cash released": "custody_cashitem WHERE kind = 'released' AND side = 'frozen'",
    "transfer by court order": "registry_transfer WHERE freeze_id IS NOT NULL",
    "transfer by file": "registry_transfer WHERE evidence = ''",
    "instalment": "registry_instalment",
    "file taken in": "registry_exchangefile WHERE state = 'taken'",
    "file sent out": "registry_exchangefile WHERE direction = 'out'",
}
# What even a short simulation must come to.
EVENTS = (
    *("purchase", "redeem", "convert_in", "subscribe", "order cancelled", "order rejected", "redemption deferred"),
    *("large redemption", "cash_dividend", "carry", "class_in", "transfer_in", "shares frozen"),
    *("instalment", "file taken in", "file sent out", "settlement made", "day closed", "nav_error"),
    *("side_pocket_opened", "side_pocket_paid", "liquidation_paid", "liquidation_closed"),
)
FAULTS = (
    *(f"{way} {place}" for way in WAYS for place in PLACES),
    *("task lost", "task late", "task repeated", "task out of order", "run discarded", "run reversed"),
    *("crash in a request", "crash in registry.keep_clearing", "crash in registry.keep_exchanging"),
)
# And a long one.
RARER_EVENTS = (
    *("reinvest", "forced_redeem", "account frozen", "freeze lifted", "frozen cash released", "side_pocket_closed"),
    *("transfer by court order", "transfer by file", "correction's case settled", "statement issued by beat"),
    *("day closed ahead", "day closed under a posted run", "day closed under a released run"),
    *(f"rejected as {reason}" for reason in ("unpaid", "frozen_shares", "frozen_account", "class_changed")),
    *(f"rejected as {reason}" for reason in ("side_pocket", "wound_up", "holder_limit", "offering_failed")),
)
RARER_FAULTS = (
    *("file sent twice", "batch sent twice", "run held back for a day"),
    *(f"crash in {task}" for task in ("registry.work_on_run", "registry.keep_plans", "custody.keep_settling")),
)


@dataclass
class Tally:
    seeds: list = field(default_factory=list)
    days: int = 0
    events: Counter = field(default_factory=Counter)
    faults: Counter = field(default_factory=Counter)

    def add(self, seed, world, follower):
        books = follower.books
        self.seeds.append(seed)
        self.days += len(books.runs)
        self.events += world.events + Counter(each.kind for each in books.events if each.kind != "opening")
        self.faults += world.faults
        for row in (row for run in books.runs for row in run.confirmations):
            self.events[f"order {row['status']}"] += 1
            self.events["redemption deferred"] += "deferred" in row
            if row["status"] == "rejected":
                self.events[f"rejected as {row['reason']}"] += 1
        for kind, rows in STORED.items():
            [(count,)] = follower.query(f"SELECT count(*) FROM {rows}")
            (self.faults if kind in FAULTS else self.events)[kind] += count

    def missing(self, *, rarer_too=False):
        events, faults = (EVENTS + RARER_EVENTS, FAULTS + RARER_FAULTS) if rarer_too else (EVENTS, FAULTS)
        return [kind for kind in events if not self.events[kind]] + [kind for kind in faults if not self.faults[kind]]

    def __str__(self):
        lines = [f"Seeds: {', '.join(map(str, self.seeds))}", f"Days cleared: {self.days}"]
        for title, counts in (("Events", self.events), ("Faults", self.faults)):
            lines += [f"{title}:", *(f"{count:>9,}  {kind}" for kind, count in sorted(counts.items()) if count)]
        return "\n".join(lines)
