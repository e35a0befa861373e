"""How files come and go."""

import errno
import hashlib
import os
import random
from datetime import datetime, timedelta
from io import BytesIO

import pytest
from django.db import DatabaseError, transaction

from core import clock
from core.db import execute, fetch
from core.problems import Refused
from registry.attempts import MAX_ATTEMPTS
from registry.clearing import keep_clearing
from registry.day_work import close_day
from registry.exchange import dispatching, folders, store, taking, watching
from registry.exchange.tasks import keep_exchanging
from registry.models import Application, Dispatch, Distributor, ExchangeFile, FolderNote, Registrar
from registry.registrar import intake_is_closed
from tests.deliveries import INDEX, TRADES, data, exchanging_office, index
from tests.office import FIRST_DAY
from tests.registry.clearing.test_workers import wait_until


@pytest.fixture
def office(db, settings, tmp_path, english):
    settings.EXCHANGE_DIR, settings.DEMO = str(tmp_path), True
    clock.set_demo_time(datetime(2025, 6, 9, 16, tzinfo=clock.BEIJING))
    (tmp_path / "B1/in").mkdir(parents=True)
    return exchanging_office()


@pytest.fixture
def inbox(office, tmp_path):
    return tmp_path / "B1/in"


def send(files, code="B1"):
    received = store.receive(Distributor.objects.get(code=code), [(n, BytesIO(c)) for n, c in files.items()], None)
    keep_exchanging()
    return [ExchangeFile.objects.get(pk=file.pk) for file in received]


def drop(inbox, files):
    for name, content in files.items():
        (inbox / name).write_bytes(content)
    keep_exchanging()


def serials():
    return list(Application.objects.order_by("id").values_list("serial", flat=True))


def day_names(code, day):
    return sorted(
        [f"OFD_TA_{code}_{day}_{type}.TXT" for type in ("02", "04", "05", "06", "07")]
        + [f"{kind}_TA_{code}_{day}.TXT" for kind in ("OFI", "OFJ")]
    )


def test_an_original_is_kept_with_its_hash_and_can_be_read_from_anywhere(office, monkeypatch):
    monkeypatch.setattr(store, "PIECE_BYTES", 1000)
    content = random.Random(1).randbytes(3500)
    [file] = send({"OFD_B1_TA_20250609_R1.TXT": content})
    assert (file.state, file.size, file.sha256) == ("skipped", 3500, hashlib.sha256(content).hexdigest())
    assert b"".join(store.content_of(file)) == content
    with store.open_file(file) as stream:
        stream.seek(1990)
        assert stream.read(1020) == content[1990:3010]
    for change in (lambda: file.pieces.update(content=b""), lambda: ExchangeFile.objects.update(sha256="0")):
        with pytest.raises(DatabaseError), transaction.atomic():
            change()


def test_a_broken_file_is_refused_whole_a_corrected_one_follows_and_repeats_change_nothing(office):
    sound = data("A", "B")
    broken = sound.replace(b"B" + b" " * 23, b"B", 1)
    [refused] = send({TRADES: broken})
    assert refused.state == "refused"
    assert refused.problems[0]["line"] == sound.count(b"\n") - 1
    assert refused.problems[0]["field"]
    assert serials() == []
    assert send({TRADES: broken}) == [refused]

    [taken] = send({TRADES: sound})
    assert (taken.state, taken.record_count, taken.summary["applications"]) == ("taken", 2, 2)
    assert send({TRADES.lower(): sound}) == [taken]
    [other] = send({TRADES.lower(): data("C")})
    assert "Another file of this name" in other.problems[0]["cause"]
    assert serials() == ["A", "B"]
    assert ExchangeFile.objects.count() == 3


