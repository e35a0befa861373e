import json
import os
import shutil
import signal
import subprocess
import sys
from dataclasses import asdict

import psutil
import pytest
from django.utils import translation

from core.problems import Refused
from mingce.services import account, valkey
from mingce.services.folder import DataFolder, Kind, throwaway_folder
from mingce.services.processes import Record
from tests.mingce.servers import MINGCE, environment


@pytest.fixture(autouse=True)
def english():
    with translation.override("en"):
        yield


def open_and_close(path, kind=Kind.REGISTER):
    with DataFolder(path).opened(kind):
        pass


def test_a_folder_with_other_files_is_left_alone(data_folder):
    data_folder.mkdir()
    (data_folder / "notes.txt").touch()
    with pytest.raises(Refused, match="holds other files"):
        open_and_close(data_folder)
    assert os.listdir(data_folder) == ["notes.txt"]


def test_a_folder_that_cannot_be_made_is_refused_with_the_cause(data_folder):
    data_folder.touch()
    with pytest.raises(Refused, match="can't be used: Not a directory"):
        open_and_close(data_folder / "inner")


def test_an_emptied_key_is_made_anew(data_folder):
    open_and_close(data_folder)
    (data_folder / "secret-key").write_text("\n")
    assert len(DataFolder(data_folder).secret_key()) >= 50


def test_the_demo_is_not_opened_as_a_register(data_folder):
    open_and_close(data_folder, Kind.DEMO)
    with pytest.raises(Refused, match="holds the demo"):
        open_and_close(data_folder)


@pytest.mark.parametrize(("seconds_earlier", "is_spared"), [(0, False), (60, True)])
def test_a_recorded_pid_is_ended_only_if_it_is_still_the_same_process(data_folder, seconds_earlier, is_spared):
    open_and_close(data_folder)
    with subprocess.Popen(["sleep", "60"], start_new_session=True) as process:
        started_at = psutil.Process(process.pid).create_time() - seconds_earlier
        record = Record(process.pid, started_at, "mark", signal.SIGTERM, grace_seconds=1, is_store=False)
        ledger = {"folder": data_folder.stat().st_ino, "processes": [asdict(record)]}
        DataFolder(data_folder).ledger.write_text(json.dumps(ledger))

        open_and_close(data_folder)

        assert (process.poll() is None) is is_spared
        process.kill()


def test_opening_a_copy_of_a_running_folder_leaves_the_original_running(data_folder):
    original = DataFolder(data_folder / "原件")
    with original.opened(Kind.REGISTER):
        url = valkey.start(original, durable=False)
        shutil.copytree(original.path, data_folder / "copy", symlinks=True)

        open_and_close(data_folder / "copy")

        assert valkey.answers(url)


def test_a_queue_that_a_power_cut_left_unreadable_does_not_stop_the_start(data_folder):
    folder = DataFolder(data_folder)
    with folder.opened(Kind.REGISTER):
        valkey.start(folder, durable=True)
    [queue] = folder.broker.rglob("*.incr.aof")
    queue.write_bytes(bytes(4096) + b"\r\n")

    with folder.opened(Kind.REGISTER):
        assert valkey.answers(valkey.start(folder, durable=True))
        assert len(folder.children.running) == 1


@pytest.mark.skipif(not account.is_root(), reason="only root can open another user's folder at all")
def test_root_does_not_take_over_another_users_folder(data_folder):
    open_and_close(data_folder)
    shutil.chown(data_folder / "mingce.kind", "nobody")
    with pytest.raises(Refused, match="belongs to another user"):
        open_and_close(data_folder)


def test_the_throwaway_folder_of_a_killed_process_is_cleared_by_the_next():
    script = """if True:
        import os, django
        from mingce.services import Kind, valkey
        from mingce.services.folder import throwaway_folder
        django.setup()
        with throwaway_folder() as folder, folder.opened(Kind.REGISTER):
            valkey.start(folder, durable=False)
            print(folder.path, folder.children.running[0].pid, flush=True)
            os.kill(os.getpid(), 9)
    """
    root = os.path.dirname(MINGCE[1])
    printed = subprocess.run(
        [sys.executable, "-c", script], cwd=root, env=environment(), capture_output=True, text=True
    )
    path, pid = printed.stdout.split()

    with throwaway_folder() as folder:
        assert not os.path.exists(path)
        assert not psutil.pid_exists(int(pid)) or psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
    assert not folder.path.exists()
