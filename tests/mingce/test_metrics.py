import re
from datetime import date, timedelta
from pathlib import Path

import pytest
from django.db import OperationalError, connection
from django.test import Client

from core import clock
from mingce.services import pulse
from registry.clearing.posting import post_run
from registry.clearing.tasks import keep_clearing, run_trial
from registry.clearing.undo import release_run
from registry.models import Registrar, Verification
from registry.registrar import close_intake, open_register
from tests.mingce.servers import samples
from tests.spring_festival import EVE, MONDAY, SpringFestival, at

TOKEN = "a-token-for-tests"
HOUR = 3600
OUTSTANDING = "mingce_run_outstanding_seconds"


@pytest.fixture
def scrape(db, settings):
    settings.METRICS_TOKEN, settings.DEMO = TOKEN, True

    def scrape():
        response = Client().get("/metrics", headers={"Authorization": f"Bearer {TOKEN}"})
        assert response.status_code == 200
        assert response["Content-Type"].startswith("text/plain; version=0.0.4")
        return samples(response.text)

    return scrape


@pytest.mark.parametrize("header", ["", "Bearer", "Bearer ", "Bearer 名册", f"Bearer {TOKEN}x", TOKEN])
@pytest.mark.parametrize(("token", "status"), [("", 404), (TOKEN, 401)])
def test_it_is_closed_without_the_token(db, client, settings, header, token, status):
    settings.METRICS_TOKEN = token
    response = client.get("/metrics", headers={"Authorization": header})
    assert response.status_code == status
    assert b"mingce_up" not in response.content


def test_a_day_is_outstanding_from_t_plus_1_until_it_is_released(scrape):
    office = SpringFestival()
    confirmed_on = date(2020, 1, 31)
    assert scrape()[OUTSTANDING] == 0

    clock.set_demo_time(at(confirmed_on, 9))
    assert scrape()[OUTSTANDING] == 9 * HOUR  # Though no run was ever made.

    close_intake(EVE, clock.now())
    run_trial(EVE)
    assert [name for name, value in scrape().items() if "waiting" in name and value] == ["mingce_run_waiting:income"]

    office.price()
    Registrar.objects.update(posts_by_itself=False)
    run = post_run(run_trial(EVE).pk)
    clock.set_demo_time(at(confirmed_on, 13))
    found = scrape()
    assert (found[OUTSTANDING], found["mingce_run_waiting:income"]) == (13 * HOUR, 0)

    release_run(run.pk)
    assert scrape()[OUTSTANDING] == 0
    clock.set_demo_time(at(MONDAY, 1))
    assert scrape()[OUTSTANDING] == HOUR


def test_a_day_beyond_the_calendar_is_outstanding_too(scrape):
    open_register("登记中心", date(2099, 1, 5))
    clock.set_demo_time(at(date(2024, 1, 2)))
    assert scrape()["mingce_calendar_ending"] == 0
    clock.set_demo_time(at(date(2099, 1, 6), 2))
    found = scrape()
    assert (found[OUTSTANDING], found["mingce_calendar_ending"]) == (2 * HOUR, 1)


def test_the_last_verification_counts(scrape):
    open_register("登记中心", date(2024, 1, 2))
    found = scrape()
    assert found["mingce_verification_timestamp_seconds"] == 0
    assert "mingce_verification_holds" not in found

    for nights, holds in enumerate([True, False, True]):
        night = at(date(2024, 1, 3), 2) + timedelta(days=nights)
        Verification.objects.create(started_at=night - timedelta(minutes=5), finished_at=night, holds=holds)
        found = scrape()
        assert found["mingce_verification_timestamp_seconds"] == night.timestamp()
        assert found["mingce_verification_holds"] == holds


def test_the_queue_is_counted_and_a_lost_database_shows(scrape, broker):
    pulse.leave(broker, "beat")
    for _ in range(3):
        keep_clearing.delay()

    def refuse(*arguments):
        raise OperationalError

    with connection.execute_wrapper(refuse):
        found = scrape()
    up = {"mingce_up:database": 0, "mingce_up:broker": 1, "mingce_up:worker": 0, "mingce_up:beat": 1}
    assert found == {**up, "mingce_queue_length": 3}


def test_the_example_alerts_and_the_manual_name_exactly_the_metrics(scrape, broker):
    open_register("登记中心", date(2024, 1, 2))
    Verification.objects.create(started_at=clock.now(), finished_at=clock.now(), holds=True)
    given = {name.partition(":")[0] for name in scrape()}
    for file in ("deploy/alerts.yml", "docs/deployment.md"):
        assert set(re.findall(r"\bmingce_\w+", (Path(__file__).parents[2] / file).read_text())) == given, file
