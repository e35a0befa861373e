"""The public pages, through the real web server, with years of figures."""

import http.client
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import timedelta
from itertools import cycle, islice
from statistics import quantiles

from benchmarks.bench import Bench, build_register, rest
from benchmarks.site import HOST, web_server
from core import clock
from funds.models import Nav
from funds.operations import load_calendar, record_navs
from mingce.demo.figures import supply_figures

VISITORS = 16
WARM_UP_SECONDS, SECONDS, PUBLISHES_EVERY_SECONDS = 3, 15, 5
TARGET = 200
PATHS = [
    "/",
    "/funds/015008/",
    "/funds/015008/charts/nav.json",
    "/",
    "/funds/006519/",
    "/funds/006519/charts/growth.json",
    "/funds/040038/",
    "/funds/006519/history/?after=2021-01-01",
    "/funds/015008/performance/?until=2024-03-31",
    "/funds/015008/calculator/?amount=10000&days=365",
]


def measure(bench: Bench) -> None:
    with bench.database("public_pages") as backend:
        build_register(100, ["015008"])
        supply_figures(clock.today() - timedelta(days=1), load_calendar())
        rest()
        with web_server(backend) as port:
            _load(port, WARM_UP_SECONDS, publishes=False)
            for work, publishes in (("", False), (f", a publication every {PUBLISHES_EVERY_SECONDS} s", True)):
                times, seconds = _load(port, SECONDS, publishes=publishes)
                rate = len(times) / seconds
                figure = f"{rate:.0f} requests a second; 95th percentile {quantiles(times, n=20)[-1] * 1000:.0f} ms"
                bench.report(f"The public pages, {VISITORS} visitors{work}", figure, f"≥ {TARGET}", rate >= TARGET)


def _load(port: int, seconds: int, *, publishes: bool) -> tuple[list[float], float]:
    """Each request's time, and the whole's."""
    started = time.perf_counter()
    with ThreadPoolExecutor(VISITORS) as pool:
        visits = [pool.submit(_visit, port, number, started + seconds) for number in range(VISITORS)]
        for _ in range(seconds // PUBLISHES_EVERY_SECONDS if publishes else 0):
            last = Nav.objects.filter(share_class="015008").latest("day")
            record_navs([("015008", load_calendar().after(last.day), last.nav)], verified=True)
            time.sleep(PUBLISHES_EVERY_SECONDS)
        times = [each for visit in visits for each in visit.result()]
    return times, time.perf_counter() - started


def _visit(port: int, number: int, until: float) -> list[float]:
    """One visitor, who asks for the next page as soon as the last has come. Every fourth reads English."""
    headers = {"Accept-Encoding": "gzip", "Cookie": f"mingce_language={'zh-hans' if number % 4 else 'en'}"}
    times: list[float] = []
    with closing(http.client.HTTPConnection(HOST, port, timeout=60)) as connection:
        for path in islice(cycle(PATHS), number, None):
            started = time.perf_counter()
            if times and started >= until:
                break
            connection.request("GET", path, headers=headers)
            response = connection.getresponse()
            if not response.read() or response.status != 200:
                raise SystemExit(f"{path} answered {response.status}")
            times.append(time.perf_counter() - started)
    return times
