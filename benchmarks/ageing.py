"""Whether a day gets slower as the register grows old."""

from datetime import date
from statistics import median

from benchmarks import business
from benchmarks.bench import Bench, build_register, must_verify, price, trial_and_post
from benchmarks.business import FIVE_FUNDS
from core.db import execute, fetch
from funds.operations import load_calendar
from registry.clearing import decide
from registry.intake import take_in

FIRST_DAY = date(2025, 6, 10)
ACCOUNTS = 10_000
APPLICATIONS = 2000


def measure(bench: Bench, days: int = 250) -> None:
    """Each figure is the median of five days, as one day alone is too short to time."""
    with bench.database("ageing"):
        build_register(ACCOUNTS, FIVE_FUNDS, FIRST_DAY)
        calendar, times = load_calendar(), []
        for day in (calendar.after(FIRST_DAY, n) for n in range(days + 2)):
            take_in(business.applications(APPLICATIONS, ACCOUNTS, FIVE_FUNDS, day, scale=4))
            price(day)
            for fund in FIVE_FUNDS:
                decide(fund, day, accept=None, defer_holder_excess=False)
            # A year passes here in minutes, too fast for autovacuum to do what it would each night.
            execute("VACUUM ANALYZE registry_lot, registry_position, registry_run, registry_part")
            times.append(sum(trial_and_post(day)))
        early, late = median(times[7:12]), median(times[-5:])
        [(lots,)] = fetch("SELECT count(*) FROM registry_lot")
        figure = f"{late:.2f} s against {early:.2f} s, {late / early - 1:+.0%}; {lots:,} lots by then"
        bench.report(f"Day {days} against day 10, {APPLICATIONS:,} a day", figure, "≤ +20%", late <= 1.2 * early)
        must_verify()
