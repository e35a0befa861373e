"""What every part of a simulation shares: the clock, the chance, the faults, and how people get things done."""

from collections import Counter
from contextlib import contextmanager, suppress
from datetime import datetime, time, timedelta
from itertools import count
from random import Random
from unittest import mock

from core.approvals import approve, propose
from core.clock import BEIJING
from core.models import Approval, User
from core.problems import Refused
from tests.soak.simulation.auditor.diary import Diary
from tests.soak.simulation.broker import Broker
from tests.soak.simulation.crashes import Crashed, Crashes

# Long enough for the product's slow retries to come round in a few turns.
TURN = timedelta(minutes=2)
MAX_TURNS = 50


class World:
    def __init__(self, seed, generator, book, *, with_crashes):
        self.seed, self.generator, self.book, self.diary = seed, generator, book, Diary()
        self.pick, self.chance = generator.pick, generator.chance
        self.events, self.faults = Counter(), Counter()
        self.crashes = Crashes(Random(f"crashes {seed}"), self.faults, are_on=with_crashes)
        self.broker = Broker(Random(f"broker {seed}"), self.faults, self.crashes)
        self.now = datetime.combine(book.days[0], time(9), BEIJING)
        self.numbers = count(1)

    @contextmanager
    def installed(self):
        with (
            mock.patch("django.utils.timezone.now", lambda: self.now),
            self.crashes.installed(),
            self.broker.installed(),
        ):
            yield

    def begin(self, stage, day):
        """Each stage has its own chance, so one more query in the product moves the crashes and not the business."""
        self.generator.random.seed(f"{self.seed} {stage} {day}")

    def hire_staff(self):
        self.operator, self.reviewer, self.admin = (
            User.objects.create(username=role, roles=[role]) for role in ("operator", "reviewer", "admin")
        )

    def wait_until(self, day, at):
        self.now = max(self.now, datetime.combine(day, at, BEIJING))

    def turns(self, waiting_for):
        for _turn in range(MAX_TURNS):
            yield
            self.now += TURN
        raise AssertionError(f"After {MAX_TURNS} turns of beat, still waiting for {waiting_for()}")

    def until_each_has_run(self, *tasks):
        left = set(tasks)
        for _turn in self.turns(lambda: left):
            self.broker.beat(*sorted(left))
            if not (left := left - self.broker.deliver()[0]):
                return

    def request(self, operation, *args, unless=lambda: None, **kwargs):
        """Someone whose request crashed sends it again, `unless` they can see that it went through."""
        while True:
            try:
                with self.crashes.exposed():
                    result = operation(*args, **kwargs)
                return result
            except Crashed:
                self.faults["crash in a request"] += 1
                if result := unless():
                    return result

    def four_eyes(self, change, proposer=None):
        """Propose and approve it. Refused if it can't be proposed; what could be proposed must be approvable."""
        reason = f"Simulated {next(self.numbers)}"
        proposed = Approval.objects.filter(reason=reason)
        approval = self.request(propose, change, proposer or self.operator, reason, unless=proposed.first)
        try:
            self.request(approve, approval.pk, self.reviewer, unless=proposed.filter(state="approved").exists)
        except Refused as refusal:
            raise AssertionError(f"{change} was proposed, and at once refused: {refusal}") from refusal

    def try_four_eyes(self, change):
        with suppress(Refused):
            self.four_eyes(change)
            return True
        return False
