"""The steps of docs/deployment.md, on Debian's PostgreSQL 15 and Redis, with each part in a process of its own."""

import io
import json
import re
import secrets
import shutil
import signal
from decimal import Decimal

import pytest
import requests
from django.core.management import call_command
from django.utils.module_loading import autodiscover_modules

from core.db import execute
from core.models import User
from core.problems import Refused
from core.tables import write_xlsx
from mingce.celery import app
from mingce.services import Kind, external, pointing, schema
from mingce.services.address import Address
from mingce.services.folder import throwaway_folder
from mingce.services.processes import Program, is_alive, wait_until
from registry.books import Book, load_book
from registry.keys import approve_key, make_key
from registry.models import Distributor, Registrar, TradingAccount, Upload
from registry.uploads import operations as uploads
from tests.books import BOOKS, read_rows
from tests.mingce import system_services
from tests.mingce.servers import MINGCE, environment, free_port, http_session, mingce, refusal, samples

BOOK, DAY, SENDER = BOOKS / "prospectus", "2024-02-07", "002"
SECRET_KEY, TOKEN = secrets.token_hex(32), secrets.token_hex(16)
PATIENCE = 300


@pytest.fixture(scope="module")
def folder():
    system_services.require_them()
    with throwaway_folder() as folder, folder.opened(Kind.REGISTER):
        yield folder


@pytest.fixture(scope="module")
def database(folder):
    return system_services.start_database(folder)


@pytest.fixture(scope="module")
def broker_url(folder):
    return system_services.start_broker(folder)


@pytest.fixture
def point_at(django_db_blocker):
    with django_db_blocker.unblock():
        yield pointing.database_at


def load_all_but_the_senders_applications(book):
    """Only the first day has its NAVs, so that beat, which goes by the real clock, gets no further. Gives a key."""
    shutil.copytree(BOOK, book)
    for name, is_kept in (
        ("navs.csv", lambda line: line.startswith(DAY)),
        ("applications.csv", lambda line: not (line.startswith(SENDER) and DAY in line)),
    ):
        header, *lines = (book / name).read_text().splitlines(keepends=True)
        (book / name).write_text(header + "".join(filter(is_kept, lines)))
    load_book(Book(book))
    for account in {each["account"] for each in senders_applications()}:
        TradingAccount.objects.create(account_id=account, distributor_id=SENDER, number=account)
    key, secret = make_key(Distributor.objects.get(code=SENDER), "distributor", "test", ["read", "write"], by=None)
    approve_key(key.pk)
    return secret


def senders_applications():
    rows = [row for row in read_rows(BOOK / "applications.csv") if row["distributor"] == SENDER]
    return [
        {name: row[name] for name in ("id", "account", "type", "amount")}
        | {"share_class": row["class"], "accepted_at": f"{row['submitted_at'].replace(' ', 'T')}+08:00"}
        for row in rows
        if row["submitted_at"].startswith(DAY)
    ]


def make_the_first_admin(http, url):
    assert http.get(url).status_code == 200
    form = {"admin-username": "first", "admin-password": TOKEN, "admin-again": TOKEN}
    form |= {"staff-TOTAL_FORMS": 1, "staff-INITIAL_FORMS": 0, "staff-0-username": "second", "staff-0-role": "reviewer"}
    form |= {"csrfmiddlewaretoken": http.cookies["mingce_csrf"]}
    assert http.post(url, form, allow_redirects=False).status_code == 302
    assert http.get(url).status_code == 404


def have_a_worker_read_a_workbook(wait_for):
    """It takes a further process, which a process of Celery's pool must be able to start."""
    file = io.BytesIO()
    write_xlsx(file, ["基金账号", "姓名", "投资者类型"], ((f"X{n}", "张三", "individual") for n in range(3000)))
    upload = uploads.receive("accounts", "accounts.xlsx", file, User.objects.get(username="first"))
    assert upload.is_under_way
    wait_for(lambda: not Upload.objects.get().is_under_way)
    assert Upload.objects.get().state == Upload.State.READY


