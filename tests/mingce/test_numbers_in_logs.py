import logging
from hashlib import sha256
from uuid import UUID

import pytest
from django.db import DatabaseError, connection, transaction

from core.masking import scrubbed
from mingce import logs
from registry.accounts import NewAccount
from registry.models import Account

# Too short to be known by their form, so only dropping the database's details hides them.
DOCUMENT, BANK = "ZQ-417", "77-301"


def database_errors():
    """A duplicate key, a failing row with a line break in it, a bad line of COPY, and a bad statement."""
    fields = {"name": "A\n\nB", "investor_type": "individual", "document_type": "other", "document_number": DOCUMENT}
    Account.objects.create(number="1", **fields)

    def copy():
        with connection.cursor() as cursor, connection.wrap_database_errors:  # noqa: SIM117
            with cursor.copy("COPY registry_account (number) FROM STDIN") as rows:
                rows.write_row(["3", BANK])

    for attempt in (
        lambda: Account.objects.create(number="2", **fields),
        lambda: Account.objects.update(investor_type=None, bank_account=BANK),
        copy,
        lambda: connection.cursor().execute("SELECT %s, no_such_column", [BANK]),
    ):
        with pytest.raises(DatabaseError) as caught, transaction.atomic():
            attempt()
        assert DOCUMENT in str(caught.value) or BANK in str(caught.value)
        yield caught.value


@pytest.mark.parametrize("log_format", logs.FORMATS)
def test_a_database_error_is_logged_without_its_row(db, monkeypatch, capsys, log_format):
    monkeypatch.setenv("MINGCE_LOG_FORMAT", log_format)
    logger = logging.Logger("celery.app.trace")
    logger.addHandler(logs.handler())
    for error in database_errors():
        # As Celery reports a task's failure: the error's repr, and then its traceback.
        logger.error("Task raised unexpected: %r", error, exc_info=error)
    logged = capsys.readouterr().err
    assert DOCUMENT not in logged and BANK not in logged
    assert "duplicate key value" in logged and "in database_errors" in logged


def test_the_embedded_database_logs_an_error_without_its_row(db, services_folder):
    log = services_folder.path / "logs/database.log"
    if not log.exists():
        pytest.skip("The tests run on an external database")
    start = log.stat().st_size
    list(database_errors())
    logged = log.read_bytes()[start:].decode()
    assert "duplicate key value" in logged and "no_such_column" in logged
    assert DOCUMENT not in logged and BANK not in logged


@pytest.mark.parametrize(
    "number",
    ["11010519491231002X", "91350100MAXKQY0A4L", "E12345678", "EA1234567", "6222020200001", "6222 0202 0000 1234 567"],
)
def test_a_number_is_hidden_wherever_it_stands(number):
    assert scrubbed(f"KeyError: ('{number}',) 卡号{number}。") == "KeyError: ('[hidden]',) 卡号[hidden]。"


def test_a_number_of_any_form_is_hidden_beside_its_name():
    logged = scrubbed(repr(NewAccount("1", "A", "individual", document_number=DOCUMENT, bank_account=BANK)))
    assert DOCUMENT not in logged and BANK not in logged


def test_what_an_operator_needs_is_left():
    line = "2025-06-09 10:00:00,123 run 1234567 of 015008: OFD_996_H0_20170427_03.TXT has 1,000,000.00, line 12"
    assert scrubbed(line) == line


def test_a_tasks_id_and_the_head_of_the_seals_are_left():
    for n in range(200):
        digest = sha256(bytes([n])).hexdigest()
        line = f"Task registry.work_on_run[{UUID(digest[:32], version=4)}] failed. The head is {n}:{digest}"
        assert scrubbed(f"{line} 6222020200001") == f"{line} [hidden]"
    assert scrubbed("line 3:11010519491231002X") == "line 3:[hidden]"
