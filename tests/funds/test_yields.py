from decimal import Decimal
from pathlib import Path

import pytest

from funds.yields import income_per_10k, seven_day_yield
from tests.books import read_rows

YUEBAO = Path(__file__).parents[3] / "shared/data/money-market/mfd_day_share_interest.csv"


@pytest.mark.skipif(not YUEBAO.exists(), reason="Yu'ebao's published series is not beside the repository")
def test_the_formula_gives_every_yield_that_yuebao_published():
    rows = read_rows(YUEBAO)
    incomes = [Decimal(row["mfd_daily_yield"]) for row in rows]
    worked_out = [seven_day_yield(incomes[:days]) for days in range(7, len(rows) + 1)]
    assert len(worked_out) == 421
    assert worked_out == [Decimal(row["mfd_7daily_yield"]) for row in rows[6:]]


@pytest.mark.parametrize(
    ("incomes", "expected"),
    [
        pytest.param("1 1 1 1 1 1 1", "3.717", id="compounded, so above 3.650"),
        pytest.param("9 1 1 1 1 1 1 1", "3.717", id="only the last seven days count"),
        pytest.param("1 1", "3.717", id="a new fund annualises the days it has"),
        pytest.param("-1", "-3.584", id="a loss"),
    ],
)
def test_seven_day_yield(incomes, expected):
    assert str(seven_day_yield([Decimal(each) for each in incomes.split()])) == expected


def test_income_per_10k_rounds_half_up_to_four_decimals():
    assert str(income_per_10k(Decimal("58.645"), Decimal(1_000_000))) == "0.5865"
