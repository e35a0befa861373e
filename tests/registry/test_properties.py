"""What must hold for any book. `MINGCE_SEEDS=100-199` tries other random books than the usual few."""

import os
from collections import Counter
from datetime import timedelta
from decimal import Decimal

import pytest

from registry.clearing import start_trial
from registry.models import Entry
from registry.verify import verify
from tests.books import BOOKS, differences, read_rows
from tests.registry.simulation.book import Book
from tests.registry.simulation.driver import clear_in_product, load_into_product
from tests.registry.simulation.generator import generate_book
from tests.registry.simulation.reference import Reference

FIRST_SEED, LAST_SEED = map(int, os.environ.get("MINGCE_SEEDS", "1-3").split("-"))


def expected_results(book, folder):
    return Reference(book).replay().write(folder)


def test_the_reference_gives_the_known_results_of_a_book(tmp_path):
    book = Book(BOOKS / "prospectus")
    assert differences(book.folder / "expected", expected_results(book, tmp_path / "results")) == []


@pytest.mark.parametrize("seed", range(FIRST_SEED, LAST_SEED + 1))
def test_a_random_book_is_cleared_by_the_rules(db, tmp_path, seed):
    book = generate_book(tmp_path / "book", seed)
    load_into_product(book)
    results = clear_in_product(book, tmp_path / "results")

    assert differences(expected_results(book, tmp_path / "expected"), results) == []
    assert verify() == []
    assert_shares_are_conserved(book, results)
    assert_no_lot_is_taken_early(book)


@pytest.mark.parametrize(("accounts_per_part", "is_split"), [(1, True), (3, True), (10_000, False)])
def test_results_do_not_depend_on_how_a_run_is_split(db, settings, tmp_path, accounts_per_part, is_split):
    settings.ACCOUNTS_PER_PART = accounts_per_part
    book = generate_book(tmp_path / "book", LAST_SEED + 1, days=7)
    load_into_product(book)
    assert (start_trial(book.days[0]).parts.count() > 1) == is_split
    results = clear_in_product(book, tmp_path / "results")

    assert differences(expected_results(book, tmp_path / "expected"), results) == []
    assert verify() == []


def assert_shares_are_conserved(book, results):
    """A position ends with what it began with, plus what was confirmed in, less what was confirmed out."""
    balances = Counter()

    def add(row, shares, class_column="class"):
        balances[row["account"], row["distributor"], row[class_column]] += shares

    def figure(row, column):
        return Decimal(row[column] or 0)

    for row in book.opening:
        add(row, row["shares"])
    for row in read_rows(results / "confirmations.csv"):
        add(row, figure(row, "shares") * (1 if row["type"] in ("purchase", "subscribe") else -1))
        add(row, figure(row, "to_shares"), "to_class")
    for row in read_rows(results / "dividends.csv"):
        add(row, figure(row, "reinvested"))
    for entry in Entry.objects.filter(kind="carry").select_related("position"):
        balances[entry.position.account_id, entry.position.distributor_id, entry.share_class] += entry.shares
    for row in read_rows(results / "lots.csv"):
        add(row, -figure(row, "shares"))
    assert {position: gap for position, gap in balances.items() if gap} == {}


def assert_no_lot_is_taken_early(book):
    openings = {entry.id: entry for entry in Entry.objects.all()}
    outflows = Entry.objects.filter(kind__in=["redeem", "convert_out", "forced_redeem"])
    assert outflows
    for entry in outflows:
        lot = openings[entry.lot_id]
        trade_date = max(day for day in book.days if day < entry.dated_on)
        holding_period = timedelta(days=book.fund_of[entry.share_class].get("min_holding_days", 0))
        assert lot.dated_on < trade_date
        assert lot.started_on + holding_period <= trade_date
