"""A seeded book with awkward terms. Few accounts and few distinct figures make ties and edge cases common."""

import json
import random
from datetime import date, datetime, time
from decimal import Decimal

from tests.registry.simulation.arithmetic import r2
from tests.registry.simulation.book import DAY, Book, calendar_days, next_working_day, working_day_from, write_table
from tests.registry.simulation.reference import Reference
from tests.registry.simulation.register import Order

# Each is followed by a month's end, and most by a long closure.
FIRST_DAYS = [date(2024, 1, 29), date(2024, 9, 23), date(2025, 1, 20), date(2025, 4, 23), date(2024, 12, 24)]
ACCOUNTS = ["1", "10", "2", "007", "A", "a", "B9"]
DISTRIBUTORS = ["000", "10", "9"]
INVESTORS = ["individual", "institution", "product"]
FIGURES = ["0.01", "0.99", "1.00", "9.99", "10.00", "100.00", "100.00", "333.33", "1000.00", "1000.00", "5000.00"]
TIMES = [time(9, 30), time(10), time(10), time(10), time(14, 59, 59)]
COLUMNS = {
    "accounts": "account name investor_type",
    "opening": "account distributor class shares start_date",
    "navs": "date class nav",
    "income": "date class per_10k",
    "dividends": "class record_date per_10_shares",
    "restrictions": "fund from to kind limit",
    "decisions": "date fund accept defer_holder_excess",
    "applications": "distributor id submitted_at account type class amount shares to_class discount if_large method "
    "interest ref",
}


