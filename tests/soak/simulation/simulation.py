"""One seed, day by day."""

from datetime import time
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock

from django.test import override_settings
from django.utils import translation

from registry.models import Dispatch
from tests.registry.simulation import book as calendar
from tests.registry.simulation.book import DAY, calendar_days, next_working_day
from tests.registry.simulation.generator import ACCOUNTS
from tests.soak.simulation.clearing import Clearing
from tests.soak.simulation.counter import Counter
from tests.soak.simulation.opening import LiveGenerator, open_register
from tests.soak.simulation.orders import Orders
from tests.soak.simulation.rare_days import AHEAD, UNDER_POSTED, UNDER_RELEASED, RareDays
from tests.soak.simulation.readings import Readings
from tests.soak.simulation.world import World


def simulate(seed, days, tally, *, with_crashes=True):
    """On an empty register. Crashes need real commits, so they can't be had inside a test's transaction."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        generator = LiveGenerator(folder / "book", seed, days)
        world = World(seed, generator, generator.generate(), with_crashes=with_crashes)
        with (
            world.installed(),
            mock.patch.object(calendar, "CLOSURES", set(calendar.CLOSURES)),
            override_settings(EXCHANGE_DIR=str(folder / "exchange"), ACCOUNTS_PER_PART=world.pick(15, 30, 10_000)),
            translation.override("en"),
        ):
            try:
                open_register(world)
                simulation = Simulation(world, Readings(world, folder / "exchange"), days)
                simulation.run()
            except Exception as error:
                error.add_note(f"Seed {seed} failed at {world.now:%Y-%m-%d %H:%M} of its simulated time. To repeat it:")
                error.add_note(f'  make soak-simulation ARGS="--seeds {seed} --days {days}"')
                raise
        tally.add(seed, world, simulation.read.follower)


class Simulation:
    def __init__(self, world, readings, days):
        self.world, self.read, self.days = world, readings, days
        self.books = books = readings.follower.books
        self.orders, self.counter = Orders(world, books), Counter(world, books)
        self.rare, self.clearing = RareDays(world, books, days), Clearing(world, books, self.look_in)

    def run(self):
        world, day = self.world, self.world.book.days[0]
        for number in range(1, self.days + 1):
            self.trade(day)
            # A transfer that waits for a release is answered a day later, and that day must still be cleared.
            is_released = self.clear(day, may_hold_back=number < self.days - 1)
            day = next_working_day(day)
            world.wait_until(day, time(9))
            world.broker.pass_a_day()
            self.audit(is_released)
        for account in ACCOUNTS:
            self.read.holdings(account)
            self.read.statement(account, world.book.days[0], day)
        for each in list(self.read.issued)[:: len(self.read.issued) // 10 + 1]:
            self.read.statement(*each)
        for recipient in self.read.recipients:
            recipient.check_all_answered()
        self.read.products_own_proof()

    def trade(self, day):
        world = self.world
        world.wait_until(day, time(9))
        for stage, work in (
            ("counter", self.counter.work),
            ("rare", self.rare.work),
            ("plan", self.orders.set_up_a_plan),
        ):
            world.begin(stage, day)
            work(day)
            self.read.follower.catch_up()
        world.begin("orders", day)
        if world.chance(0.25):
            world.broker.beat()
        world.until_each_has_run("registry.keep_plans")
        self.orders.take_the_days(day)
        self.orders.pay_instalments(day)
        world.wait_until(day, time(15, 30))

    def clear(self, day, may_hold_back):
        """Gives whether the run is released."""
        world, clearing = self.world, self.clearing
        world.begin("run", day)
        closure, is_mispriced = self.rare.closure_after(day), world.chance(0.2)
        is_held_back = may_hold_back and not closure and world.chance(0.08)
        is_early = closure in (UNDER_POSTED, UNDER_RELEASED) or world.chance(0.2)
        clearing.set_releasing(not (is_mispriced or is_held_back or closure == UNDER_POSTED))
        self.orders.take_the_evenings(day)
        if closure == AHEAD:
            self.rare.close_the_day_after(day, closure)
        clearing.enter_navs(day, error="0.1" if is_mispriced else 0)
        clearing.enter_incomes(day)
        if world.chance(0.2):
            # A preview, which the files then make stale.
            clearing.ask_for_a_trial(day)
            world.broker.deliver()
        self.orders.send_files(day)
        if is_early:
            clearing.close_early(day)
        else:
            world.wait_until(next_working_day(day), time(8))
        run = clearing.see_posted(day)
        self.look_in()
        if is_mispriced:
            clearing.reverse(run)
            self.look_in()
            clearing.enter_navs(day)
            run = clearing.see_posted(day)
        if closure == UNDER_POSTED and self.rare.close_the_day_after(day, closure):
            clearing.enter_incomes(day)
            run = clearing.see_posted(day)
        if is_held_back:
            world.faults["run held back for a day"] += 1
            return False
        clearing.release(run)
        self.read.follower.catch_up()
        if closure == UNDER_RELEASED:
            self.rare.close_the_day_after(day, closure)
        return True

    def look_in(self):
        self.read.holdings(self.world.pick(*ACCOUNTS))

    def audit(self, is_released):
        world, owed = self.world, Dispatch.objects.filter(delivered_at=None)
        world.until_each_has_run("registry.keep_exchanging", "custody.keep_settling")
        for _turn in world.turns(lambda: f"files: {list(owed.values_list('distributor', 'error'))}"):
            if not owed.exists():
                break
            world.until_each_has_run("registry.keep_exchanging")
        if is_released:
            self.read.follower.check_at_rest()
        self.read.files()
        self.read.settlement()
        self.read.statements_issued_by_beat()
        days = calendar_days(world.book.days[0], self.books.next_day + DAY)
        first = world.pick(*days[-20:])
        self.read.statement(world.pick(*ACCOUNTS), first, first + DAY * world.pick(0, 1, 6, 30))
