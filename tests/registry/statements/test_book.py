"""The five-funds book is replayed once, for its results, its settlement and every account's statements."""

from collections import Counter
from datetime import date
from decimal import Decimal
from itertools import pairwise

import pytest

from core.money import r2
from registry.books import Book, load_book, write_results
from registry.clearing import clear_day
from registry.statements.making import make_statements
from registry.statements.periods import MONTH, Period, periods_between
from tests.books import BOOKS, differences, read_rows
from tests.custody.book import assert_settlement_sums_to

BOOK = BOOKS / "five-funds"
WHOLE = Period(date(2025, 3, 24), date(2025, 10, 13))
TODAY = date(2025, 10, 14)


def figure(text):
    return Decimal(text or 0)


def position(row, column="class"):
    return row["account"], row["distributor"], row[column]


def expected_changes():
    """From the book's files alone: (day, position, figure's name, change). A conversion's fee counts as one."""
    for row in read_rows(BOOK / "expected/confirmations.csv"):
        if not figure(row["shares"]):
            continue
        day, own = row["confirm_date"], position(row)
        yield day, row["account"], "fees", figure(row["fee"])
        yield day, own, "traded", figure(row["shares"]) * (1 if row["type"] in ("purchase", "subscribe") else -1)
        if row["type"] == "convert":
            yield day, position(row, "to_class"), "traded", figure(row["to_shares"])
        elif row["type"] in ("purchase", "subscribe"):
            yield day, row["account"], "cash", -figure(row["amount"])
        else:
            yield day, row["account"], "cash", figure(row["net"])
    for row in read_rows(BOOK / "expected/dividends.csv"):
        yield row["record_date"], position(row), "dividends", figure(row["cash"])
        yield row["record_date"], position(row), "reinvested", figure(row["reinvested"])
        if row["method"] == "cash":
            yield row["record_date"], row["account"], "cash", figure(row["cash"])


def stated_changes(statements):
    found = Counter()
    for statement in statements:
        totals = statement.totals
        found[statement.account, "fees"] += totals.fees
        found[statement.account, "cash"] += totals.money_out - totals.money_in
        for line, event in statement.movements:
            own = statement.account, line.distributor, line.share_class
            found[own, "dividends"] += event.dividend
            if event.kind != "carry":
                found[own, "reinvested" if event.kind == "reinvest" else "traded"] += event.shares
    return found


def by_position(statements, read):
    return Counter(
        {(each.account, line.distributor, line.share_class): read(line) for each in statements for line in each.lines}
    )


def summed(file, column):
    found = Counter()
    for row in read_rows(BOOK / file):
        found[position(row)] += figure(row[column])
    return found


@pytest.mark.django_db(transaction=True)
def test_the_results_and_every_accounts_statements_agree_with_the_book(tmp_path):
    for day in load_book(Book(BOOK)).days:
        clear_day(day)
    write_results(tmp_path)
    assert differences(BOOK / "expected", tmp_path) == []
    assert_settlement_sums_to(BOOK)

    accounts = [row["account"] for row in read_rows(BOOK / "accounts.csv")]
    whole = make_statements(accounts, WHOLE, TODAY)
    assert len(whole) == 60
    assert by_position(whole, lambda line: line.opening.shares) == summed("opening.csv", "shares")
    assert by_position(whole, lambda line: line.closing.shares) == summed("expected/lots.csv", "shares")
    assert by_position(whole, lambda line: line.closing.accrued) == summed("expected/accrued.csv", "accrued")

    periods = periods_between(WHOLE.first, WHOLE.last, MONTH)[::-1]
    months = [make_statements(accounts, period, TODAY) for period in periods]
    changes = list(expected_changes())
    navs = sorted((row["date"], row["class"], Decimal(row["nav"])) for row in read_rows(BOOK / "navs.csv"))
    for period, statements in zip(periods, months, strict=True):
        expected = Counter()
        for day, owner, name, change in changes:
            if str(period.first) <= day <= str(period.last):
                expected[owner, name] += change
        assert stated_changes(statements) == expected
        assert {each.is_final for each in statements} == {period.last < WHOLE.last}
        last_navs = {code: nav for day, code, nav in navs if day <= str(period.last)}
        for line in (line for statement in statements for line in statement.lines):
            assert line.opening.shares + line.shares_in - line.shares_out == line.closing.shares
            value = r2(line.closing.shares * last_navs.get(line.share_class, 1)) + line.closing.accrued
            assert line.closing.value == value
    for earlier, later in pairwise(months):
        closing = by_position(earlier, lambda line: line.closing.value)
        assert closing == by_position(later, lambda line: line.opening.value)
    for statement, *its_months in zip(whole, *months, strict=True):
        assert statement.totals.profit == sum(month.totals.profit for month in its_months)
