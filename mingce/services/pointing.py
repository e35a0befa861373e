"""Point this process's Django and Celery, whose settings are already read, at services started since."""

from collections.abc import Iterator
from contextlib import contextmanager

import environ
from django.conf import settings
from django.db import connection
from kombu import pools

from mingce.celery import app


@contextmanager
def settings_changed(**values: object) -> Iterator[None]:
    # Some settings raise when read while empty, such as the secret key.
    previous = {name: getattr(vars(settings)["_wrapped"], name) for name in values}
    try:
        for name, value in values.items():
            setattr(settings, name, value)
        yield
    finally:
        for name, value in previous.items():
            setattr(settings, name, value)


@contextmanager
def database_at(url: str) -> Iterator[None]:
    # Every thread's connection shares this one dictionary.
    current = connection.settings_dict
    previous = dict(current)
    connection.close()
    current.update({"OPTIONS": {}, **environ.Env.db_url_config(url)})
    try:
        with settings_changed(DATABASE_IS_GIVEN=True):
            yield
    finally:
        connection.close()
        current.update(previous)


def _switch_broker(url: str) -> None:
    app.conf.update(broker_read_url=url, broker_write_url=url)
    # Celery keeps its connections in pools, and has no public way to drop them.
    pools.reset()
    app._pool = app.amqp._producer_pool = None


@contextmanager
def broker_at(url: str) -> Iterator[None]:
    previous = app.conf.broker_write_url
    _switch_broker(url)
    try:
        with settings_changed(CELERY_BROKER_URL=url):
            yield
    finally:
        _switch_broker(previous)
