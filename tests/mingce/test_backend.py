from django.db import connection

from mingce.celery import app
from mingce.services import valkey


def test_a_real_worker_takes_what_this_process_queues(broker, start_worker):
    app.send_task("celery.accumulate", args=[1])
    assert valkey.client(broker).llen("celery") == 1

    start_worker()

    assert app.control.ping(limit=1, timeout=10)
    assert valkey.client(broker).llen("celery") == 0


def test_the_database_is_utf8_postgresql(db):
    with connection.cursor() as cursor:
        cursor.execute("SELECT current_setting('server_encoding'), length('名册𠮷')")
        assert cursor.fetchone() == ("UTF8", 3)
