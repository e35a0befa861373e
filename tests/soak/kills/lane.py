"""One installation works day after day until it has had all its kills, and is then compared with an undisturbed one."""

import random
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from tempfile import TemporaryDirectory
from typing import NamedTuple

import psycopg
from django.db import connection

from core import clock
from core.db import fetch
from mingce.services import pointing
from registry.attempts import MAX_ATTEMPTS
from registry.registrar import close_intake
from registry.verify import verify
from tests.mingce.servers import reachable_folder
from tests.soak.kills import distributors, results
from tests.soak.kills.business import business_of, open_office
from tests.soak.kills.installation import PATIENCE_SECONDS, WAYS, installation, patiently
from tests.soak.kills.watching import PHASES, WORKS, look

LOOK_EVERY_SECONDS = 0.01
KILLS_IN_A_PHASE_A_DAY = 3
MOST_DAYS = 60


class Kill(NamedTuple):
    victim: str
    way: str
    work: str
    after: float  # How far into the work, as a share of the time that it last took.


def plan(seed, count):
    """Any twelve in a row have every victim in every phase, and any four have all victims and all phases."""
    chance = random.Random(seed)
    victims, phases = chance.sample(list(WAYS), len(WAYS)), chance.sample(PHASES, len(PHASES))
    for number in range(count):
        victim, phase = victims[number % len(victims)], phases[number % len(phases)]
        # Killing the worker would not disturb the web server's work.
        works = [name for name, work in WORKS.items() if work.phase == phase and (victim, name) != ("worker", "batch")]
        yield Kill(victim, chance.choice(WAYS[victim]), chance.choice(works), chance.random())


class Killer:
    """Deals each planned kill when its work is far enough in. One that comes too late waits for the next day."""

    def __init__(self, running, kills):
        self.running, self.left, self.dealt = running, list(kills), []
        self.took = defaultdict(float)
        # The first day only shows how long each work takes. A short run can't spare it, and kills at first sight.
        self.is_measuring = len(self.left) > len(PHASES)
        self.begin_day()

    def begin_day(self):
        self.busy_for, self.today = defaultdict(float), Counter()

    def end_day(self):
        # What follows a kill is only the rest of the work, so a shorter time is believed slowly.
        self.took |= {work: max(self.busy_for[work], 0.7 * self.took[work]) for work in WORKS}
        self.is_measuring = False

    def consider(self, day, sight, elapsed):
        for work in sight.in_flight:
            self.busy_for[work] += elapsed
            phase = WORKS[work].phase
            due = (each for each in self.left if each.work == work and self._is_possible(each, sight))
            kill = self.today[phase] < KILLS_IN_A_PHASE_A_DAY and next(due, None)
            if kill and self.busy_for[work] >= kill.after * self.took[work] and self._deal(kill, day):
                self.today[phase] += 1
                self.busy_for[work] = 0
                return

    def _is_possible(self, kill, sight):
        # A file under which a worker dies for the third time is refused, as one that kills workers.
        is_last_try = kill.victim == "worker" and sight.file == "waiting" and sight.attempts >= MAX_ATTEMPTS - 1
        return not (self.is_measuring or is_last_try) and self.running.can_kill(kill.victim)

    def _deal(self, kill, day):
        with self.running.frozen(WORKS[kill.work].done_by):
            if kill.work not in patiently(look, day.date).in_flight:
                return False
            self.running.kill(kill.victim, kill.way)
            results.check_out_folders(self.running.exchange, day.confirmed_on)
        self.left.remove(kill)
        self.dealt.append(kill)
        return True

    def watch(self, day, is_over):
        deadline, looked_at = time.monotonic() + PATIENCE_SECONDS, time.monotonic()
        while not is_over(sight := patiently(look, day.date)):
            assert time.monotonic() < deadline, f"{day.date} is stuck at {sight}, after {self.dealt[-3:]}"
            self.running.check_running()
            dealt = len(self.dealt)
            # A long gap is the database's absence, and not work.
            self.consider(day, sight, min(time.monotonic() - looked_at, 10 * LOOK_EVERY_SECONDS))
            looked_at = time.monotonic()
            if len(self.dealt) > dealt:
                deadline = looked_at + PATIENCE_SECONDS
            time.sleep(LOOK_EVERY_SECONDS)


def work_day(office, secret, killer, day):
    """People do only what they do every day: send business, enter the NAVs and close intake."""
    running = killer.running
    killer.begin_day()
    patiently(office.price, nav=day.nav)
    inbox = distributors.drop_files(running.exchange, day)
    with ThreadPoolExecutor(1) as thread:
        sending = thread.submit(distributors.send_batches, running.server.port, secret, day)
        killer.watch(day, lambda sight: sending.done() and sight.file not in (None, "waiting"))
        sending.result()
    patiently(close_intake, day.date, clock.now())
    killer.watch(day, lambda sight: sight.is_delivered and not any(inbox.iterdir()))
    killer.end_day()
    lost = patiently(results.lost_applications, day)
    assert not lost, f"{len(lost)} acknowledged applications are lost, such as {lost[:3]}"


@contextmanager
def database_named(running, name):
    with pointing.database_at(running.database_url.replace("/mingce?", f"/{name}?")):
        yield


def copy_register(running, name):
    """PostgreSQL copies only a database that nobody is using, so the server's sessions are ended. They come back."""
    connection.close()
    with psycopg.connect(running.database_url.replace("/mingce?", "/postgres?"), autocommit=True) as server:
        server.execute("ALTER DATABASE mingce ALLOW_CONNECTIONS false")
        server.execute("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = 'mingce'")
        server.execute(f"CREATE DATABASE {name} TEMPLATE mingce")
        server.execute("ALTER DATABASE mingce ALLOW_CONNECTIONS true")


@contextmanager
def compared_register(running):
    """Gives the office, and a list for the days that it works. Afterwards those are worked again, undisturbed."""
    assert fetch("SELECT current_setting('fsync'), current_setting('synchronous_commit')") == [("on", "on")]
    office, days = open_office(), []
    copy_register(running, "undisturbed")
    yield office, days
    assert patiently(verify) == []
    found = results.results(running.exchange)
    with TemporaryDirectory() as exchange, database_named(running, "undisturbed"):
        with pointing.settings_changed(EXCHANGE_DIR=exchange):
            for day in days:
                results.work_undisturbed(office, day)
        expected = results.results(exchange)
    assert expected["confirmations.csv"].total() > sum(len(ids) for day in days for ids in day.ids.values()) > 0
    assert not (differences := results.differences(found, expected)), "\n".join(differences)


def run_lane(seed, kills):
    """Gives the kills that were dealt, and the number of days."""
    with reachable_folder() as folder, installation(folder) as running, compared_register(running) as (office, days):
        secret, killer = distributors.api_key(), Killer(running, kills)
        while killer.left:
            assert len(days) < MOST_DAYS, f"No moment was found for {killer.left}"
            days.append(patiently(lambda: business_of(seed, office.day)))
            work_day(office, secret, killer, days[-1])
            print(f"{seed}: {days[-1].date} is done, with {len(killer.dealt)} of {len(kills)} kills", flush=True)
    return killer.dealt, len(days)
