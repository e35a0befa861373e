"""`make bench`: measure clearing against the database's floor, and print one table."""

import argparse
import os

import django

PARTS = ("day", "smaller", "files", "bond", "money", "ageing", "beancount", "public", "crowd")


def main() -> None:
    parser = argparse.ArgumentParser(prog="make bench ARGS=", description=__doc__)
    parser.add_argument("--size", type=int, default=1_000_000, help="N, the applications of the day")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    options = parser.parse_args()
    if options.size < 10_000:
        parser.error("N must be 10,000 or more")
    os.environ["DJANGO_SETTINGS_MODULE"] = "mingce.settings"
    django.setup()
    run(options.size, options.only)


def run(size: int, parts: list[str]) -> None:
    # These need Django's models, which exist only once it is set up.
    from django.db import connection

    from benchmarks import against_beancount, ageing, big_day, crowd, files, public, whole_register
    from benchmarks.bench import Bench
    from mingce.services import backend

    with backend(None, durable=True) as server:
        bench = Bench(server)
        connection.close()
        ratio = big_day.measure(bench, size, in_full=True) if "day" in parts else None
        if "smaller" in parts:
            smaller = big_day.measure(bench, size // 10, in_full=False)
            if ratio:
                work = f"The ratio at {size:,} against that at {size // 10:,}"
                bench.report(work, f"{ratio / smaller - 1:+.0%}", "≤ +20%", ratio <= 1.2 * smaller)
                small, large = (sum(bench.page_queries[each]) for each in (size // 10, size))
                bench.report(
                    "The pages' queries, at the larger size and the smaller",
                    f"{large}, {small}",
                    "no more",
                    large <= small,
                )
        if "files" in parts:
            files.measure(bench, size)
        if "bond" in parts:
            whole_register.measure_bond_fund(bench, size)
        if "money" in parts:
            whole_register.measure_money_market(bench, size)
        if "ageing" in parts:
            ageing.measure(bench)
        if "beancount" in parts:
            against_beancount.measure(bench, min(size, against_beancount.SIZE))
        if "public" in parts:
            public.measure(bench)
        if "crowd" in parts:
            crowd.measure(bench, size)
    print("\n| Work | Measured | Target | Met |\n|---|---|---|---|")
    for work, figure, target, met in bench.rows:
        print(f"| {work} | {figure} | {target} | {'' if met is None else 'yes' if met else '**no**'} |")


if __name__ == "__main__":
    main()
