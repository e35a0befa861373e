"""The auditor's own register: the reference, taught what a book can't hold, and keeping a dated history."""

from collections import Counter
from decimal import Decimal
from typing import NamedTuple

from tests.registry.simulation.book import next_working_day
from tests.registry.simulation.checks import asked_before
from tests.registry.simulation.reference import Reference
from tests.registry.simulation.register import Lot


class Event(NamedTuple):
    """`money` is what went into the holding once fees were paid, and below zero what came out before them."""

    day: object
    key: tuple
    kind: str
    shares: Decimal
    money: Decimal = 0
    fee: Decimal = 0


class Cleared(NamedTuple):
    trade_date: object
    confirmed_on: object
    confirmations: list
    dividends: list
    balances: dict


class Books(Reference):
    def __init__(self, book, diary):
        super().__init__(book)
        self.diary, self.frozen_accounts = diary, set()
        self.next_day = book.days[0]
        self.runs, self.changes, self.marked = [], [], {}
        self.events = []
        for key, position in self.positions.items():
            self.events += [Event(lot.start, key, "opening", lot.shares) for lot in position.lots]
        self.changes = [(each.day, each.key, each.shares, 0) for each in self.events]
        self.marked = self.balances()

    def balances(self):
        return {key: (position.shares, position.accrued) for key, position in self.positions.items()}

    def mark(self, day):
        """Date whatever has changed since the last mark."""
        now = self.balances()
        for key, (shares, accrued) in now.items():
            if (shares, accrued) != (before := self.marked.get(key, (0, 0))):
                self.changes.append((day, key, shares - before[0], accrued - before[1]))
        self.marked = now

    def has_stopped(self, code, day):
        return code in self.book.fund_of and day > self.diary.last_dealing_days.get(self.fund_code(code), day)

    def fund_code(self, code):
        return self.book.fund_of[self.diary.side_classes.get(code, code)]["code"]

    def clear_run(self, day, orders):
        self.first_day, self.results = self.next_day, {name: [] for name in self.results}
        self.clear(day, orders)
        self.change_classes()
        self.mark(self.next_day)
        run = Cleared(day, next_working_day(day), *map(self.results.get, ("confirmations", "dividends")), self.marked)
        self.events += _events_of(run)
        self.runs.append(run)
        return run

    def covers_from(self):
        return min(self.first_day, self.day)

    def earning_classes(self):
        return [code for code in super().earning_classes() if not self.has_stopped(code, self.day)]

    def accrue_income(self, day):
        super().accrue_income(day)
        self.mark(day)

    def check(self, orders):
        for order in [each for each in self.deferred if self.has_stopped(each.code, self.day)]:
            self.deferred.remove(order)
            self.report(order, "rejected", "wound_up")
        return super().check(orders)

    def why_nothing_is_left(self, order, valid):
        if self.positions[order.source].redeemable(self.book, order.code, self.day) <= asked_before(order, valid):
            return "insufficient_shares"
        return "frozen_account" if order.account in self.frozen_accounts else "frozen_shares"

    def reason_to_reject(self, order, valid):
        codes, known = {order.code, order.to_code}, self.book.classes.keys() | self.diary.side_classes.keys()
        if order.row.get("is_unpaid"):
            return "unpaid"
        if order.account in self.book.accounts and codes <= known:
            if codes & self.diary.side_classes.keys():
                return "side_pocket"
            if any(self.has_stopped(code, self.day) for code in codes):
                return "wound_up"
            if order.account in self.frozen_accounts:
                return "frozen_account"
        reason = super().reason_to_reject(order, valid)
        if reason == "insufficient_shares" and not self.positions[order.source].shares:
            others = [other for pair in self.pairs() if order.code in pair for other in pair]
            if any(self.positions[*order.source[:2], code].shares for code in others):
                return "class_changed"
        return reason

    def confirm_others(self, valid):
        for order in valid:
            if order.type == "subscribe":
                self.report(order, "accepted", applied=order.amount)
        for waiting in self.subscriptions.values():
            for order in list(waiting):
                fund = self.book.fund_of[order.code]
                if fund["code"] in self.diary.failed_offerings and fund["effective"] == self.next_day:
                    refund = order.amount + (order.row["interest"] or 0)
                    self.report(order, "rejected", "offering_failed", refund=refund)
                    waiting.remove(order)
        for code in self.diary.failed_offerings:
            self.book.fund_of[code]["purchases_from"] = self.day.max
        super().confirm_others(valid)

    def carry_income(self):
        before = self.balances()
        super().carry_income()
        for key, (shares, _) in self.balances().items():
            if carried := shares - before[key][0]:
                self.events.append(Event(self.next_day, key, "carry", carried))

    def pairs(self):
        return [(code, terms["upgrade_to"]) for code, terms in self.book.classes.items() if "upgrade_to" in terms]

    def change_classes(self):
        for lower, higher in self.pairs():
            threshold = Decimal(self.book.classes[lower]["upgrade_at"])
            for holder in [] if self.has_stopped(lower, self.day) else sorted({key[:2] for key in self.positions}):
                low, high = (*holder, lower), (*holder, higher)
                below, above = self.positions[low].shares, self.positions[high].shares
                if below >= threshold or (below and above < threshold <= below + above):
                    self.change_class(low, high)
                elif 0 < above < threshold:
                    self.change_class(high, low)

    def change_class(self, source, target):
        is_deferred = any(order.source == source for order in self.deferred)
        if not (is_deferred or self.positions[source].frozen):
            self.move(source, target, self.positions[source].shares, self.next_day, "class")

    def move(self, source, target, shares, day, kind):
        """The oldest lots go first and keep their dates. The income goes with the last share."""
        giver, receiver = self.positions[source], self.positions[target]
        for lot, part in giver.take(shares, giver.lots):
            receiver.add(Lot(part, lot.start, lot.registered))
        if not giver.shares:
            giver.accrued, receiver.accrued = 0, receiver.accrued + giver.accrued
        self.events += [Event(day, source, f"{kind}_out", -shares), Event(day, target, f"{kind}_in", shares)]
        self.mark(day)

    def adjust(self, cause, day, lines, lots):
        """`lines` are (key, shares, accrued, cash), and `lots` those that each key is left with."""
        for key, shares, accrued, cash in lines:
            self.positions[key].lots = [Lot(*each) for each in lots.get(key, [])]
            self.positions[key].accrued += accrued
            self.events.append(Event(day, key, cause, shares, -cash))
            if key[2] in self.book.classes:
                self.movements.append((day, key[2], shares))
        self.mark(day)

    def balances_on(self, account, day):
        shares, accrued = Counter(), Counter()
        for on, key, more_shares, more_accrued in self.changes:
            if key[0] == account and on <= day:
                shares[key] += more_shares
                accrued[key] += more_accrued
        return {key: (shares[key], accrued[key]) for key in shares}


def key_of(row, column="class"):
    return row["account"], row["distributor"], row[column]


def _events_of(run):
    day = run.confirmed_on
    for row in run.dividends:
        if row["method"] == "cash":
            yield Event(run.trade_date, key_of(row), "cash_dividend", 0, -row["cash"])
        else:
            yield Event(day, key_of(row), "reinvest", row["reinvested"])
    for row in run.confirmations:
        if "net" not in row:
            continue
        if row["type"] in ("purchase", "subscribe"):
            yield Event(day, key_of(row), row["type"], row["shares"], row["net"], row["fee"])
        elif row["shares"]:
            kind = "convert_out" if row["type"] == "convert" else row["type"]
            yield Event(day, key_of(row), kind, -row["shares"], -row["net"] - row["fee"], row["fee"])
            if row["type"] == "convert":
                yield Event(day, key_of(row, "to_class"), "convert_in", row["to_shares"], row["net"])
