"""`/metrics`, for Prometheus. Each figure is read from the database or the broker, so all web processes agree."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, time

import redis
from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from prometheus_client.core import GaugeMetricFamily as Gauge
from prometheus_client.registry import Collector

from core import clock
from funds.calendar import Calendar
from funds.operations import load_calendar
from mingce.celery import app
from mingce.health import parts_up
from mingce.services import valkey
from registry.clearing.needs import needs_of
from registry.clearing.trial import current_run
from registry.models import Registrar, Run, Verification
from registry.registrar import next_trade_date
from web.access import public
from web.console.day.calendar_end import year_to_add

NEEDS = ("nav", "income", "launch", "decision", "room", "repair")


def _labelled(name: str, meaning: str, label: str, values: dict[str, bool]) -> Gauge:
    gauge = Gauge(name, meaning, labels=[label])
    for key, value in values.items():
        gauge.add_metric([key], value)
    return gauge


def _queue() -> Iterator[Gauge]:
    with suppress(redis.RedisError):  # The next scrape shows a broker that has just gone down.
        length = valkey.client(settings.CELERY_BROKER_URL).llen(app.conf.task_default_queue)
        yield Gauge("mingce_queue_length", "Tasks that no worker has taken yet.", length)


def _runs(calendar: Calendar) -> Iterator[Gauge]:
    # It goes by the calendar, since the worst case is a day for which no run was ever made.
    held_back = Run.objects.filter(state=Run.State.POSTED, released_at=None).order_by("trade_date")
    confirmed_on = held_back.values_list("confirmed_on", flat=True).first() or calendar.after(next_trade_date(calendar))
    meaning = "Time since 00:00 on T+1 of the oldest trade date that is not released, or 0 before then."
    outstanding = clock.now() - datetime.combine(confirmed_on, time(), clock.BEIJING)
    yield Gauge("mingce_run_outstanding_seconds", meaning, max(0, outstanding.total_seconds()))
    run = current_run()
    needed = {need.kind for need in needs_of(run)} if run and run.state == Run.State.WAITING else set()
    waits = dict.fromkeys(NEEDS, False) | dict.fromkeys(needed, True)
    yield _labelled("mingce_run_waiting", "Whether the current run waits for this.", "need", waits)
    meaning = "Whether the trading calendar ends within two months, or has ended."
    yield Gauge("mingce_calendar_ending", meaning, year_to_add(calendar) is not None)


def _verification() -> Iterator[Gauge]:
    last = Verification.objects.order_by("finished_at").values_list("finished_at", "holds").last()
    meaning = "When the last nightly verification ended, or 0 if there has been none."
    yield Gauge("mingce_verification_timestamp_seconds", meaning, last[0].timestamp() if last else 0)
    if last:
        yield Gauge("mingce_verification_holds", "Whether the last nightly verification found no difference.", last[1])


class Gauges(Collector):
    def collect(self) -> Iterator[Gauge]:
        parts = parts_up()
        yield _labelled("mingce_up", "Whether this part is up.", "part", parts)
        if parts["broker"]:
            yield from _queue()
        if parts["database"] and Registrar.objects.exists():
            calendar = load_calendar()
            yield from _runs(calendar)
            yield from _verification()


@public
@require_safe
@never_cache
def metrics(request: HttpRequest) -> HttpResponse:
    if not settings.METRICS_TOKEN:
        raise Http404
    if not constant_time_compare(request.headers.get("Authorization", ""), f"Bearer {settings.METRICS_TOKEN}"):
        return HttpResponse(status=401, headers={"WWW-Authenticate": "Bearer"})
    return HttpResponse(generate_latest(Gauges()), content_type=CONTENT_TYPE_PLAIN_0_0_4)
