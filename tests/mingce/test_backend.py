import subprocess
import sys
from os.path import dirname

from django.db import connection

from mingce.celery import app
from mingce.services import valkey
from tests.mingce.servers import MINGCE, environment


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


def test_a_kept_backend_has_its_rows_and_queued_tasks_next_time_and_ignores_the_environment(data_folder):
    script = """if True:
        import sys, django
        from mingce.services import backend, valkey
        from mingce.celery import app
        django.setup()
        from core.models import User
        for name in ("first", "second"):
            with backend(sys.argv[1]) as services:
                User.objects.create(username=name)
                app.send_task("celery.accumulate")
                print(User.objects.count(), valkey.client(services.broker_url).llen("celery"))
                for child in services.folder.children.running:
                    child.kill()
    """
    variables = environment(DATABASE_URL=f"postgresql:///absent?host={data_folder}", PYTHONPATH=dirname(MINGCE[1]))

    result = subprocess.run([sys.executable, "-c", script, data_folder], env=variables, capture_output=True, text=True)

    assert result.stdout.splitlines() == ["1 1", "2 2"], result.stderr
