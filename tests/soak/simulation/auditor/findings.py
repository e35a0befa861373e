"""How the auditor says that something is wrong."""

SHOWN = 5


class Finding(AssertionError):
    def __init__(self, reading, text):
        super().__init__(f"{reading}: {text}")
        self.reading = reading


def compare(reading, what, expected, found):
    """Two dictionaries. What is missing is the same as a zero, or as a row of zeros."""
    expected, found = _without_zeros(expected), _without_zeros(found)
    if wrong := sorted((key for key in expected | found if expected.get(key) != found.get(key)), key=str):
        lines = [f"\n  {key}\n    expected {expected.get(key)}\n    found    {found.get(key)}" for key in wrong]
        raise Finding(reading, f"{what}, with {len(wrong)} differences:{''.join(lines[:SHOWN])}")


def require(reading, condition, text):
    if not condition:
        raise Finding(reading, text)


def add(totals, key, *figures):
    totals[key] = tuple(map(sum, zip(totals.get(key, [0] * len(figures)), figures, strict=True)))


def _without_zeros(rows):
    return {key: row for key, row in rows.items() if (any(row) if isinstance(row, tuple) else row)}
