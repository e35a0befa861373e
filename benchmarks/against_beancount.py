"""The same lots and trades, loaded and booked first in first out by beancount and by Mingce."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from beancount import loader

from benchmarks import business
from benchmarks.bench import Bench, build_register, must_verify, price, timed, trial_and_post, workers
from benchmarks.business import DAY, FIVE_FUNDS, NAV
from core.db import fetch
from core.tables import Report, Table
from registry.imports import References, import_applications

SIZE = 50_000


def measure(bench: Bench, size: int) -> None:
    """Both start from nothing. beancount is given each trade's shares, so it checks and prices none of them."""
    with TemporaryDirectory() as folder, bench.database("rival") as backend, workers(backend, 2):
        path = Path(folder) / "applications.csv"
        business.write_csv(path, business.applications(size, size, FIVE_FUNDS))

        def load_and_clear() -> None:
            build_register(size, FIVE_FUNDS)
            import_applications(Table(path, path.name, Report()), References.from_register(DAY))
            price(DAY)
            trial_and_post(DAY)

        ours = timed(load_and_clear)
        must_verify()
        ledger = Path(folder) / "register.beancount"
        ledger.write_text("\n".join(_ledger()))
        loader.initialize(use_cache=False)
        errors: list[object] = []
        theirs = timed(lambda: errors.extend(loader.load_file(str(ledger))[1]))
    if errors:
        raise SystemExit(f"beancount refused the trades: {errors[0]}")
    figure = f"{ours:.1f} s against its {theirs:.1f} s, {theirs / ours:.1f} × as fast"
    bench.report(f"Loading and booking against beancount, N = {size:,}", figure, "≥ 3 ×", theirs >= 3 * ours)


def _ledger() -> Iterator[str]:
    yield 'option "booking_method" "FIFO"\n2000-01-01 open Equity:Cash'
    for (position,) in fetch("SELECT id FROM registry_position"):
        yield f"2000-01-01 open Assets:P{position}"
    for day, position, code, shares in fetch(
        """SELECT dated_on, position_id, share_class, sum(shares) FROM registry_entry
           GROUP BY 1, 2, 3, application_id ORDER BY 1"""
    ):
        cost = f"{NAV} CNY" if shares > 0 else ""
        yield f'{day} * "trade"\n  Assets:P{position} {shares} F{code} {{{cost}}}\n  Equity:Cash'
