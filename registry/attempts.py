"""Counting the attempts at a file, so that one which kills its worker is not handed to one after another."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import Error, connection

from core.outages import database_went_away, lack_of_room
from registry.models import ExchangeFile, Upload

MAX_ATTEMPTS = 3
# How long a worker waits for the database, to take back an attempt that the database's going cut short.
PATIENCE_SECONDS = 600


class HeldUp(Exception):
    """The attempt failed through no fault of the file's. Beat takes the file up again."""


@contextmanager
def attempt(file: ExchangeFile | Upload) -> Iterator[bool]:
    """Whether the file may have another. It is counted beforehand, since a worker that dies counts nothing."""
    file.attempts += 1
    file.save(update_fields=["attempts"])
    state, summary = file.state, file.summary
    try:
        yield file.attempts <= MAX_ATTEMPTS
    except Exception as error:
        cause = lack_of_room(error)
        if not cause and not database_went_away(error):
            raise
        _wait_for_database()
        # Its commit may have gone through, with only the answer lost.
        unfinished = type(file).objects.filter(pk=file.pk, state=state)
        unfinished.update(attempts=file.attempts - 1, summary=summary | {"held_up": cause})
        raise HeldUp(cause or str(error)) from error


def _wait_for_database() -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        try:
            connection.ensure_connection()
            if connection.is_usable():
                return
        except Error:
            if time.monotonic() > deadline:
                raise
        connection.close()
        time.sleep(0.2)