def generate_book(folder, seed, days=12):
    """Write a book that `mingce replay` takes too, and give it."""
    Generator(folder, seed, days).write()
    return Book(folder)


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_toml(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return str(value) if isinstance(value, date) else json.dumps(value)


class Generator:
    def __init__(self, folder, seed, days):
        self.folder, self.random = folder, random.Random(seed)
        self.days = [self.pick(*FIRST_DAYS)]
        while len(self.days) < days:
            self.days.append(next_working_day(self.days[-1]))
        self.rows = {name: [] for name in COLUMNS}
        self.serials = self.random.sample(range(1, 100_000), 100 * days)

    def pick(self, *choices):
        return self.random.choice(choices)

    def chance(self, probability):
        return self.random.random() < probability

    def add(self, table, *values):
        self.rows[table].append(dict(zip(COLUMNS[table].split(), values, strict=True)))

    def write_funds(self):
        (self.folder / "funds").mkdir(parents=True)
        (self.folder / "book.toml").write_text(f"first_day = {self.days[0]}\nlast_day = {self.days[-1]}\n")
        for account in ACCOUNTS:
            self.add("accounts", account, f"Simulated {account}", self.pick("individual", *INVESTORS))
        for number, kind in enumerate(["bond", "money-market", self.pick("mixed", "money-market"), "equity"]):
            fund = self.fund(f"00{number}", kind, is_new=number == 3)
            text = "".join(f"{key} = {_toml(value)}\n" for key, value in fund.items())
            (self.folder / f"funds/{fund['code']}.toml").write_text(text)
            self.add_fund_events(fund)
            for share_class in fund["class"]:
                self.add_class_history(fund, share_class["code"])
        self.write_tables()

    def write(self):
        self.write_funds()
        # Orders are sized by what is held on their day, which only clearing the days before can tell.
        register = Reference(Book(self.folder))
        for day in self.days:
            rows = []
            for _ in range(self.pick(0, 8, 20, 30, 40)):
                rows.append(self.application(day, register, rows))
            register.clear(day, [Order(row) for row in rows])
            self.rows["applications"] += rows
        self.random.shuffle(self.rows["applications"])
        self.write_tables()

    def write_tables(self):
        for name, rows in self.rows.items():
            write_table(self.folder / f"{name}.csv", COLUMNS[name], rows)

    def fund(self, prefix, kind, is_new):
        fund = {"code": f"{prefix}100", "name": "Simulated fund", "kind": kind, "custodian": "Simulated bank"}
        fund["manager"] = "Other manager" if self.chance(0.1) else "Simulated manager"
        fund |= dict.fromkeys(["effective", "purchases_from", "redemptions_from"], date(2020, 1, 2))
        if is_new:
            fund |= {"offering": [self.pick(*self.days[:2]), self.pick(*self.days[2:4])], "effective": self.days[4]}
            fund |= {key: self.pick(*self.days[4:7]) for key in ("purchases_from", "redemptions_from")}
        fund["investors"] = self.pick(INVESTORS, INVESTORS, ["individual", "product"])
        fund["min_holding_days"] = self.pick(0, 0, 0, 3, 7)
        fund["large_redemption"] = self.pick("10%", "10%", "20%", "2.5%")
        fund["share_rounding"] = self.pick("half-up", "down")
        if self.chance(0.7):
            fund["max_holder"] = self.pick("50%", "50%", "30%", "20%")
        if kind == "money-market":
            fund["carry"] = self.pick("daily", "monthly")
        else:
            fund["dividend_methods"] = self.pick(["cash"], ["cash", "reinvest"], ["reinvest", "cash"], ["reinvest"])
            fund["reinvested_keep_holding"] = self.chance(0.5)
        return fund | {"class": [self.share_class(code) for code in (f"{prefix}100", f"{prefix}099")]}

    def share_class(self, code):
        terms = {"code": code, "name": code[-1]}
        terms |= {key: self.pick("0.01", "1.00", "10.00") for key in ("min_purchase", "min_redemption")}
        terms["min_balance"] = self.pick("0.01", "10.00", "100.00")
        if self.chance(0.4):
            terms["min_first_purchase"] = self.pick("100.00", "1000.00")
        for key in ("subscription_fee", "purchase_fee"):
            if self.chance(0.6):
                terms[key] = [
                    {"from": "0", "rate": self.pick("1.5%", "0.3%")},
                    {"from": "100", "rate": self.pick("1.2%", "0.08%")},
                    {"from": "1000", "fixed": self.pick("5", "20")},
                ]
        if self.chance(0.6):
            terms["redemption_fee"] = [
                {"days": 0, "rate": "1.5%"},
                {"days": self.pick(3, 7), "rate": "0.75%", "to_fund": self.pick("25%", "75%")},
                {"days": 30, "rate": self.pick("0%", "0.5%"), "to_fund": "50%"},
            ]
        return terms

    def add_fund_events(self, fund):
        for day in self.days:
            accept = self.pick("all", fund["large_redemption"], fund["large_redemption"], "20%", "33.33%")
            self.add("decisions", day, fund["code"], accept, self.pick("yes", "no"))
            if self.chance(0.25):
                kind = self.pick("no_purchase", "no_redemption", "no_conversion", "daily_limit", "daily_limit")
                limit = self.pick("100.00", "1000.00", "1100.00") if kind == "daily_limit" else None
                self.add("restrictions", fund["code"], day, day + DAY * self.pick(0, 0, 1, 3), kind, limit)

    def add_class_history(self, fund, code):
        for _ in range(0 if "offering" in fund else self.pick(3, 8, 14)):
            start = self.days[0] - DAY * self.pick(1, 2, 3, 6, 7, 29, 30, 400)
            shares = self.pick("1000.00", "1000.00", self.figure())
            self.add("opening", self.pick(*ACCOUNTS), self.pick(*DISTRIBUTORS), code, shares, start)
        if fund["kind"] == "money-market":
            # Losses far beyond any real fund's, so that they outgrow small holdings within a few days.
            rates = self.pick(["0.5865", "0", "1.3"], ["0.5", "-0.7", "45.5", "-60"], ["-300", "-900.1234", "2"])
            for day in calendar_days(self.days[0], next_working_day(self.days[-1])):
                self.add("income", day, code, self.pick(*rates))
            return
        for day in self.days:
            self.add(
                "navs", day, code, self.pick("1.0000", "2.5000", Decimal(self.random.randint(5000, 35000)) / 10_000)
            )
            if day >= fund["effective"] and self.chance(0.2):
                self.add("dividends", code, day, self.pick("0.001", "0.125", "0.5"))

    def figure(self):
        return Decimal(self.pick(*FIGURES)) if self.chance(0.7) else Decimal(self.random.randint(1, 300_000)) / 100

    def application(self, day, register, earlier):
        classes = list(register.book.classes)
        kind = self.pick(*["purchase", "redeem", "convert"] * 3, "redeem", "subscribe", "dividend_method", "cancel")
        if day in self.days[:4] and self.chance(0.25):
            kind = "subscribe"
        key = (self.pick(*ACCOUNTS), self.pick(*DISTRIBUTORS), self.pick(*classes))
        held = [each for each, position in register.positions.items() if position.lots]
        if earlier and self.chance(0.3):
            key = Order(self.pick(*earlier)).source
        elif kind == "subscribe":
            key = (self.pick(*ACCOUNTS[:4]), "000", self.pick(*classes[-3:], *classes[-2:]))
        elif held and self.chance(0.3 if kind == "purchase" else 0.95):
            key = self.pick(*held)
        row = dict.fromkeys(COLUMNS["applications"].split())
        row |= dict(zip(["account", "distributor", "class"], key, strict=True))
        row |= {"id": str(self.serials.pop()), "type": kind, "submitted_at": self.moment(day)}
        if kind in ("purchase", "subscribe", "convert"):
            row["discount"] = self.pick(None, None, Decimal("0.1"), Decimal(0))
        if kind in ("purchase", "subscribe"):
            row["amount"] = self.figure()
            row["interest"] = self.pick(None, Decimal("0.37")) if kind == "subscribe" else None
        elif kind in ("redeem", "convert"):
            row["shares"] = self.outflow_size(register.positions[key].shares)
            row |= (
                {"to_class": self.pick(*classes, *classes[:6])}
                if kind == "convert"
                else {"if_large": self.pick("", "cancel", "defer")}
            )
        elif kind == "dividend_method":
            row["method"] = self.pick("cash", "reinvest")
        else:
            named = self.pick(*earlier, row)
            row |= {"ref": named["id"]} | {each: named[each] for each in ("account", "distributor") if self.chance(0.9)}
        if self.chance(0.03):
            row[self.pick("account", "class", "to_class" if kind == "convert" else "class")] = "999999"
        return row

    def outflow_size(self, held):
        nearly_all = held - Decimal(self.pick("0.01", "0.50", "9.99", "10.00"))
        return max(self.pick(held, held, nearly_all, nearly_all, r2(held, 2), self.figure()), Decimal("0.01"))

    def moment(self, day):
        if self.chance(0.15):
            return datetime.combine(self.pick(day - DAY, working_day_from(day - DAY, -DAY)), time(15))
        return datetime.combine(day, self.pick(*TIMES))
