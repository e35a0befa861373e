"""The auditor can fail, and is no part of the product."""

import ast
import sys
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from unittest import mock

import pytest

from custody.settlement import gathering
from registry import dealings, holdings
from registry.exchange.outbound import balances
from registry.rules import account
from tests.soak.simulation.auditor.findings import Finding
from tests.soak.simulation.simulation import simulate
from tests.soak.simulation.tally import Tally

SEED = 1
AUDITOR = Path(__file__).parent / "auditor"
ROOT = Path(__file__).parents[3]


def a_fen_more_in_the_portal():
    return mock.patch.object(
        holdings, "RELEASED_LOTS", holdings.RELEASED_LOTS.replace("sum(shares),", "sum(shares) + 0.01,")
    )


def a_fen_more_fee_in_statements():
    trades = dealings._trades

    def planted(*args):
        return [(holder, replace(event, fee=event.fee + Decimal("0.01"))) for holder, event in trades(*args)]

    return mock.patch.object(dealings, "_trades", planted)


def shares_for_income_in_the_05():
    return mock.patch.object(balances, "ROWS", balances.ROWS.replace("%(accrued)s::numeric[]", "%(shares)s::numeric[]"))


def cash_a_day_late():
    lag_of = gathering.lag_of
    return mock.patch.object(gathering, "lag_of", lambda *args: lag_of(*args) + 1)


def every_order_rejected():
    return mock.patch.object(account, "check", lambda *args: "suspended")


@pytest.mark.parametrize(
    ("reading", "fault"),
    [
        ("holdings", a_fen_more_in_the_portal),
        ("statements", a_fen_more_fee_in_statements),
        ("files", shares_for_income_in_the_05),
        ("settlement", cash_a_day_late),
        ("stored", every_order_rejected),
    ],
)
def test_a_fault_planted_in_the_product_is_found_and_its_seed_is_named(db, reading, fault):
    with fault(), pytest.raises(Finding) as found:
        simulate(SEED, 1, Tally(), with_crashes=False)

    assert found.value.reading == reading, found.value
    assert found.value.__notes__[-1].strip() == f'make soak-simulation ARGS="--seeds {SEED} --days 1"'


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (node.module, *(f"{node.module}.{each.name}" for each in node.names))


def test_the_auditor_imports_nothing_of_the_product():
    files, seen = sorted(AUDITOR.glob("*.py")), set()
    for path in files:
        for name in set(imports_of(path)) - seen:
            seen.add(name)
            if name.startswith("tests.") and (module := ROOT / f"{name.replace('.', '/')}.py").exists():
                files.append(module)

    assert "tests.registry.simulation.register" in seen
    assert {name.partition(".")[0] for name in seen} - sys.stdlib_module_names == {"tests"}
