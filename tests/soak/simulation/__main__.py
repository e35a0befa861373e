"""`make soak-simulation`: each seed on an empty register in a throw-away PostgreSQL, and then a summary."""

import argparse
import os
import sys
import traceback

import django

SEEDS, DAYS = "1-4", 45


def seeds_in(text):
    first, _, last = text.partition("-")
    if not (seeds := range(int(first), int(last or first) + 1)):
        raise ValueError(text)
    return seeds


def main():
    parser = argparse.ArgumentParser(prog="make soak-simulation ARGS=", description=__doc__)
    parser.add_argument("--seeds", type=seeds_in, default=SEEDS, help=f"one seed or a range, by default {SEEDS}")
    parser.add_argument("--days", type=int, default=DAYS, help=f"working days for each, by default {DAYS}")
    options = parser.parse_args()
    if not 1 <= options.days <= 250:
        parser.error("--days is from 1 to 250, which the bundled calendar covers")
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    sys.exit(run(options.seeds, options.days))


def run(seeds, days):
    # These need Django's models, which exist only once it is set up.
    from django.core.management import call_command

    from mingce.services import backend
    from tests.soak.simulation.simulation import simulate
    from tests.soak.simulation.tally import Tally

    tally, failed = Tally(), []
    with backend(None, durable=False):
        for seed in seeds:
            try:
                simulate(seed, days, tally)
                print(f"Seed {seed} holds.", flush=True)
            except Exception:
                traceback.print_exc()
                failed.append(seed)
            call_command("flush", interactive=False, verbosity=0)
    print(tally)
    if failed:
        return f"Failed seeds: {', '.join(map(str, failed))}"
    # A shorter run is for repeating a failure, and can't be expected to have everything.
    if len(seeds) >= len(seeds_in(SEEDS)) and days >= DAYS and (missing := tally.missing(rarer_too=True)):
        return f"These never happened: {', '.join(missing)}"
    return None


main()