def test_a_file_speaks_only_for_the_distributor_that_brought_it(office):
    cases = [
        ("OFD_B2_TA_20250609_03.TXT", data("A", sender="B2"), 3),
        (TRADES, data("A", sender="B2"), 3),
        ("OFD_B1_XX_20250609_03.TXT", data("A", receiver="XX"), 4),
        ("OFD_B1_TA_20250610_03.TXT", data("A"), 5),
        ("OFD_B1_TA_20250609_01.TXT", data("A"), 7),
        (INDEX, index(f"../../B2/in/{TRADES}"), 7),
        (INDEX, index("OFD_B1_TA_20250609_03_009.TXT"), 7),
    ]
    for name, content, line in cases:
        [file] = send({name: content})
        assert (file.state, file.distributor_id, file.problems[0]["line"]) == ("refused", "B1", line)
    with pytest.raises(Refused, match="is named"):
        send({f"../{TRADES}": data("A")})
    with pytest.raises(Refused, match="not set to exchange"):
        send({TRADES: data("A")}, "000")
    assert serials() == []


def test_a_folder_is_read_once_the_index_is_there_and_the_files_are_whole(inbox, monkeypatch):
    first, second = "ofd_b1_ta_20250609_03_001.txt", "OFD_B1_TA_20250609_03_002.TXT"
    accounts, unread = "OFD_B1_TA_20250609_01.TXT", "OFD_B1_TA_20250609_R1.TXT"
    order, take = [], taking.inbound.take_in_file
    monkeypatch.setattr(taking.inbound, "take_in_file", lambda file: order.append(file.name) or take(file))
    steps = [
        ({second: data("B")[:-20], first: data("A")}, "waits for its index"),
        ({INDEX: index(second, first.upper(), accounts, unread)}, f"waits for {accounts}"),
        ({accounts: data(type="01")}, f"{second} is not whole"),
    ]
    for files, remark in steps:
        drop(inbox, files)
        assert remark in FolderNote.objects.get().text
        assert not ExchangeFile.objects.exists()
    drop(inbox, {second: data("B")})
    assert order == [accounts, first, second]
    assert serials() == ["A", "B"]
    assert ExchangeFile.objects.get(name=INDEX).summary == {"skipped": [unread]}
    assert os.listdir(inbox) == []
    assert not FolderNote.objects.exists()


def test_a_file_that_never_becomes_whole_is_refused_and_its_sender_is_told(inbox, monkeypatch):
    monkeypatch.setattr(watching, "PATIENCE_SECONDS", -1)
    drop(inbox, {TRADES: data("A")[:-10], INDEX: index(TRADES)})
    report = inbox.parent / "refused/OFD_B1_TA_20250609_03.log"
    assert "OFDCFEND: the closing line is missing" in report.read_text()
    drop(inbox, {TRADES: data("A"), INDEX: index(TRADES)})
    assert serials() == ["A"]
    assert not report.exists()


@pytest.mark.parametrize("make", [os.symlink, os.link, lambda _, path: os.mkfifo(path)])
def test_only_plain_files_are_read(inbox, tmp_path, make):
    (tmp_path / "elsewhere").write_bytes(data("A"))
    make(tmp_path / "elsewhere", inbox / TRADES)
    drop(inbox, {INDEX: index(TRADES), os.fsdecode(b"\xff\n.txt"): b""})
    assert "is a link or not a plain file" in FolderNote.objects.get().text
    assert not ExchangeFile.objects.exists()


def test_a_link_in_place_of_a_folder_is_not_followed(office, inbox, tmp_path):
    elsewhere = tmp_path / "elsewhere"
    inbox.rename(elsewhere)
    inbox.symlink_to(elsewhere)
    (inbox.parent / "out").symlink_to(elsewhere)
    office.clear()
    drop(elsewhere, {TRADES: data("A"), INDEX: index(TRADES)})
    assert sorted(os.listdir(elsewhere)) == [TRADES, INDEX]
    assert FolderNote.objects.get().is_fault
    assert "B1/out can't be used" in Dispatch.objects.get(distributor="B1").error
    assert not ExchangeFile.objects.filter(direction="in").exists()


def test_intake_does_not_close_over_a_file_that_has_arrived(inbox):
    (inbox / TRADES).write_bytes(data("A"))
    (inbox / INDEX).write_bytes(index(TRADES))
    clock.set_demo_time(datetime(2025, 6, 10, 8, 1, tzinfo=clock.BEIJING))
    for step in (lambda: watching.collect(Distributor.objects.get(code="B1")), keep_exchanging):
        keep_clearing()
        with pytest.raises(Refused, match="still being taken in"):
            close_day(FIRST_DAY, None)
        assert not intake_is_closed(FIRST_DAY)
        step()
    keep_clearing()
    assert intake_is_closed(FIRST_DAY)
    assert Application.objects.get().trade_date == FIRST_DAY


