"""python -m tests.soak.kills [--kills 100] [--seed N]"""

import argparse
import math
import multiprocessing
import os
import random
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

# The installations are this run's own, whatever the shell names.
for name in ("DATABASE_URL", "BROKER_URL", "MINGCE_EXCHANGE_DIR", "MINGCE_DEMO", "EMAIL_URL"):
    os.environ.pop(name, None)
os.environ["DJANGO_SETTINGS_MODULE"] = "mingce.settings"

import django  # noqa: E402

django.setup()

from tests.soak.kills.installation import WAYS  # noqa: E402
from tests.soak.kills.lane import plan, run_lane  # noqa: E402
from tests.soak.kills.watching import PHASES, WORKS  # noqa: E402

# Most of an installation's time goes on waiting for beat, so several run side by side.
KILLS_IN_A_LANE, MOST_LANES = 34, 3


def table(dealt):
    counts = Counter((kill.victim, WORKS[kill.work].phase) for kill in dealt)
    rows = [["", *PHASES], *([victim, *(counts[victim, phase] for phase in PHASES)] for victim in WAYS)]
    return "\n".join(f"{first:<9}" + "".join(f"{cell:>9}" for cell in rest) for first, *rest in rows)


def main():
    parser = argparse.ArgumentParser(description="Kill the worker, the broker and the database during real days.")
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--seed", type=int, default=random.randrange(10**6))
    options = parser.parse_args()
    if options.kills < 1:
        parser.error("--kills must be at least 1")
    print(f"Seed {options.seed}", flush=True)
    kills, started = list(plan(options.seed, options.kills)), time.monotonic()
    size = math.ceil(len(kills) / min(MOST_LANES, math.ceil(len(kills) / KILLS_IN_A_LANE)))
    shares = [kills[start : start + size] for start in range(0, len(kills), size)]
    with ProcessPoolExecutor(len(shares), multiprocessing.get_context("fork")) as pool:
        lanes = [pool.submit(run_lane, f"{options.seed}.{number}", share) for number, share in enumerate(shares)]
    try:
        outcomes = [lane.result() for lane in lanes]
    except Exception as error:
        error.add_note(f"To repeat it: make soak-kills ARGS='--seed {options.seed} --kills {options.kills}'")
        raise
    dealt, days = [kill for some, _days in outcomes for kill in some], sum(days for _dealt, days in outcomes)
    print(table(dealt))
    print(f"Seed {options.seed}: {len(dealt)} kills in {days} days and {time.monotonic() - started:.0f} s.")
    print("Nothing acknowledged was lost, and all results are those of an undisturbed run.")


if __name__ == "__main__":
    sys.exit(main())
