"""A whole run, step by step, in memory. It is slow on purpose: everything is worked out afresh."""

from collections import Counter, defaultdict
from decimal import Decimal

from tests.registry.simulation import arithmetic
from tests.registry.simulation.arithmetic import apportion, r2, shares_for, up2
from tests.registry.simulation.book import DAY, calendar_days, next_working_day, percent, working_day_from, write_table
from tests.registry.simulation.checks import asked_before, reason_to_reject
from tests.registry.simulation.register import Lot, Order, Position

COLUMNS = {
    "confirmations": "trade_date confirm_date distributor id type account class status reason "
    "nav shares amount fee fee_to_fund income net deferred to_class to_shares",
    "lots": "account distributor class start_date matures_on shares",
    "large_days": "trade_date fund base net_redemption requested accepted",
    "dividends": "record_date account distributor class shares method cash reinvested",
    "accrued": "account distributor class accrued",
}


class Reference:
    def __init__(self, book):
        self.book = book
        self.positions = defaultdict(Position)
        self.subscriptions = defaultdict(list)
        self.deferred = []
        self.methods = {}
        self.movements = []
        self.results = {name: [] for name in COLUMNS}
        for row in book.opening:
            lot = Lot(row["shares"], row["start_date"], row["start_date"])
            self.positions[row["account"], row["distributor"], row["class"]].add(lot)
            self.movements.append((lot.start, row["class"], lot.shares))

    def replay(self):
        orders = [Order(row) for row in self.book.applications]
        for day in self.book.days:
            self.clear(day, [order for order in orders if order.day == day])
        self.list_holdings()
        return self

    def write(self, folder):
        folder.mkdir()
        for name, rows in self.results.items():
            write_table(folder / f"{name}.csv", COLUMNS[name], rows)
        return folder

    def clear(self, day, orders):
        self.day, self.next_day, self.new_lots = day, next_working_day(day), []
        before = self.class_totals()
        for each in calendar_days(self.covers_from(), self.next_day):
            self.accrue_income(each)
        self.pay_dividends()
        valid = self.check(self.cancel(orders))
        dealing = [order for order in valid if order.type in ("redeem", "convert", "purchase")]
        self.limit_holders(dealing)
        last_outflows = self.confirm(dealing, self.cut_large_redemptions(dealing))
        self.confirm_others(valid)
        self.redeem_small_balances(last_outflows)
        for key, lot in self.new_lots:
            self.positions[key].add(lot)
        self.carry_income()
        after = self.class_totals()
        self.movements += [(self.next_day, code, after[code] - before[code]) for code in self.book.classes]

    def covers_from(self):
        return self.day

    def class_totals(self):
        totals = Counter()
        for (_, _, code), position in self.positions.items():
            totals[code] += position.shares
        return totals

    def note(self, table, *values):
        self.results[table].append(dict(zip(COLUMNS[table].split(), values, strict=True)))

    def report(self, order, status, reason="", **figures):
        row = {
            column: order.row.get(column) for column in ("distributor", "id", "type", "account", "class", "to_class")
        }
        row |= {"trade_date": self.day, "confirm_date": self.next_day, "status": status, "reason": reason}
        self.results["confirmations"].append(row | figures)

    def earning_classes(self):
        return list(filter(self.book.is_money_market, self.book.classes))

    def accrue_income(self, day):
        for code in self.earning_classes():
            held = [self.positions[key] for key in sorted(self.positions) if key[2] == code]
            earning = [position for position in held if position.shares + position.accrued > 0]
            if bases := [position.shares + position.accrued for position in earning]:
                income = r2(sum(bases) * self.book.incomes[code, day], 10_000)
                for position, part in zip(earning, apportion(income, bases), strict=True):
                    position.accrued += part

    def pay_dividends(self):
        plans = {row["class"]: row["per_10_shares"] for row in self.book.dividends if row["record_date"] == self.day}
        for key, position in self.positions.items():
            account, _, code = key
            if not (cash := r2(position.shares * plans.get(code, 0), 10)):
                continue
            fund = self.book.fund_of[code]
            reinvests = self.methods.get((account, code), fund["dividend_methods"][0]) == "reinvest"
            shares = shares_for(cash, self.book.nav(code, self.day), fund) if reinvests else 0
            self.note("dividends", self.day, *key, position.shares, "reinvest" if shares else "cash", cash, shares)
            if fund.get("reinvested_keep_holding"):
                parts = apportion(shares, [lot.shares for lot in position.lots])
                for parent, part in zip(position.lots, parts, strict=True):
                    self.issue(key, part, parent.start)
            else:
                self.issue(key, shares, self.next_day)

    def issue(self, key, shares, start):
        if shares:
            self.new_lots.append((key, Lot(shares, start, self.next_day)))

    def cancel(self, orders):
        standing = {(order.row["distributor"], order.row["id"]): order for order in orders if order.type != "cancel"}
        for order in sorted((order for order in orders if order.type == "cancel"), key=Order.place):
            key = (order.row["distributor"], order.row["ref"])
            named = standing.get(key)
            if named and named.account == order.account and named.row["submitted_at"] <= order.row["submitted_at"]:
                self.report(standing.pop(key), "cancelled")
                self.report(order, "confirmed")
            else:
                self.report(order, "rejected", "cannot_cancel")
        return list(standing.values())

    def check(self, orders):
        by_account = defaultdict(list)
        orders, self.deferred = sorted(orders + self.deferred, key=Order.place), []
        for order in orders:
            valid = by_account[order.account]
            if not order.is_deferred:
                reason = self.reason_to_reject(order, valid)
            elif self.book.restricted(self.book.fund_of[order.code], "no_redemption", self.day):
                self.deferred.append(order)
                continue
            else:
                position = self.positions[order.source]
                free = min(position.redeemable(self.book, order.code, self.day), position.shares - position.frozen)
                order.shares = min(order.shares, free - asked_before(order, valid))
                reason = None if order.shares > 0 else self.why_nothing_is_left(order, valid)
            if reason:
                self.report(order, "rejected", reason)
            else:
                valid.append(order)
        return [order for order in orders if order in by_account[order.account]]

    def why_nothing_is_left(self, order, valid):
        return "insufficient_shares"

    def reason_to_reject(self, order, valid):
        return reason_to_reject(order, valid, self)

    def price_inflow(self, order):
        subscribes = order.type == "subscribe"
        tiers = self.book.classes[order.code].get("subscription_fee" if subscribes else "purchase_fee", [])
        net = arithmetic.net_of_entry_fee(tiers, order.amount, order.discount)
        figures = {"amount": order.amount, "fee": order.amount - net, "net": net}
        if subscribes:
            interest = order.row["interest"] or 0
            return figures | {"nav": 1, "shares": net + interest, "income": interest}
        nav = self.book.nav(order.code, self.day)
        return figures | {"nav": nav, "shares": shares_for(net, nav, self.book.fund_of[order.code])}

    def take_outflow(self, order, shares, position, converts):
        book, nav = self.book, self.book.nav(order.code, self.day)
        source = book.classes[order.code]
        taken = position.take(shares, position.redeemable_lots(book, order.code, self.day))
        fees = [arithmetic.exit_fee(source, r2(part * nav), (self.next_day - lot.start).days) for lot, part in taken]
        amount, fee, income = r2(shares * nav), sum(fee for fee, _ in fees), 0
        if converts:
            paid, due = (
                arithmetic.conversion_entry_fee(terms, amount, fee, order.discount)
                for terms in (source, book.classes[order.to_code])
            )
            fee += max(due - paid, 0)
        if shares and not position.shares:
            income = max(position.accrued, fee - amount)
            position.accrued -= income
        net = amount - fee + income
        figures = {"nav": nav, "shares": shares, "amount": amount, "fee": fee, "income": income, "net": net}
        if converts:
            figures["to_shares"] = shares_for(net, book.nav(order.to_code, self.day), book.fund_of[order.to_code])
        return figures | {"fee_to_fund": sum(to_fund for _, to_fund in fees)}

    def flows_if_whole(self, dealing):
        """(order, fund code, signed shares) for each leg of each order."""
        positions = {order.source: self.positions[order.source].copy() for order in dealing}
        flows = []
        for order in dealing:
            if order.is_outflow:
                figures = self.take_outflow(order, order.shares, positions[order.source], order.is_inflow)
                flows.append((order, self.book.fund_of[order.code]["code"], -order.shares))
            if order.is_inflow:
                shares = figures["to_shares"] if order.is_outflow else self.price_inflow(order)["shares"]
                flows.append((order, self.book.fund_of[order.to_code]["code"], shares))
        return flows

    def limit_holders(self, dealing):
        while order := self.next_over_holder_limit(dealing):
            dealing.remove(order)
            self.report(order, "rejected", "holder_limit")

    def next_over_holder_limit(self, dealing):
        flows = self.flows_if_whole(dealing)
        for fund in sorted(self.book.funds, key=lambda fund: fund["code"]):
            last = {
                each.account: each for each in dealing if each.is_inflow and self.book.fund_of[each.to_code] is fund
            }
            if not last or "max_holder" not in fund:
                continue
            holdings = Counter()
            for (account, _, code), position in self.positions.items():
                holdings[account] += position.shares if self.book.fund_of.get(code) is fund else 0
            for order, code, shares in flows:
                holdings[order.account] += shares if code == fund["code"] else 0
            largest = min(last, key=lambda account: (-holdings[account], account))
            if holdings[largest] >= percent(fund["max_holder"]) * holdings.total():
                return last[largest]
        return None

    def cut_large_redemptions(self, dealing):
        """The shares accepted of each outflow."""
        accepted = {order: order.shares for order in dealing if order.is_outflow}

        def cut(orders, ceiling):
            if sum(weights := [accepted[order] for order in orders]) > ceiling:
                accepted.update(zip(orders, apportion(ceiling, weights), strict=True))

        flows, close = self.flows_if_whole(dealing), working_day_from(self.day - DAY, -DAY)
        for fund in self.book.funds:
            base = sum(shares for on, code, shares in self.movements if on <= close and self.book.fund_of[code] is fund)
            net = -sum(shares for _, code, shares in flows if code == fund["code"])
            threshold = percent(fund.get("large_redemption", "10%"))
            if net <= threshold * base:
                continue
            outflows = [order for order in accepted if self.book.fund_of[order.code] is fund]
            decision = self.book.decisions[fund["code"], self.day]
            if decision["defer_holder_excess"] == "yes":
                for account in {order.account for order in outflows}:
                    cut([order for order in outflows if order.account == account], up2(threshold * base))
            if decision["accept"] != "all":
                cut(outflows, up2(percent(decision["accept"]) * base))
            requested, granted = sum(order.shares for order in outflows), sum(accepted[order] for order in outflows)
            self.note("large_days", self.day, fund["code"], base, net, requested, granted)
        return accepted

    def confirm(self, dealing, accepted):
        """Gives each position's last outflow that confirmed any shares."""
        last_outflows = {}
        for order in dealing:
            if not order.is_outflow:
                figures = self.price_inflow(order)
                self.report(order, "confirmed", **figures)
                self.issue(order.target, figures["shares"], self.next_day)
                continue
            figures = self.take_outflow(order, accepted[order], self.positions[order.source], order.is_inflow)
            self.issue(order.target, figures.get("to_shares"), self.next_day)
            if accepted[order]:
                last_outflows[order.source] = order
            rest = order.shares - accepted[order]
            if rest and order.type == "redeem" and order.row["if_large"] != "cancel":
                figures["deferred"], order.shares, order.is_deferred = rest, rest, True
                self.deferred.append(order)
            self.report(order, *(("partial", "large_redemption") if rest else ("confirmed",)), **figures)
        return last_outflows

    def confirm_others(self, valid):
        for order in valid:
            if order.type == "subscribe":
                self.subscriptions[order.account].append(order)
            elif order.type == "dividend_method":
                self.methods[order.account, order.code] = order.row["method"]
                self.report(order, "confirmed")
        for waiting in self.subscriptions.values():
            for order in sorted(waiting, key=Order.place):
                if self.book.fund_of[order.code]["effective"] == self.next_day:
                    figures = self.price_inflow(order)
                    self.report(order, "confirmed", trade_date=order.day, **figures)
                    self.issue(order.target, figures["shares"], self.next_day)
                    waiting.remove(order)

    def redeem_small_balances(self, last_outflows):
        spared = {order.source for order in self.deferred} | {key for key, _ in self.new_lots}
        for key, order in last_outflows.items():
            position = self.positions[key]
            is_small = 0 < position.shares < Decimal(self.book.classes[order.code]["min_balance"])
            if (
                is_small
                and key not in spared
                and not position.frozen
                and position.redeemable(self.book, order.code, self.day) == position.shares
            ):
                figures = self.take_outflow(order, position.shares, position, converts=False)
                self.report(order, "confirmed", type="forced_redeem", to_class="", **figures)

    def carry_income(self):
        month_ends = self.next_day.month != self.covers_from().month
        carrying = [
            code for code in self.earning_classes() if month_ends or self.book.fund_of[code]["carry"] == "daily"
        ]
        for (_, _, code), position in self.positions.items():
            if position.lots and position.accrued and code in carrying:
                if position.accrued > 0:
                    position.lots[0].shares += position.accrued
                    position.accrued = 0
                else:
                    position.accrued += sum(part for _, part in position.take(-position.accrued, position.lots))

    def list_holdings(self):
        for key, position in self.positions.items():
            for start in {lot.start for lot in position.lots}:
                shares = sum(lot.shares for lot in position.lots if lot.start == start)
                self.note("lots", *key, start, self.book.maturity(key[2], start), shares)
            if position.accrued:
                self.note("accrued", *key, position.accrued)
