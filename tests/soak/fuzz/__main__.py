"""`make fuzz`: feed the file readers damaged input. They may refuse it, but not crash, hang or fill the memory."""

import argparse
import os
import resource
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

import atheris
import django

TARGETS = ("text", "workbooks", "codec", "intake")
INSTRUMENTED = ["core.tables", "funds.files", "custody.bank", "custody.supervision", "registry.exchange"]
MEMORY_MB = 1024
SECONDS_AN_INPUT = 60
FINDINGS = Path("fuzz-findings")


def main():
    parser = argparse.ArgumentParser(prog="make fuzz ARGS=", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=TARGETS, default=TARGETS)
    parser.add_argument("--seconds", type=int, default=180, help="for each target")
    parser.add_argument("--again", type=Path, metavar="FILE", help="try one saved input, and nothing else")
    # libFuzzer ends its process, so each target has its own, and this one clears up after it.
    parser.add_argument("--corpus", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    os.environ["DJANGO_SETTINGS_MODULE"] = "mingce.settings"
    if options.corpus:
        fuzz(options.only[0], options)
    django.setup()
    if failed := [name for name in options.only if not passes(name)]:
        sys.exit(f"Failed: {', '.join(failed)}. The inputs are in {FINDINGS}/.")


def passes(name):
    print(f"Fuzzing {name}", flush=True)
    with TemporaryDirectory() as corpus, import_module(f"{__package__}.{name}").prepared() as (seeds, environment):
        for number, seed in enumerate(seeds):
            Path(corpus, f"seed-{number}").write_bytes(seed)
        command = [sys.executable, "-m", __package__, *sys.argv[1:], "--only", name, "--corpus", corpus]
        return subprocess.run(command, env=environment, check=False).returncode == 0


def fuzz(name, options):
    # libFuzzer looks at the resident size once a second. This stops what would be too fast for it.
    resource.setrlimit(resource.RLIMIT_AS, (4 * MEMORY_MB * 1024**2,) * 2)
    with atheris.instrument_imports(include=INSTRUMENTED):
        django.setup()
        target = import_module(f"{__package__}.{name}")
    FINDINGS.mkdir(exist_ok=True)
    flags = {
        "max_total_time": options.seconds,
        "timeout": SECONDS_AN_INPUT,
        "rss_limit_mb": MEMORY_MB,
        "max_len": 32_768,
        "artifact_prefix": f"{FINDINGS}/{name}-",
        "print_final_stats": 1,
        "verbosity": 0,
    }
    arguments = [sys.argv[0], *(f"-{flag}={value}" for flag, value in flags.items())]
    atheris.Setup([*arguments, str(options.again or options.corpus)], target.check, custom_mutator=target.mutate)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