def test_a_file_that_keeps_killing_its_worker_is_given_up(office):
    store.receive(Distributor.objects.get(code="B1"), [(TRADES, BytesIO(data("A")))], None)
    ExchangeFile.objects.update(attempts=MAX_ATTEMPTS)
    keep_exchanging()
    assert ExchangeFile.objects.get().state == "refused"
    assert send({TRADES: data("A")})[0].state == "taken"


def test_each_released_day_goes_out_once_and_a_newcomer_gets_no_old_days(office, tmp_path):
    office.clear()
    Distributor.objects.bulk_create([Distributor("B3"), Distributor("../B4")])
    office.clear()
    keep_exchanging()
    assert sorted(os.listdir(tmp_path)) == ["B1", "B2", "B3"]
    assert sorted(os.listdir(tmp_path / "B3/out")) == day_names("B3", 20250611)
    assert sorted(os.listdir(tmp_path / "B1/out")) == sorted(day_names("B1", 20250610) + day_names("B1", 20250611))
    for file in ExchangeFile.objects.filter(distributor="B1"):
        path = tmp_path / "B1/out" / file.name
        assert hashlib.sha256(path.read_bytes()).hexdigest() == file.sha256
        path.unlink()
    keep_exchanging()
    assert os.listdir(tmp_path / "B1/out") == []
    assert ExchangeFile.objects.count() == 35


def test_a_full_disk_leaves_no_partial_file_and_is_retried_in_order(office, tmp_path, monkeypatch):
    Distributor.objects.filter(code="B2").update(exchanges_files=False)
    office.clear()
    office.clear()

    def breaking_off(file):
        yield b"OFDCF"
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as full:
        full.setattr(dispatching, "content_of", breaking_off)
        keep_exchanging()
    keep_exchanging()
    assert os.listdir(tmp_path / "B1/out") == []
    assert "A disk is full" in Dispatch.objects.get(run__trade_date=FIRST_DAY).error
    assert ExchangeFile.objects.count() == 14

    order, put = [], folders.Folder.put
    monkeypatch.setattr(folders.Folder, "put", lambda self, name, c: order.append(name) or put(self, name, c))
    monkeypatch.setattr(dispatching, "RETRY_AFTER", timedelta(0))
    keep_exchanging()
    assert order == day_names("B1", 20250610) + day_names("B1", 20250611)
    assert set(Dispatch.objects.values_list("error", flat=True)) == {""}


def test_without_the_registrars_code_nothing_is_exchanged(office):
    Registrar.objects.update(code="")
    office.clear()
    assert not Dispatch.objects.exists()
    with pytest.raises(Refused, match="until the registrar has its code"):
        send({TRADES: data("A")})


def test_real_workers_take_a_file_in_and_answer_it_though_one_is_killed(start_worker, settings, tmp_path):
    settings.EXCHANGE_DIR = str(tmp_path)
    office, doomed = exchanging_office(), start_worker()
    store.receive(Distributor.objects.get(code="B1"), [(TRADES, BytesIO(data("A")))], None)
    wait_until(lambda: ExchangeFile.objects.get().state != "waiting")
    assert serials() == ["A"]

    office.clear()
    blocked = "SELECT 1 FROM pg_locks WHERE NOT granted AND relation = 'registry_exchangepiece'::regclass"
    with transaction.atomic():
        execute("LOCK TABLE registry_exchangepiece")
        keep_exchanging.delay()
        wait_until(lambda: fetch(blocked))
        doomed.kill()
    assert ExchangeFile.objects.count() == 1

    start_worker()
    keep_exchanging.delay()
    wait_until(lambda: not Dispatch.objects.filter(delivered_at=None).exists())
    assert sorted(os.listdir(tmp_path / "B1/out")) == day_names("B1", 20250610)
    counts = dict(ExchangeFile.objects.filter(type="04").values_list("distributor", "record_count"))
    assert counts == {"B1": 1, "B2": 0}
