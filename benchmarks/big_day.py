"""A day of N applications from N accounts."""

import threading
import time
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory

from django.db import connection

from benchmarks import business, pages
from benchmarks.bench import (
    Bench,
    build_register,
    must_verify,
    price,
    rest,
    timed,
    trial_and_post,
    watching_memory,
    workers,
)
from benchmarks.business import DAY, FIVE_FUNDS, LARGE_FUND
from core.db import fetch
from core.tables import Report, Table
from mingce.services.processes import Child
from registry.clearing import decide, release_run, totals_of
from registry.imports import References, import_applications
from registry.models import LargeDay, Part, Run

READY = "ready"
# Row ids depend on how a run was split and by whom, so they are left out.
DIGEST = """
    SELECT (SELECT sum(hashtextextended((application_id, type, status, reason, shares, amount, fee, net, income,
                                         fee_to_fund, deferred, to_shares)::text, 0)) FROM registry_confirmation),
           (SELECT sum(hashtextextended((application_id, kind, started_on, shares)::text, 0)) FROM registry_entry),
           (SELECT sum(hashtextextended((application_id, shares)::text, 0)) FROM registry_deferral),
           (SELECT sum(hashtextextended((account_id, distributor_id, share_class_id, accrued, started_on,
                                         lot.shares)::text, 0))
            FROM registry_lot lot JOIN registry_position position ON position.id = position_id)
"""


def measure(bench: Bench, size: int, *, in_full: bool) -> float:
    """Gives the ratio of trial and post to the floor."""
    peaks: dict[str, int] = {}
    with bench.database(READY):
        build_register(size, FIVE_FUNDS)
        rest()
        with watching_memory(peaks):
            intake = _take_in_csv(size)
        price(DAY)
        decide_large_redemption()
        rest()
        connection.close()

        with bench.database("cleared", copy_of=READY) as backend:
            floor = bench.floor(size)
            rest()
            with workers(backend, 2), watching_memory(peaks):
                trial, post = trial_and_post(DAY)
            must_be_the_stated_day(size)
            bench.report_ratio(f"Trial and post, N = {size:,}", trial + post, floor, 2.5)
            bench.report("… the trial with two workers, and the post", f"{trial:.1f} s, {post:.1f} s")
            bench.report_ratio(f"Taking in {size:,} from CSV", intake, floor, 2)
            bench.report_memory(f"N = {size:,}", peaks)
            digest = fetch(DIGEST)
            release_run(Run.objects.get().pk)
            pages.measure(bench, size)
            bench.report(f"`mingce verify`, N = {size:,}", f"holds, in {timed(must_verify):.0f} s", "holds", True)
        if in_full:
            _with_other_workers(bench, digest)
    return (trial + post) / floor


def _take_in_csv(size: int) -> float:
    with TemporaryDirectory() as folder:
        path = Path(folder) / "applications.csv"
        business.write_csv(path, business.applications(size, size, FIVE_FUNDS, large_fund=LARGE_FUND))
        return timed(lambda: import_applications(Table(path, path.name, Report()), References.from_register(DAY)))


def decide_large_redemption() -> None:
    decide(LARGE_FUND, DAY, accept=Decimal("0.1"), defer_holder_excess=True)


def must_be_the_stated_day(size: int) -> None:
    totals = totals_of(Run.objects.get())
    rejected = sum(each.applications for each in totals if each.status == "rejected") / size
    large = list(LargeDay.objects.values_list("fund", flat=True))
    if not (0.04 < rejected < 0.06 and large == [LARGE_FUND] and any(each.deferred for each in totals)):
        raise SystemExit(f"The day is not as stated: {rejected:.1%} rejected, large redemptions in {large}")


def _with_other_workers(bench: Bench, digest: list[object]) -> None:
    with bench.database("alone", copy_of=READY) as backend, workers(backend, 1):
        trial, _post = trial_and_post(DAY)
        same = fetch(DIGEST) == digest
        bench.report("The trial with one worker", f"{trial:.1f} s", "the same results", same)
    with bench.database("killed", copy_of=READY) as backend, workers(backend, 2) as (doomed, _survivor):
        killer = threading.Thread(target=_kill_a_third_of_the_way, args=[doomed], daemon=True)
        killer.start()
        # In a small run the survivor may have found no free part, and gone, before the other's was freed.
        trial, _post = trial_and_post(DAY, takes_over=True)
        same = fetch(DIGEST) == digest and not doomed.is_running()
        bench.report("The trial with two, one killed a third of the way", f"{trial:.1f} s", "the same results", same)


def _kill_a_third_of_the_way(worker: Child) -> None:
    while 3 * Part.objects.filter(step=Part.Step.DONE).count() <= Part.objects.count():
        time.sleep(0.05)
    worker.kill()
    connection.close()
