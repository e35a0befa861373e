"""Changes that know what a number and a cell are. Changing bytes blindly seldom gets past a file's first check."""

import re

import atheris

LIMITS = [0, 1, 255, 16_384, 65_535, 1_048_576, 10**8, 2**31 - 1, 2**32 - 1, 2**32, 2**63, 2**64, 10**30]
NUMBERS = [*map(str, LIMITS), "-1", "", "1e308", "-1e308", "1e-320", "NaN", "inf", "2958466", "0.99999999999", "60"]
MOMENTS = ["00010101", "99991231", "19000101", "21991231", "20250229", "20250607", "235959", "240000", "150000"]
ODD_TEXT = [
    "\0",
    "²",
    "٣",
    "１２",
    "\u2028",
    "\ufeff",
    "%s",
    "%(",
    "\\N",
    "\\",
    "\t",
    "\r",
    '"',
    "'",
    "𠮷",
    "ß",
    "İ",
    "㈱",
]
NUMBER = re.compile(rb"\d+(\.\d+)?")


def blindly(data):
    return atheris.Mutate(data, len(data) + 64)


def replaced(data, pattern, random, change):
    """With one match of the pattern changed."""
    if not (matches := list(re.finditer(pattern, data))):
        return blindly(data)
    match = random.choice(matches)
    return data[: match.start()] + change(match[0]) + data[match.end() :]


def with_another_number(data, random):
    return replaced(data, NUMBER, random, lambda _old: random.choice(NUMBERS + MOMENTS).encode())


def with_lines_moved(data, random):
    lines = data.splitlines(keepends=True) or [b""]
    lines.insert(random.randrange(len(lines)), random.choice(lines))
    if random.random() < 0.7:
        del lines[random.randrange(len(lines))]
    return b"".join(lines)


def must_be_storable(text):
    """PostgreSQL's text and JSON hold neither a null character nor half a surrogate pair."""
    assert b"\0" not in text.encode(), text


def must_be_clear(problems):
    for problem in problems:
        assert problem.cause.strip(), problem
        must_be_storable(str(problem))