def test_a_day_is_taken_in_cleared_and_released(folder, database, broker_url, point_at, settings, tmp_path):
    address = Address.resolve("127.0.0.1", free_port())
    variables = {"DATABASE_URL": database.create("register"), "BROKER_URL": broker_url, "SECRET_KEY": SECRET_KEY}
    variables |= {"MINGCE_SITE_URL": address.url, "MINGCE_METRICS_TOKEN": TOKEN, "MINGCE_LOG_FORMAT": "json"}
    variables |= {"MINGCE_ACCOUNTS_PER_PART": "2", "MINGCE_DEMO": "true"}  # The last is a stray one.
    http = http_session()

    def start(name, *options):
        return folder.children.start(Program(name, [*MINGCE, name, *options], environment(**variables)))

    def metrics():
        return samples(http.get(f"{address.url}/metrics", headers={"Authorization": f"Bearer {TOKEN}"}).text)

    migrated = mingce("migrate", **variables)
    assert migrated.returncode == 0, migrated.stderr
    web, worker = start("web", f"--port={address.port}"), start("worker", "--workers=2")
    with point_at(variables["DATABASE_URL"]):
        key = {"Authorization": f"Bearer {load_all_but_the_senders_applications(tmp_path / 'book')}"}

    def is_serving():
        try:
            return metrics()["mingce_up:worker"]
        except requests.ConnectionError:
            return False

    folder.children.wait_for(web, lambda: not worker.is_running() or is_serving(), PATIENCE)
    assert worker.is_running(), worker.output()
    make_the_first_admin(http, re.search(r"administrator at (\S+)", migrated.stdout)[1])
    with point_at(variables["DATABASE_URL"]):
        Registrar.objects.update(posts_by_itself=True, releases_by_itself=True)  # The two would choose this.
        with pointing.broker_at(broker_url):
            have_a_worker_read_a_workbook(lambda is_done: folder.children.wait_for(worker, is_done, PATIENCE))
    assert http.get(f"{address.url}/demo/outbox/").status_code == 404
    api = f"{address.url}/api/v1/distributor"
    sent = http.post(f"{api}/batches/", json={"applications": senders_applications()}, headers=key)
    assert sent.json().get("taken") == 3, sent.text
    before = metrics()
    assert (before["mingce_up:beat"], address.is_healthy()) == (0, False)

    beat = start("beat")
    folder.children.wait_for(beat, lambda: metrics()["mingce_run_waiting:nav"], PATIENCE)
    assert address.is_healthy()
    # The oldest open day is now the next one, whose T+1 is 11 days later, after the Spring Festival.
    caught_up = before["mingce_run_outstanding_seconds"] - metrics()["mingce_run_outstanding_seconds"]
    assert round(caught_up / 86_400) == 11
    results = http.get(f"{api}/confirmations/?trade_date={DAY}", headers=key).json()["results"]
    expected = [row for row in read_rows(BOOK / "expected" / "confirmations.csv") if row["id"] in ("01", "02", "03")]
    assert {each["application_id"]: (each["status"], Decimal(each["shares"])) for each in results} == {
        row["id"]: (row["status"], Decimal(row["shares"])) for row in expected
    }

    parts = [web, worker, beat]
    processes = [process for part in parts for process in part.record.family()]
    for part in parts:
        part.record.leader().send_signal(signal.SIGTERM)
    assert wait_until(lambda: not any(map(is_alive, processes)), PATIENCE)
    assert [part.succeeds() for part in parts] == [True] * 3

    lines = [line for part in parts for line in part.output().splitlines() if line]
    # Celery prints this to the standard output, and not to the log.
    assert [line for line in lines if not line.startswith("{")] == ["worker: Warm shutdown (MainProcess)"]
    entries = [json.loads(line) for line in lines if line.startswith("{")]
    assert [entry for entry in entries if entry["level"] == "error" and entry.get("status_code") != 503] == []
    assert {"posted", "released"} <= {entry["step"] for entry in entries if entry.get("trade_date") == DAY}
    assert not any(secret in line for line in lines for secret in (system_services.PASSWORD, SECRET_KEY, TOKEN))

    with point_at(variables["DATABASE_URL"]):
        # Some come only every few minutes, which is too long to wait for.
        autodiscover_modules("tasks")
        for entry in settings.CELERY_BEAT_SCHEDULE.values():
            app.tasks[entry["task"]].run()
        call_command("verify")
    # A task may catch an error, but the server logs each statement that it can't take.
    assert re.findall("ERROR:.*", (folder.logs / "database.log").read_text()) == []


def test_missing_settings_are_named_together():
    assert refusal(mingce("beat", BROKER_URL="")).endswith("variables: DATABASE_URL, BROKER_URL, SECRET_KEY.")
    assert refusal(mingce("migrate", SECRET_KEY=SECRET_KEY)).endswith("variables: DATABASE_URL.")


@pytest.mark.parametrize("command", ["web", "worker", "beat"])
def test_a_part_refuses_what_is_unfit(command, database, broker_url, point_at, monkeypatch, settings, english):
    def refused(url, key=SECRET_KEY, broker=broker_url):
        for name, value in {"DATABASE_URL": url, "BROKER_URL": broker, "SECRET_KEY": key}.items():
            monkeypatch.setenv(name, value)
        settings.SECRET_KEY = key
        with point_at(url), pytest.raises(Refused) as raised:
            call_command(command)
        return str(raised.value)

    monkeypatch.setattr(external, "become", lambda program: pytest.fail(f"{program.name} was started"))
    empty = database.create(command)
    assert refused(empty).endswith("Run “mingce migrate” first.")
    assert refused(empty, key="change me").startswith("SECRET_KEY must have at least 50")
    assert refused(empty, key="x" * 60).startswith("SECRET_KEY must have at least 50")
    wrong_password = system_services.PASSWORD, "wrong"
    assert refused(empty, broker=broker_url.replace(*wrong_password)).startswith("The broker can't be reached")
    assert "password authentication failed" in refused(empty.replace(*wrong_password))
    bytes_only = database.create(f"{command}_ascii", "TEMPLATE template0 ENCODING SQL_ASCII LOCALE_PROVIDER libc")
    assert refused(bytes_only) == "The database's encoding is SQL_ASCII. Create it with UTF8."

    monkeypatch.setattr(external, "OLDEST_POSTGRESQL", 16)
    assert refused(empty) == "The database is PostgreSQL 15. Mingce needs 16 or later."
    with point_at(empty):
        execute(f"CREATE TABLE django_migrations (); COMMENT ON TABLE django_migrations IS '{schema.DEMO_MARK}'")
    assert refused(empty).startswith("The database holds the demo")
