"""Each writer of files meets a full disk. It says so, leaves no half of a file, and goes on once there is room."""

import io
import logging
import os
import random
import sys
import tempfile
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import load_command_class
from django.db import connection
from django.urls import reverse

from core import clock, outages
from core.approvals import approve, propose
from core.db import execute
from core.files import draft_name, write_whole
from core.problems import Refused
from mingce.management.commands import replay
from mingce.services import Kind
from mingce.services.folder import DataFolder
from registry.attempts import MAX_ATTEMPTS
from registry.books import write_results
from registry.changes.day import PostRun
from registry.clearing import decide, keep_clearing
from registry.exchange import dispatching, store
from registry.exchange.tasks import keep_exchanging
from registry.intake import take_in
from registry.models import Application, Dispatch, Distributor, ExchangeFile, Run, Upload
from registry.registrar import intake_is_closed
from registry.uploads import operations, work
from registry.verify import verify
from tests.deliveries import INDEX, TRADES, data, exchanging_office, index
from tests.faults.disks import files_limited, filled, small_disk
from tests.office import FIRST_DAY
from tests.web.api.clients import distributor_client
from tests.web.cast import person, signed_in, text_of

DISK_FULL = ("A disk is full, so a file could not be written.", "磁盘已满，文件未能写入。")
DATABASE_FULL = ("database's disk is full", "数据库所在磁盘已满")
# Random, so that it is large when compressed too.
SERIALS = [f"{random.Random(number).getrandbits(96):024x}" for number in range(600)]


@pytest.fixture
def disk(tmp_path, monkeypatch, settings):
    """It holds the temporary files and the distributors' folders."""
    with small_disk(tmp_path, 40) as is_mounted:
        (tmp_path / "temporary").mkdir()
        monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
        settings.EXCHANGE_DIR = str(tmp_path / "exchange")

        @contextmanager
        def full():
            # The limit would hit the file in which pytest captures the log, too.
            logging.disable()
            try:
                with filled(tmp_path) if is_mounted else files_limited():
                    yield
            finally:
                logging.disable(logging.NOTSET)

        yield SimpleNamespace(path=tmp_path, full=full, is_mounted=is_mounted)
        assert os.listdir(tmp_path / "temporary") == []


@contextmanager
def no_room_in(table):
    """PostgreSQL's own error, for one table. `make soak-full-disk` fills the real disk of a whole installation."""
    execute("SET CONSTRAINTS ALL IMMEDIATE")
    execute(
        f"""CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';
            CREATE TRIGGER no_room BEFORE INSERT OR UPDATE ON {table} EXECUTE FUNCTION no_room()"""
    )
    yield
    execute("DROP FUNCTION no_room CASCADE")


@pytest.fixture
def office(db, monkeypatch, english):
    monkeypatch.setattr(clock, "now", lambda: datetime(2025, 6, 10, 9, tzinfo=clock.BEIJING))
    monkeypatch.setattr(dispatching, "RETRY_AFTER", timedelta(0))
    return exchanging_office()


@pytest.fixture
def operator(office):
    client = signed_in("operator")
    client.raise_request_exception = False
    return client


def is_told(client, request, message):
    """Whether the answer has the message, which must be so in both languages or in neither."""
    found = set()
    for language, words in zip(("en", "zh-hans"), message, strict=True):
        client.cookies["mingce_language"] = language
        found.add(words in text_of(client.get(request) if isinstance(request, str) else request()))
    [verdict] = found
    return verdict


def buy_much(office):
    take_in(office.submission("1", "purchase", "015009", "10", distributor="B1") for _order in range(200))


def test_a_file_is_replaced_whole_or_stays_as_it_was(disk):
    file = disk.path / "file"
    (disk.path / draft_name("file")).write_bytes(b"what a kill left")
    write_whole(file, [b"old"])
    with disk.full(), pytest.raises(OSError) as failure:
        write_whole(file, [bytes(100_000)])
    assert outages.lack_of_room(failure.value)
    assert (sorted(os.listdir(disk.path)), file.read_bytes()) == (["file", "temporary"], b"old")
    write_whole(file, [bytes(100_000)])
    assert file.stat().st_size == 100_000


def test_files_for_a_distributor_wait_for_room_in_both_of_their_steps(disk, office, operator):
    buy_much(office)
    office.clear()
    page, out, owed = (
        reverse("console:exchange"),
        disk.path / "exchange/B1/out",
        Dispatch.objects.filter(distributor="B1"),
    )
    with disk.full():
        dispatching.send_owed("B1")
    assert is_told(operator, page, DISK_FULL) and not ExchangeFile.objects.exists()

    dispatching._write(owed.get())
    owed.update(error="")
    with disk.full():
        dispatching.send_owed("B1")
    assert is_told(operator, page, DISK_FULL)
    assert os.listdir(out) == ["OFD_TA_B1_20250610_02.TXT"]

    dispatching.send_owed("B1")
    assert not is_told(operator, page, DISK_FULL)
    stored = {file.name: b"".join(store.content_of(file)) for file in ExchangeFile.objects.all()}
    assert len(stored) == 7 and {path.name: path.read_bytes() for path in out.iterdir()} == stored


def test_a_file_that_can_not_be_stored_stays_in_its_folder_and_holds_the_day_open(disk, operator):
    inbox = disk.path / "exchange/B1/in"
    inbox.mkdir(parents=True)
    (inbox / TRADES).write_bytes(data(*SERIALS))
    (inbox / INDEX).write_bytes(index(TRADES))
    with disk.full():
        keep_exchanging()
    keep_clearing()
    assert not intake_is_closed(FIRST_DAY) and is_told(operator, reverse("console:exchange"), DISK_FULL)
    keep_exchanging()
    assert (Application.objects.count(), os.listdir(inbox)) == (len(SERIALS), [])


