"""What the supervisor meets when it starts a part again."""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import psycopg
import pytest

from core.problems import Refused
from mingce.services import Kind, postgres, supervisor
from mingce.services.folder import DataFolder
from mingce.services.processes import Program, wait_until


def test_a_part_that_dies_on_a_full_disk_is_started_again_only_once_there_is_room(data_folder, monkeypatch, english):
    folder, told, told_by_each_look = DataFolder(data_folder), [], []

    def has_room(path):
        told_by_each_look.append(len(told))
        return len(told_by_each_look) > 3

    monkeypatch.setattr(supervisor, "has_room", has_room)
    monkeypatch.setattr(supervisor, "time", SimpleNamespace(sleep=lambda _: time.sleep(0.01), monotonic=time.monotonic))
    with folder.opened(Kind.REGISTER), pytest.raises(Refused, match="The database process failed"):
        folder.children.start(Program("database", ["/bin/sh", "-c", "exit 1"], {}))
        supervisor.keep_running(SimpleNamespace(folder=folder), told.append)
    assert told[0] == f"The disk of {folder.path} is full. What has stopped is started once there is room."
    assert told_by_each_look[:4] == [0, 1, 1, 1] and len(told) == 1 + supervisor.RESTARTS_A_MINUTE


def test_crashes_just_after_the_brokers_own_do_not_count(data_folder, monkeypatch, english):
    folder, told = DataFolder(data_folder), []
    # Each restart takes three seconds of this clock, so four of the worker's fall within the broker's excuse.
    clock = SimpleNamespace(sleep=lambda _: time.sleep(0.01), monotonic=lambda: 3.0 * len(told))
    monkeypatch.setattr(supervisor, "time", clock)
    with folder.opened(Kind.REGISTER), pytest.raises(Refused, match="The crasher process failed"):
        once = f"[ -e {folder.path}/died ] && exec sleep 60; touch {folder.path}/died"
        broker = folder.children.start(Program("broker", ["/bin/sh", "-c", once], {"PATH": os.defpath}, is_store=True))
        assert broker.succeeds()
        folder.children.start(Program("crasher", ["/bin/sh", "-c", "exit 1"], {}))
        supervisor.keep_running(SimpleNamespace(folder=folder), told.append)
    assert len(told) == 1 + 4 + supervisor.RESTARTS_A_MINUTE


def test_the_database_starts_again_though_a_long_statement_outlives_its_first_process(data_folder):
    folder = DataFolder(data_folder)
    with folder.opened(Kind.REGISTER), ThreadPoolExecutor(1) as thread:
        url = postgres.start(folder, durable=False)
        [server] = folder.children.running
        session = psycopg.connect(url, options="-c statement_timeout=60s")
        statement = thread.submit(session.execute, "DO 'BEGIN LOOP END LOOP; END'")
        with psycopg.connect(url, autocommit=True) as onlooker:
            looping = "SELECT FROM pg_stat_activity WHERE query LIKE 'DO%' AND state = 'active'"
            assert wait_until(lambda: onlooker.execute(looping).rowcount, 60)
        server.record.leader().kill()
        assert not server.succeeds()

        folder.children.stop([server])
        folder.children.start(server.program)
        assert isinstance(statement.exception(), psycopg.OperationalError) and session.closed
