"""A book as plain values, read without the product's readers."""

import csv
import tomllib
from datetime import date, datetime, timedelta
from decimal import Decimal
from pathlib import Path

DAY = timedelta(days=1)
CLOSURES_FILE = Path(__file__).parents[3] / "funds/data/exchange-closures.txt"
CLOSURES = {date.fromisoformat(day) for day in CLOSURES_FILE.read_text().split()}
FIGURES = {"amount", "shares", "discount", "interest", "nav", "per_10k", "per_10_shares", "limit"}
DATES = {"date", "start_date", "record_date", "from", "to"}


def working_day_from(day, step=DAY):
    while day.weekday() > 4 or day in CLOSURES:
        day += step
    return day


def next_working_day(day):
    return working_day_from(day + DAY)


def calendar_days(first, stop):
    return [first + DAY * offset for offset in range((stop - first).days)]


def percent(text):
    return Decimal(text.rstrip("%")) / 100


def _value(column, text):
    if column in FIGURES:
        return Decimal(text) if text else None
    if column in DATES:
        return date.fromisoformat(text)
    return datetime.fromisoformat(text) if column == "submitted_at" else text


class Book:
    def __init__(self, folder):
        self.folder = folder
        period = tomllib.loads((folder / "book.toml").read_text())
        days = calendar_days(period["first_day"], period["last_day"] + DAY)
        self.days = [day for day in days if working_day_from(day) == day]
        self.fund_files = sorted(folder.glob("funds/*.toml"))
        self.funds = [tomllib.loads(path.read_text("utf-8")) for path in self.fund_files]
        self.fund_of = {each["code"]: fund for fund in self.funds for each in fund["class"]}
        self.classes = {each["code"]: each for fund in self.funds for each in fund["class"]}
        self.accounts = {row["account"]: row for row in self.table("accounts")}
        self.navs = {(row["class"], row["date"]): row["nav"] for row in self.table("navs")}
        self.incomes = {(row["class"], row["date"]): row["per_10k"] for row in self.table("income")}
        self.decisions = {(row["fund"], row["date"]): row for row in self.table("decisions")}
        self.opening = self.table("opening")
        self.applications = self.table("applications")
        self.dividends = self.table("dividends")
        self.restrictions = self.table("restrictions")

    def table(self, name):
        path = self.folder / f"{name}.csv"
        if not path.exists():
            return []
        with path.open(encoding="utf-8", newline="") as file:
            return [{column: _value(column, text) for column, text in row.items()} for row in csv.DictReader(file)]

    def is_money_market(self, code):
        return self.fund_of[code]["kind"] == "money-market"

    def nav(self, code, day):
        return Decimal(1) if self.is_money_market(code) else self.navs[code, day]

    def restricted(self, fund, kind, day):
        rows = (row for row in self.restrictions if (row["fund"], row["kind"]) == (fund["code"], kind))
        return [row for row in rows if row["from"] <= day <= row["to"]]

    def maturity(self, code, start):
        return working_day_from(start + DAY * self.fund_of[code].get("min_holding_days", 0))


def write_table(path, columns, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, columns.split())
        writer.writeheader()
        writer.writerows(rows)