def test_a_stored_file_is_not_refused_however_long_the_database_has_no_room(operator):
    [file] = store.receive(Distributor.objects.get(code="B1"), [(TRADES, io.BytesIO(data("A")))], None)
    with no_room_in("registry_application"):
        for _turn in range(MAX_ATTEMPTS + 1):
            keep_exchanging()
    assert is_told(operator, reverse("console:exchange-file", args=[file.pk]), DATABASE_FULL)
    keep_exchanging()
    assert Application.objects.get().serial == "A"


def test_a_large_import_waits_for_room(disk, operator, monkeypatch):
    monkeypatch.setattr(work, "IN_REQUEST_BYTES", 0)
    rows = "".join(f"000,{serial},2025-06-09 10:00:00,1,purchase,015009,10\n" for serial in SERIALS[:80])
    content = io.BytesIO(f"distributor,id,submitted_at,account,type,class,amount\n{rows}".encode())
    upload = operations.receive("applications", "orders.csv", content, operator.user)
    with disk.full():
        for _turn in range(MAX_ATTEMPTS + 1):
            work.keep_importing()
    assert is_told(operator, reverse("console:import", args=[upload.pk]), DISK_FULL)
    work.keep_importing()
    assert Upload.objects.values_list("state", "new").get() == ("ready", 80)


def test_an_upload_and_an_export_get_a_page_that_says_why(disk, office, operator, settings):
    settings.FILE_UPLOAD_MAX_MEMORY_SIZE = 0
    buy_much(office)

    def upload():
        file = SimpleUploadedFile("orders.csv", bytes(100_000))
        return operator.post(reverse("console:import-upload"), {"kind": "applications", "file": file})

    export = partial(operator.get, reverse("console:day"), {"day": FIRST_DAY, "export": "xlsx"})
    with disk.full():
        assert is_told(operator, upload, DISK_FULL) and is_told(operator, export, DISK_FULL)
        assert export().status_code == 507
    assert not Upload.objects.exists()
    assert (upload().status_code, export().status_code) == (302, 200)


def test_the_api_says_why_and_keeps_nothing(disk, office):
    client = distributor_client("B1")

    def send():
        files = {"files": [SimpleUploadedFile(TRADES, data(*SERIALS))]}
        return client.post("/api/v1/distributor/files/", files, format="multipart")

    with disk.full():
        error = send().json()["error"]
    assert error["code"] == "server_error" and DISK_FULL[0] in error["message"]
    assert not ExchangeFile.objects.exists()
    assert send().status_code < 300


def test_a_run_waits_for_room_and_keeps_its_trial_and_its_approval(office, operator):
    office.apply("W1", "redeem", "015008", "500000")
    decide("015008", FIRST_DAY, accept=None, defer_holder_excess=False)
    office.price()
    page = reverse("console:day")
    with no_room_in("registry_entry"):
        keep_clearing()
        keep_clearing()
    assert is_told(operator, page, DATABASE_FULL)
    keep_clearing()
    approve(propose(PostRun(Run.objects.get().pk), operator.user).pk, person("reviewer"))
    with no_room_in("registry_position"):
        keep_clearing()
    assert is_told(operator, page, DATABASE_FULL) and verify() == []
    keep_clearing()
    assert (Run.objects.get().state, verify()) == ("posted", [])


def test_the_console_names_a_full_disk_while_it_lasts(disk, operator, monkeypatch):
    message = (f"The disk of {disk.path}/temporary is full", f"{disk.path}/temporary 所在磁盘已满")
    assert not is_told(operator, reverse("console:approvals"), message)
    if not disk.is_mounted:
        monkeypatch.setattr(outages, "LEAST_ROOM_BYTES", 2**70)
    with disk.full():
        assert is_told(operator, reverse("console:approvals"), message)


def test_a_replay_leaves_none_of_its_results(disk, office):
    buy_much(office)
    office.clear()
    out = disk.path / "results"
    with disk.full(), pytest.raises(Refused, match="results: the disk is full"):  # noqa: SIM117
        with replay._written_whole(out) as draft, replay._explaining_errors(out):
            write_results(draft)
    assert not out.exists()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="Only Linux has a device that is always full")
def test_a_command_whose_output_has_no_room_says_so(tmp_path, monkeypatch, capsys, english):
    (tmp_path / TRADES).write_bytes(data("A"))
    monkeypatch.setattr(connection, "close", lambda: None)
    with io.TextIOWrapper(io.FileIO("/dev/full", "w"), write_through=True) as output, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", output)
        with pytest.raises(SystemExit, match="2"):
            load_command_class("mingce", "read").run_from_argv(["mingce", "read", "exchange", str(tmp_path / TRADES)])
    assert DISK_FULL[0] in capsys.readouterr().err


def test_a_data_folder_is_not_half_made(data_folder, english):
    folder = DataFolder(data_folder)
    with (
        pytest.raises(Refused, match="can't be used: the disk is full"),
        files_limited(0),
        folder.opened(Kind.REGISTER),
    ):
        pass
    with folder.opened(Kind.REGISTER):
        with pytest.raises(Refused, match="the disk is full"), files_limited(10):
            folder.secret_key()
        assert len(folder.secret_key()) > 50
