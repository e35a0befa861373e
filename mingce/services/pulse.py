"""Workers and beat keep a short-lived key in the broker, so that asking after them costs one read."""

import time
from contextlib import suppress
from typing import Any

import redis
from celery import beat, bootsteps

from mingce.services import valkey

PARTS = ("worker", "beat")
INTERVAL_SECONDS = 2
LIFETIME_SECONDS = 10


def _key(part: str) -> str:
    return f"mingce:pulse:{part}"


def leave(broker_url: str, part: str) -> None:
    with suppress(redis.RedisError):  # A broker that is down shows in the health check by itself.
        valkey.client(broker_url).set(_key(part), 1, ex=LIFETIME_SECONDS)


def forget(broker_url: str, *parts: str) -> None:
    with suppress(redis.RedisError):
        valkey.client(broker_url).delete(*map(_key, parts))


def read(broker_url: str) -> dict[str, bool]:
    """Whether the broker, a worker and beat are up."""
    try:
        pulses = valkey.client(broker_url).mget([_key(part) for part in PARTS])
    except (redis.RedisError, ValueError):
        return dict.fromkeys(("broker", *PARTS), False)
    return {"broker": True, **{part: pulse is not None for part, pulse in zip(PARTS, pulses, strict=True)}}


class WorkerPulse(bootsteps.StartStopStep):  # type: ignore[misc]
    """Runs in the worker's own loop, so a long task doesn't hold it up and a hung worker does."""

    requires = ("celery.worker.consumer.tasks:Tasks",)
    timer: Any = None

    def start(self, consumer: Any) -> None:
        arguments = (consumer.app.conf.broker_write_url, "worker")
        leave(*arguments)
        self.timer = consumer.timer.call_repeatedly(INTERVAL_SECONDS, leave, arguments)

    def stop(self, consumer: Any) -> None:
        if self.timer:
            self.timer.cancel()


class PulsingScheduler(beat.Scheduler):  # type: ignore[misc]
    """Keeps no file of past runs: the database knows what is left to do, and a kill can't damage it."""

    next_pulse = 0.0

    def tick(self, *args: Any, **kwargs: Any) -> float:
        if time.monotonic() >= self.next_pulse:
            leave(self.app.conf.broker_write_url, "beat")
            self.next_pulse = time.monotonic() + INTERVAL_SECONDS
        return min(float(super().tick(*args, **kwargs) or 0), INTERVAL_SECONDS)
