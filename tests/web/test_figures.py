from decimal import Decimal as D

import pytest
from django.core.exceptions import ValidationError
from django.template import Context, Template

from web.fields import FigureField


@pytest.mark.parametrize(
    ("filter_", "value", "text"),
    [
        ("money", D("1234567.5"), "1,234,567.50"),
        ("money", D("0.005"), "0.01"),
        ("money", D("-0.001"), "0.00"),
        ("money", None, "—"),
        ("shares", D("9999999999999999.99"), "9,999,999,999,999,999.99"),
        ("whole", 1000000, "1,000,000"),
        ("nav", D("1.05000000"), "1.0500"),
        ("nav", D("1.05123450"), "1.0512345"),
        ("nav", D("100.00000000"), "100.0000"),
        ("percent", D("0.003"), "0.30%"),
        ("percent", D("0.00125"), "0.125%"),
        ("gain", D("1200"), '<span class="gain">+1,200.00</span>'),
        ("gain:4", D("-0.05"), '<span class="loss">-0.0500</span>'),
        ("gain", D("0.004"), "0.00"),
        ("gain_percent", D("0.00125"), '<span class="gain">+0.13%</span>'),
        ("gain_percent", D("-0.00001"), "0.00%"),
        ("gain_percent", None, "—"),
    ],
)
def test_how_a_figure_is_written(filter_, value, text):
    assert Template(f"{{{{ value|{filter_} }}}}").render(Context({"value": value})) == text


@pytest.mark.parametrize("text", ["10000", "10,000", "１００００", " 1万 ", "¥10000.00", "￥10，000"])
def test_ways_to_type_ten_thousand(text):
    assert str(FigureField().clean(text)) == "10000.00"


@pytest.mark.parametrize("text", ["", "0", "-5", "1,5", "1e4", "NaN", "1.001", "ten", "1" * 13, "9" * 5000, "1\0"])
def test_anything_else_is_refused(text):
    with pytest.raises(ValidationError):
        FigureField().clean(text)
