"""After a correction, holders have what the independent reference gives them with the right figures.

`MINGCE_SEEDS=100-199` tries other random books than the usual few.
"""

import os
import random
from collections import Counter
from copy import copy
from decimal import Decimal

import pytest

from registry.clearing import clear_day
from registry.models import AdjustmentLine, Confirmation, Dividend, Lot, Position
from registry.rare.corrections.operations import RightFigure, post_correction, preview_correction
from registry.verify import verify
from tests.registry.simulation.book import next_working_day
from tests.registry.simulation.driver import load_into_product
from tests.registry.simulation.generator import generate_book
from tests.registry.simulation.reference import Reference
from tests.registry.simulation.register import Order

SEEDS = [4, 8, 11]  # In each, a conversion carries the error into another fund.
if wanted := os.environ.get("MINGCE_SEEDS"):
    FIRST_SEED, LAST_SEED = map(int, wanted.split("-"))
    SEEDS = range(FIRST_SEED, LAST_SEED + 1)
DAYS = 8


def an_error(book, chance, fund, days):
    """Right figures for both classes of a fund, on two of the days. They are up to 3% off."""
    figures = []
    for day in chance.sample(days, 2):
        for code in (each["code"] for each in fund["class"]):
            off = Decimal(chance.choice([-300, -41, -1, 2, 57, 300]))
            right = (
                book.incomes[code, day] + off / 10
                if book.is_money_market(code)
                else book.navs[code, day] + off / 10_000
            )
            figures.append(RightFigure(code, day, right))
    return figures


def with_figures(book, figures):
    right = copy(book)
    right.navs, right.incomes = dict(book.navs), dict(book.incomes)
    for code, day, value in figures:
        (right.incomes if book.is_money_market(code) else right.navs)[code, day] = value
    return right


def ruling(row):
    """Which of its own checks an application fails first is no matter, as it is rejected either way."""
    return row["reason"] if row["status"] != "rejected" or row["reason"] in ("holder_limit", "over_cap") else ""


def accepted(reference):
    """What became of each application on each day, less all that a price decides."""
    return {
        (row["confirm_date"], row["id"], row["account"], row["status"], ruling(row), row.get("deferred"))
        + ((row.get("shares"),) if row["type"] in ("redeem", "convert") else ())
        for row in reference.results["confirmations"]
        if row["type"] != "forced_redeem"
    }


def first_disputes(one, other):
    disputes = accepted(one) ^ accepted(other)
    first_day = min((each[0] for each in disputes), default=None)
    return [each for each in disputes if each[0] == first_day]


def drop_disputed(book, figures):
    """Leave the book with applications that both sets of figures accept alike."""
    while disputes := first_disputes(Reference(book).replay(), Reference(with_figures(book, figures)).replay()):
        ids = {each[1] for each in disputes}
        book.applications = [row for row in book.applications if row["id"] not in ids]


def wealth_in(reference):
    wealth = Counter()
    for row in reference.results["lots"]:
        wealth[row["account"], row["distributor"], row["class"], row["start_date"]] += row["shares"]
    for row in reference.results["accrued"]:
        wealth[row["account"], row["distributor"], row["class"], "accrued"] += row["accrued"]
    for row in reference.results["confirmations"]:
        if row["type"] in ("redeem", "forced_redeem"):
            wealth[row["account"], row["distributor"], row["class"], "cash"] += row.get("net", 0)
    for row in reference.results["dividends"]:
        wealth[row["account"], row["distributor"], row["class"], "cash"] += row["cash"] * (row["method"] == "cash")
    return {key: figure for key, figure in wealth.items() if figure}


def wealth_in_product():
    wealth, owner = Counter(), ("position__account", "position__distributor", "position__share_class")
    for *key, shares in Lot.objects.values_list(*owner, "started_on", "shares"):
        wealth[tuple(key)] += shares
    for *key, accrued in Position.objects.values_list("account", "distributor", "share_class", "accrued"):
        wealth[*key, "accrued"] += accrued
    redeemed = Confirmation.objects.filter(type__in=["redeem", "forced_redeem"]).exclude(net=None)
    for paid in (
        redeemed.values_list("account", "application__distributor", "share_class", "net"),
        Dividend.objects.filter(method="cash").values_list(*owner, "cash"),
        AdjustmentLine.objects.values_list(*owner, "cash"),
    ):
        for *key, cash in paid:
            wealth[*key, "cash"] += cash
    return {key: figure for key, figure in wealth.items() if figure}


def far_reaching_errors(book, chance):
    """Two errors, in different funds. Many a random one touches nobody, so those that reach most classes are taken."""
    as_cleared, best = wealth_in(Reference(book).replay()).items(), []
    for fund in book.funds[:3]:
        reaches = []
        for _try in range(4):
            figures = an_error(book, chance, fund, book.days[:5])
            changed = as_cleared ^ wealth_in(Reference(with_figures(book, figures)).replay()).items()
            reaches.append((len({key[2] for key, _figure in changed}), figures))
        best.append(max(reaches))
    return chance.sample([figures for _reach, figures in sorted(best)[1:]], 2)


def correct(figures):
    return post_correction(preview_correction(figures, "Simulated").pk)


@pytest.mark.parametrize("seed", SEEDS)
def test_holders_end_up_with_what_the_right_figures_give(db, tmp_path, seed):
    """Two errors are corrected one after the other, in either order, the second reaching back over the first."""
    book, chance = generate_book(tmp_path / "book", seed, DAYS), random.Random(seed)
    first, second = far_reaching_errors(book, chance)
    count = None
    while count != len(book.applications):
        count = len(book.applications)
        for figures in (first, first + second):
            drop_disputed(book, figures)
    load_into_product(book)
    for day in book.days:
        clear_day(day)
    before = wealth_in_product()
    assert before == wealth_in(Reference(book).replay())

    for figures, so_far in ((first, first), (second, first + second)):
        assert not correct(figures).cases.exclude(account="")
        assert wealth_in_product() == wealth_in(Reference(with_figures(book, so_far)).replay())
    assert wealth_in_product() != before
    assert verify() == []


@pytest.mark.parametrize("seed", SEEDS)
def test_where_the_right_figures_accept_other_business_it_is_listed(db, tmp_path, seed):
    book, chance = generate_book(tmp_path / "book", seed, DAYS), random.Random(seed)
    as_cleared = Reference(book).replay()
    errors = (an_error(book, chance, book.funds[turn % 3], book.days[:4]) for turn in range(seed, seed + 30))
    for figures in errors:
        if disputes := first_disputes(as_cleared, Reference(with_figures(book, figures)).replay()):
            break
    else:
        assert wanted, "The usual seeds must have a dispute"
        pytest.skip("No error tried changes what this book accepts")
    load_into_product(book)
    for day in book.days:
        clear_day(day)
    before = wealth_in_product()

    cases = list(correct(figures).cases.all())
    that_day = [case for case in cases if next_working_day(case.day) == disputes[0][0]]
    listed = {case.account for case in that_day}
    assert listed
    orders = {row["id"]: Order(row) for row in book.applications}
    for _day, serial, account, _status, reason, *_figures in disputes:
        # One holder's other outcome may in turn move a fund-wide ruling.
        reasons = {each[4] for each in disputes if each[1] == serial}
        assert account in listed or reasons & {"holder_limit", "large_redemption"}, (orders[serial].row, reason)
    held = {case.account for case in cases}
    assert {key: figure for key, figure in wealth_in_product().items() if key[0] in held} == {
        key: figure for key, figure in before.items() if key[0] in held
    }
    assert verify() == []
