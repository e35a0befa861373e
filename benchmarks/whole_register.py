"""Work that touches every position of a large register, and a small day that must touch almost none."""

from datetime import datetime, time
from decimal import Decimal

from benchmarks import business
from benchmarks.bench import Bench, build_register, must_verify, price, rest, trial_and_post, watching_memory, workers
from benchmarks.business import DAY, MONEY_MARKET
from funds.models import DividendPlan
from funds.operations import load_calendar
from registry.intake import take_in
from registry.models import Accrual, Dividend
from registry.submissions import Submission

BOND_FUND = "006519"
SMALL_DAY = 1000


def measure_bond_fund(bench: Bench, size: int) -> None:
    """One day's choices to reinvest, then a small day, then a dividend."""
    with bench.database("bond") as backend:
        build_register(size, [BOND_FUND])
        small_day = load_calendar().after(DAY)
        record_day = load_calendar().after(small_day)
        moment = datetime.combine(DAY, time(10))
        take_in(
            Submission("000", str(n), moment, business.number(n), "dividend_method", BOND_FUND, method="reinvest")
            for n in range(0, size, 4)
        )
        with workers(backend, 2):
            trial_and_post(DAY)
            rest()
            take_in(business.applications(min(SMALL_DAY, size // 10), size, [BOND_FUND], small_day))
            price(small_day)
            seconds = sum(trial_and_post(small_day))
            bench.report(f"A day of {SMALL_DAY:,} against {size:,} accounts", f"{seconds:.2f} s", "< 3 s", seconds < 3)

            DividendPlan.objects.create(share_class_id=BOND_FUND, record_on=record_day, per_10_shares=Decimal("0.15"))
            price(record_day)
            rest()
            seconds = sum(trial_and_post(record_day))
        bench.report_ratio(
            f"A dividend to {Dividend.objects.count():,} positions, a quarter reinvested",
            seconds,
            bench.floor(size),
            1.5,
        )
        must_verify()


def measure_money_market(bench: Bench, size: int) -> None:
    with bench.database("money") as backend:
        build_register(size, [MONEY_MARKET])
        price(DAY)
        rest()
        peaks: dict[str, int] = {}
        with workers(backend, 2), watching_memory(peaks):
            seconds = sum(trial_and_post(DAY))
        bench.report_memory("money-market income", peaks)
        bench.report_ratio(
            f"A day of money-market income to {Accrual.objects.count():,} positions", seconds, bench.floor(size), 1.5
        )
        must_verify()
