"""A broker that keeps no promise: it loses tasks, repeats them, holds them for days and hands them out in any order."""

import logging
from contextlib import contextmanager
from unittest import mock

from django.conf import settings
from django.utils.module_loading import autodiscover_modules

from mingce.celery import app
from tests.soak.simulation.crashes import Crashed

LOST, REPEATED, LATE = 0.08, 0.12, 0.12
MAX_DAYS_LATE = 3
# A helper is seldom called and mostly finds its run done, so at the usual chance it would hardly ever crash.
RISKS = {"registry.work_on_run": 20}


class Broker(logging.Handler):
    """It also hears the errors that tasks log and go on from, as none is expected but in a crash."""

    def __init__(self, random, faults, crashes):
        super().__init__(logging.ERROR)
        self.random, self.faults, self.crashes = random, faults, crashes
        self.queue, self.late, self.errors = [], [], []

    @contextmanager
    def installed(self):
        autodiscover_modules("tasks")
        with (
            mock.patch.object(app, "send_task", self.send),
            mock.patch.object(logging.getLogger(), "handlers", [self]),
        ):
            yield

    def emit(self, record):
        if not self.crashes.way:
            self.errors.append(self.format(record))

    def send(self, name, args=None, kwargs=None, **options):
        if self.crashes.is_dead:
            return
        if self.random.random() < LOST:
            self.faults["task lost"] += 1
            return
        self.queue.append((name, args or (), kwargs or {}))

    def beat(self, *names):
        """Send these of beat's tasks, or all."""
        scheduled = sorted(entry["task"] for entry in settings.CELERY_BEAT_SCHEDULE.values())
        assert set(names) <= set(scheduled), f"beat does not send all of {names}"
        for name in names or scheduled:
            self.send(name)

    def pass_a_day(self):
        self.queue += [task for days, task in self.late if days == 1]
        self.faults["task late"] += sum(days == 1 for days, _task in self.late)
        self.late = [(days - 1, task) for days, task in self.late if days > 1]

    def deliver(self):
        """Hand out what is queued now. Gives the names of the tasks that finished, and of those that crashed."""
        batch, self.queue, done, crashed = self.queue, [], set(), set()
        while batch:
            place = self.random.randrange(len(batch))
            task = name, args, kwargs = batch.pop(place)
            if self.random.random() < LATE:
                self.late.append((self.random.randint(1, MAX_DAYS_LATE), task))
                continue
            self.faults["task out of order"] += place > 0
            if self.random.random() < REPEATED:
                self.faults["task repeated"] += 1
                batch.append(task)
            try:
                with self.crashes.exposed(RISKS.get(name, 1)):
                    app.tasks[name](*args, **kwargs)
            except Crashed:
                self.faults[f"crash in {name}"] += 1
                crashed.add(name)
            else:
                done.add(name)
            assert not self.errors, f"{name} logged an error: {self.errors[0]}"
        return done, crashed
