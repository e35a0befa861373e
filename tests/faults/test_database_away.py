"""The database goes away under a worker that lives on."""

import io

from django.db import connection

from core.db import execute
from registry.attempts import MAX_ATTEMPTS
from registry.exchange import inbound, store
from registry.exchange.tasks import keep_exchanging
from registry.models import Application, Distributor, ExchangeFile
from tests.deliveries import TRADES, data, exchanging_office


def test_a_file_is_not_refused_however_often_the_database_goes_away(transactional_db, monkeypatch, settings):
    settings.EXCHANGE_DIR = ""
    exchanging_office()
    store.receive(Distributor.objects.get(code="B1"), [(TRADES, io.BytesIO(data("A")))], None)
    with monkeypatch.context() as patch:
        patch.setattr(inbound, "take_in_file", lambda file: execute("SELECT pg_terminate_backend(pg_backend_pid())"))
        for _turn in range(MAX_ATTEMPTS + 1):
            keep_exchanging()
            connection.close()
    assert ExchangeFile.objects.get().state == "waiting"
    keep_exchanging()
    assert Application.objects.get().serial == "A"
