"""Which tests run first, and on which core."""

import os
from contextlib import contextmanager

import pytest

# One process loads the demo while the others have long work that doesn't wait for it, and no long file comes last.
FIRST = [
    "tests/browser/test_journey.py",
    "tests/web/test_access.py",
    "tests/mingce/test_replay.py",
    "tests/mingce/test_demo.py",
    "tests/mingce/test_serve.py",
    "tests/browser/test_portal.py",
    "tests/mingce/test_backups.py",
    "tests/mingce/test_production.py",
]
# These start servers of their own, or race threads, and need every core.
ON_ALL_CORES = ("tests/browser/", "tests/mingce/", "tests/faults/", "tests/registry/clearing/test_workers.py")


@contextmanager
def on_own_core():
    """A test and its database take turns, and waking another core for each query takes a sixth of their time."""
    worker = os.environ.get("PYTEST_XDIST_WORKER")
    if not worker or not hasattr(os, "sched_setaffinity"):
        yield
        return
    cores = sorted(os.sched_getaffinity(0))
    os.sched_setaffinity(0, [cores[int(worker.removeprefix("gw")) % len(cores)]])
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    if item.nodeid.startswith(ON_ALL_CORES):
        return (yield)
    with on_own_core():
        return (yield)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    place = {name: index for index, name in enumerate(FIRST)}
    items.sort(key=lambda item: place.get(item.nodeid.partition("::")[0], len(FIRST)))
