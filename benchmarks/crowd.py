"""Signed-in investors order and read through the real web server while the day of N applications is cleared."""

import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import count
from random import Random
from statistics import median, quantiles
from threading import Event

from django.contrib.auth.hashers import make_password

from benchmarks import business
from benchmarks.bench import Bench, build_register, must_verify, price, rest, timed, timed_trial, workers
from benchmarks.big_day import decide_large_redemption, must_be_the_stated_day
from benchmarks.business import DAY, FIVE_FUNDS, LARGE_FUND
from benchmarks.investors import PASSWORD, Failed, Investor, Order
from benchmarks.site import HOST, web_server
from core.models import User
from core.roles import Role
from registry.clearing import post_run, release_run
from registry.intake import take_in
from registry.models import DIRECT_CHANNEL, Application, Position, Run
from registry.questionnaire import QUESTIONS
from registry.suitability import assess

INVESTORS = 200
BOUGHT = "013800"
ORDERS_ONCE_IN = 5
LONGEST_PAUSE_SECONDS = 20
# How long the crowd is at full speed before each commit, and after the last.
RUSH_SECONDS = 5
SHOWN_FAULTS = 5

# An account and a path.
Page = tuple[str, str]


@dataclass
class Crowd:
    investors: list[Investor]
    rushing: Event = field(default_factory=Event)
    leaving: Event = field(default_factory=Event)
    seen: list[tuple[Page, str]] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)

    def read_all(self) -> dict[Page, str]:
        def read(investor: Investor) -> dict[Page, str]:
            return {(investor.account, path): investor.read(path) for path in investor.pages}

        with ThreadPoolExecutor(8) as pool:
            return {page: text for pages in pool.map(read, self.investors) for page, text in pages.items()}

    @contextmanager
    def at_work(self) -> Iterator[None]:
        with ThreadPoolExecutor(len(self.investors)) as pool:
            visits = [pool.submit(self._visit, investor) for investor in self.investors]
            try:
                yield
            finally:
                self.leaving.set()
                self.rushing.set()
        for visit in visits:
            visit.result()

    def _visit(self, investor: Investor) -> None:
        random = Random(investor.account)
        for turn in count(random.randrange(ORDERS_ONCE_IN)):
            self.rushing.wait(random.uniform(0, LONGEST_PAUSE_SECONDS))
            if self.leaving.is_set():
                return
            try:
                if turn % ORDERS_ONCE_IN:
                    path = random.choice(investor.pages)
                    self.seen.append(((investor.account, path), investor.read(path)))
                else:
                    investor.buy(BOUGHT, Decimal(100 + turn))
            except Failed as error:
                self.errors.append(str(error))


def measure(bench: Bench, size: int) -> None:
    with bench.database("crowd") as backend:
        build_register(size, FIVE_FUNDS)
        take_in(business.applications(size, size, FIVE_FUNDS, large_fund=LARGE_FUND))
        price(DAY)
        decide_large_redemption()
        rest()
        with web_server(backend, "benchmarks.next_morning:application") as port, workers(backend, 2):
            crowd = Crowd(_signed_in(f"http://{HOST}:{port}"))
            before, started = crowd.read_all(), time.perf_counter()
            with crowd.at_work():
                trial = timed_trial(DAY)
                rushed, run = time.perf_counter(), Run.objects.get()
                crowd.rushing.set()
                time.sleep(RUSH_SECONDS)
                post = timed(lambda: post_run(run.pk))
                time.sleep(RUSH_SECONDS)
                release_run(run.pk)
                _wait_for_a_turn_each(crowd)
            ended = time.perf_counter()
            after = crowd.read_all()
        must_be_the_stated_day(size)
        must_verify()
        bench.report(f"Trial and post of {size:,}, with {INVESTORS} investors", f"{trial:.1f} s, {post:.1f} s")
        _report_requests(bench, crowd, started, rushed, ended)
        _report_orders(bench, [order for investor in crowd.investors for order in investor.orders])
        _report_pages(bench, crowd, before, after)


def _signed_in(site: str) -> list[Investor]:
    """Each has an application in the run. Their new orders await payment, and so change none of the pages read."""
    investors, password = [], make_password(PASSWORD)
    for order in Application.objects.filter(distributor=DIRECT_CHANNEL).order_by("account")[:INVESTORS]:
        User.objects.create(username=order.account, password=password, roles=[Role.INVESTOR], account=order.account)
        assess(None, order.account, dict.fromkeys(QUESTIONS, 5), DAY)
        pages = ["", "returns/", "maturities/", f"orders/?last={DAY}", f"orders/{order.pk}/"]
        pages.append(f"holdings/{Position.objects.get(account=order.account).pk}/")
        investors.append(Investor(site, order.account, [f"/portal/{page}" for page in pages]))
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(Investor.sign_in, investors))
    return investors


def _wait_for_a_turn_each(crowd: Crowd) -> None:
    """However slow the machine, pages are asked for after the release too."""
    enough = len(crowd.seen) + 2 * INVESTORS
    while len(crowd.seen) + len(crowd.errors) < enough:
        time.sleep(0.1)


def _report_requests(bench: Bench, crowd: Crowd, started: float, rushed: float, ended: float) -> None:
    requests = [each for investor in crowd.investors for each in investor.requests if started <= each[0] < ended]
    figure = f"{len(requests):,} requests, {len(crowd.errors)} errors"
    bench.report("… their requests", figure, "no error", not crowd.errors)
    for error, times in Counter(crowd.errors).most_common(SHOWN_FAULTS):
        print(f"    {times} × {error}")
    phases = {"during the trial, with pauses": (started, rushed), "around the post, with none": (rushed, ended)}
    for phase, (first, last) in phases.items():
        if len(times_taken := [seconds for began, seconds in requests if first <= began < last]) > 1:
            rate, slow = len(times_taken) / (last - first), quantiles(times_taken, n=20, method="inclusive")[-1]
            figure = f"{rate:.0f} a second; median {median(times_taken):.2f} s, 95th percentile {slow:.2f} s"
            bench.report(f"… {phase}", figure)


def _report_orders(bench: Bench, acknowledged: list[Order]) -> None:
    stored = set(Application.objects.filter(trade_date__gt=DAY).values_list("pk", "account", "amount"))
    found = len(stored.intersection(acknowledged))
    figure = f"{len(acknowledged):,} acknowledged, {found:,} found, {len(stored) - found} others"
    bench.report("… their orders", figure, "none lost", 0 < len(acknowledged) == found == len(stored))


def _report_pages(bench: Bench, crowd: Crowd, before: dict[Page, str], after: dict[Page, str]) -> None:
    old = sum(text == before[page] != after[page] for page, text in crowd.seen)
    new = sum(text == after[page] != before[page] for page, text in crowd.seen)
    mixed = [page for page, text in crowd.seen if text not in (before[page], after[page])]
    same = len(crowd.seen) - old - new - len(mixed)
    figure = f"{old:,} as before the run, {new:,} as after, {same:,} that it doesn't change, {len(mixed)} mixed"
    # Unless both sides of the release were seen, nothing could have been mixed.
    bench.report("… their pages", figure, "none mixed", bool(old and new and not mixed))
    for account, path in mixed[:SHOWN_FAULTS]:
        print(f"    mixed: {path} of {account}")
