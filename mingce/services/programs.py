"""The command lines of the worker, beat and the web server."""

import os
import signal
import sys
from collections.abc import Mapping
from pathlib import Path

from django.conf import settings

from mingce.services.processes import Program

PYTHON = (sys.executable, "-P", "-m")
CELERY = (*PYTHON, "celery", "--app=mingce.celery", "--quiet", "--no-color")
WEB_THREADS = 4
WEB_LOGGING = Path(__file__).with_name("web_logging.json")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def environment(database_url: str, broker_url: str) -> dict[str, str]:
    """What makes a child process see the same register as this one."""
    variables = {name: value for name, value in os.environ.items() if not name.startswith("CELERY_BROKER")}
    variables |= {
        "DJANGO_SETTINGS_MODULE": "mingce.settings",
        "DATABASE_URL": database_url,
        "BROKER_URL": broker_url,
        "SECRET_KEY": settings.SECRET_KEY,
        "MINGCE_DEMO": str(settings.DEMO),
        "MINGCE_ACCOUNTS_PER_PART": str(settings.ACCOUNTS_PER_PART),
        "MINGCE_EXCHANGE_DIR": settings.EXCHANGE_DIR,
        "MINGCE_LOG_LEVEL": os.environ.get("MINGCE_LOG_LEVEL") or "info",
        "PYTHONUNBUFFERED": "1",
        "PYTHONUTF8": "1",
        # The checks import every page, which a worker never needs.
        "CELERY_SKIP_CHECKS": "1",
        # macOS otherwise kills a forked child that touches its system libraries.
        "OBJC_DISABLE_INITIALIZE_FORK_SAFETY": "YES",
    }
    if settings.ASSETS_DIR != settings.PACKAGE_DIR:  # A checkout need not be installed.
        paths = (str(settings.ASSETS_DIR), os.environ.get("PYTHONPATH"))
        variables["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    return variables


def worker(variables: Mapping[str, str], *, concurrency: int, name: str = "worker") -> Program:
    command = [*CELERY, "worker", f"--concurrency={concurrency}", f"--hostname={name}@%h"]
    return Program(name, [*command, "--without-gossip", "--without-mingle", "--without-heartbeat"], variables)


def beat(variables: Mapping[str, str]) -> Program:
    # It keeps nothing, and would otherwise finish its sleep first.
    return Program("beat", [*CELERY, "beat"], variables, stop_signal=signal.SIGKILL)


def web(variables: Mapping[str, str], *, host: str, port: int) -> Program:
    command = [*PYTHON, "granian", "mingce.wsgi:application", "--interface=wsgi", f"--host={host}", f"--port={port}"]
    # Each thread keeps one database connection.
    command += [f"--workers={min(cores(), 8)}", f"--blocking-threads={WEB_THREADS}", "--backpressure=512"]
    command += [f"--log-config={WEB_LOGGING}"]
    return Program("web", [*command, "--respawn-failed-workers", "--workers-kill-timeout=2", "--no-ws"], variables)
