"""Real services for the tests: a throw-away PostgreSQL for each run, and a broker and workers for those that ask."""

import gc
import os
from urllib.parse import urlsplit

import pytest
from django.db import connection
from django.utils import translation

from mingce.services import Backend, Kind, pointing, postgres, valkey
from mingce.services.folder import throwaway_folder
from tests.mingce.servers import reachable_folder
from tests.scheduling import on_own_core


@pytest.fixture(scope="session")
def services_folder():
    with throwaway_folder() as folder, folder.opened(Kind.REGISTER):
        yield folder


@pytest.fixture(scope="session")
def database_server_url(services_folder):
    with on_own_core():
        return os.environ.get("DATABASE_URL") or postgres.start(services_folder, durable=False)


@pytest.fixture(scope="session")
def django_db_modify_db_settings(database_server_url):
    with pointing.database_at(database_server_url):
        yield


@pytest.fixture(scope="session")
def broker_server_url(services_folder):
    return valkey.start(services_folder, durable=False)


@pytest.fixture
def broker(broker_server_url):
    """An empty, real Valkey, to which this process sends its tasks. Gives its URL."""
    valkey.client(broker_server_url).flushall()
    with pointing.broker_at(broker_server_url):
        yield broker_server_url


@pytest.fixture
def test_backend(transactional_db, broker, services_folder, database_server_url):
    """The test database and the broker, as other processes reach them."""
    url = urlsplit(database_server_url)
    database_url = f"{url.scheme}://{url.netloc}/{connection.settings_dict['NAME']}?{url.query}".rstrip("?")
    return Backend(services_folder, database_url, broker)


@pytest.fixture
def start_worker(test_backend):
    """Starts a real Celery worker on the test database. Other keywords than `concurrency` are environment variables."""
    workers = []

    def start(concurrency=1, **variables):
        workers.extend(test_backend.start_workers(concurrency=concurrency, **variables))
        test_backend.wait_for_workers(workers[-1:])
        return workers[-1]

    yield start
    for worker in workers:
        worker.kill()
        print(worker.output())  # Shown when the test has failed.
    test_backend.stop(workers)


@pytest.fixture
def worker(start_worker):
    return start_worker()


@pytest.fixture
def english():
    with translation.override("en"):
        yield


@pytest.fixture
def data_folder():
    with reachable_folder() as folder:
        yield folder


def pytest_collection_finish():
    gc.freeze()  # What has been imported lives for good, and the collector would walk it thousands of times.
