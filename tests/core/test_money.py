from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.money import apportion, down2, r2, up2
from tests.registry.simulation import arithmetic


def figures(lowest, highest):
    return st.integers(lowest, highest).map(lambda hundredths: Decimal(hundredths).scaleb(-2))


TOTALS = figures(-20, 20) | figures(-(10**15), 10**15)
# Small weights repeat, and so tie.
WEIGHTS = (st.lists(figures(0, 4), max_size=30) | st.lists(figures(0, 10**15), max_size=30)).filter(any)


@pytest.mark.parametrize(
    ("rounding", "value", "expected"),
    [
        (r2, "0.005", "0.01"),
        (r2, "0.025", "0.03"),
        (r2, "-0.025", "-0.03"),
        (r2, "2.675", "2.68"),
        (r2, "0.00499999", "0.00"),
        (r2, "7", "7.00"),
        (up2, "6608566.251", "6608566.26"),
        (up2, "1.10", "1.10"),
        (down2, "0.01999", "0.01"),
    ],
)
def test_named_roundings(rounding, value, expected):
    assert str(rounding(Decimal(value))) == expected


@pytest.mark.parametrize(
    ("total", "weights", "parts"),
    [
        ("1.00", "1 1 1", "0.34 0.33 0.33"),
        ("-1.00", "1 1 1", "-0.34 -0.33 -0.33"),
        ("0.10", "1 2 4", "0.01 0.03 0.06"),
        ("0.02", "0 5 5 5", "0.00 0.01 0.01 0.00"),
        ("0.00", "3 4", "0.00 0.00"),
    ],
)
def test_leftover_hundredths_go_to_the_largest_remainders_and_then_the_earliest(total, weights, parts):
    assert [
        str(part) for part in apportion(Decimal(total), [Decimal(each) for each in weights.split()])
    ] == parts.split()


@given(TOTALS, WEIGHTS)
def test_apportion_sums_exactly(total, weights):
    assert sum(apportion(total, weights)) == total


@given(TOTALS, WEIGHTS)
def test_apportion_equals_its_definition(total, weights):
    assert apportion(total, weights) == arithmetic.apportion(total, weights)


@given(WEIGHTS, st.data())
def test_a_cut_gives_nobody_more_than_they_asked_for(weights, data):
    total = data.draw(figures(0, int(sum(weights) * 100)))
    assert all(0 <= part <= weight for part, weight in zip(apportion(total, weights), weights, strict=True))


@pytest.mark.parametrize("weights", [[], [Decimal(0)]])
def test_a_total_is_never_split_over_nothing(weights):
    with pytest.raises(ValueError, match="above zero"):
        apportion(Decimal(1), weights)
