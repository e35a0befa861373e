"""The books that the tests replay, and the comparison of results."""

import csv
from collections import Counter
from decimal import Decimal
from pathlib import Path

BOOKS = Path(__file__).parent
RESULTS = ("confirmations.csv", "lots.csv", "large_days.csv", "dividends.csv", "accrued.csv")
TEXT_COLUMNS = {"distributor", "id", "type", "account", "class", "to_class", "fund", "status", "reason", "method"}


def read_rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _comparable(path):
    """Order doesn't matter. Figures go by value, and an empty one is zero."""

    def value(column, text):
        is_text = column in TEXT_COLUMNS or column.endswith(("_date", "_on"))
        return text if is_text else Decimal(text or 0)

    return Counter(tuple((column, value(column, text)) for column, text in row.items()) for row in read_rows(path))


def differences(expected, actual):
    """Each row that one folder of results has and the other lacks."""
    found = []
    for name in RESULTS:
        wanted, got = _comparable(expected / name), _comparable(actual / name)
        for label, rows in (("missing", wanted - got), ("unexpected", got - wanted)):
            found += [f"{name}: {label}: {','.join(str(value) for _, value in row)}" for row in rows.elements()]
    return found
