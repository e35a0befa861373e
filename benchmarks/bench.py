"""The server that all the measurements share, and the registers on it."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from importlib.resources import files
from unittest.mock import patch

import psutil
import psycopg

from benchmarks import business
from benchmarks.floor import floor_seconds
from core.db import execute
from funds.calendar import days_from
from funds.operations import load_calendar, load_terms, record_incomes, record_navs, terms_on
from mingce.celery import app
from mingce.services import Backend, pointing
from mingce.services.processes import Child, wait_until
from registry.accounts import open_accounts
from registry.clearing import post_run, run_trial
from registry.models import Registrar, Run
from registry.opening import load_opening_lots
from registry.registrar import open_register
from registry.verify import verify

EMPTY = "mingce"


@dataclass
class Bench:
    server: Backend
    floors: dict[int, float] = field(default_factory=dict)
    page_queries: dict[int, list[int]] = field(default_factory=dict)
    rows: list[tuple[str, str, str, bool | None]] = field(default_factory=list)

    def report(self, work: str, figure: str, target: str = "", met: bool | None = None) -> None:
        self.rows.append((work, figure, target, met))
        print(f"  {work}: {figure}", flush=True)

    def report_ratio(self, work: str, seconds: float, floor: float, limit: float) -> None:
        self.report(work, f"{seconds:.1f} s, {seconds / floor:.2f} × floor", f"≤ {limit} ×", seconds <= limit * floor)

    def report_memory(self, work: str, peaks: dict[str, int]) -> None:
        memory = ", ".join(f"{kind} {held / 10**6:.0f} MB" for kind, held in sorted(peaks.items()))
        self.report(f"Memory, {work}", memory, "< 1 GB each", max(peaks.values()) < 10**9)

    def url(self, database: str) -> str:
        return self.server.database_url.replace(f"///{EMPTY}?", f"///{database}?")

    @contextmanager
    def database(self, name: str, copy_of: str = EMPTY) -> Iterator[Backend]:
        """Work in a new database, which is dropped afterwards."""
        with (
            pointing.database_at(self.url(name)),
            psycopg.connect(self.url("postgres"), autocommit=True) as admin,
        ):
            admin.execute(f"CREATE DATABASE {name} TEMPLATE {copy_of} STRATEGY FILE_COPY")
            try:
                yield replace(self.server, database_url=self.url(name))
            finally:
                admin.execute(f"DROP DATABASE {name} WITH (FORCE)")

    def floor(self, size: int) -> float:
        """The middle of three, timed when it is first asked for."""
        if size in self.floors:
            return self.floors[size]
        times = []
        for _ in range(3):
            execute("CHECKPOINT")
            times.append(floor_seconds(self.url("postgres"), size))
        low, middle, high = sorted(times)
        self.report(f"The floor, N = {size:,}", f"{middle:.1f} s ({low:.1f} to {high:.1f})")
        self.floors[size] = middle
        return middle


def build_register(
    size: int,
    classes: Sequence[str],
    first_day: date = business.DAY,
    distributors: Sequence[str] = business.DISTRIBUTORS,
) -> None:
    open_register("Simulated registrar", first_day)
    Registrar.objects.update(posts_by_itself=False)
    for terms in sorted((files("mingce.demo") / "funds").iterdir(), key=str):
        load_terms(terms.read_bytes())
    open_accounts(business.accounts(size))
    load_opening_lots(business.opening_lots(size, classes, first_day, distributors))


def price(day: date) -> None:
    funds = terms_on(day).values()
    days = list(days_from(day, load_calendar().after(day)))
    priced = [each.code for fund in funds if not fund.is_money_market for each in fund.classes]
    earning = [each.code for fund in funds if fund.is_money_market for each in fund.classes]
    record_navs([(code, day, business.NAV) for code in priced], verified=True)
    record_incomes([(code, each, Decimal("0.4321")) for code in earning for each in days], verified=True)


def rest() -> None:
    """What the night between two runs gives a database."""
    execute("VACUUM ANALYZE")
    execute("CHECKPOINT")


@contextmanager
def workers(backend: Backend, count: int) -> Iterator[list[Child]]:
    """Separate Celery workers of one process each. They share only the database and the broker."""
    started = backend.start_workers(count)
    try:
        if not wait_until(lambda: len(app.control.ping(timeout=0.3, limit=count)) == count, seconds=120):
            raise SystemExit("The workers did not start")
        yield started
    finally:
        backend.stop(started)


def timed(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def timed_trial(day: date, *, takes_over: bool = False) -> float:
    """Unless it `takes_over` as beat would, this process lends no hand to workers that stall: that would hide it."""
    with nullcontext() if takes_over else patch("registry.clearing.tasks.STALL_SECONDS", 3600):
        return timed(lambda: run_trial(day, use_workers=True))


def trial_and_post(day: date, *, takes_over: bool = False) -> tuple[float, float]:
    trial = timed_trial(day, takes_over=takes_over)
    run = Run.objects.get(trade_date=day, state=Run.State.STAGED)
    return trial, timed(lambda: post_run(run.pk))


def must_verify() -> None:
    if differences := verify():
        raise SystemExit("\n".join(map(str, differences)))


@contextmanager
def watching_memory(peaks: dict[str, int]) -> Iterator[None]:
    """Note the most that any one process holds, by kind. PostgreSQL's shared buffers are left out."""
    finished = threading.Event()

    def watch() -> None:
        me = psutil.Process()
        is_last = False
        while not is_last:
            is_last = finished.wait(0.5)
            for process in (me, *me.children(recursive=True)):
                with suppress(psutil.Error):
                    memory = process.memory_info()
                    if process.name().startswith("postgres"):
                        kind, held = "PostgreSQL", memory.rss - getattr(memory, "shared", 0)
                    else:
                        kind, held = "driver" if process is me else "worker", memory.rss
                    peaks[kind] = max(peaks.get(kind, 0), held)

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield
    finally:
        finished.set()
        watcher.join()
