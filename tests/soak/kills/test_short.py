"""One kill in each phase, among them one of each victim. `make soak-kills` deals a hundred."""

import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from tests.soak.kills.results import differences


@pytest.mark.long
def test_a_day_with_kills_ends_as_an_undisturbed_one():
    command = [sys.executable, "-m", "tests.soak.kills", "--kills=4", "--seed=1"]
    result = subprocess.run(command, cwd=Path(__file__).parents[3], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    rows = re.findall(r"^(?:worker|broker|database)((?: +\d+)+)$", result.stdout, re.MULTILINE)
    table = [list(map(int, row.split())) for row in rows]
    assert [sum(column) for column in zip(*table, strict=True)] == [1, 1, 1, 1]
    assert len(table) == 3 and all(map(any, table))


def test_the_comparison_finds_a_lost_line_a_doubled_line_and_a_lost_file():
    expected = {"04": Counter("ab"), "06": Counter()}
    assert differences(expected, expected) == []
    for found in ({"04": Counter("a")}, {"04": Counter("abb")}):
        assert len(differences(expected | found, expected)) == 1
    assert len(differences({"04": Counter("ab")}, expected)) == 1
