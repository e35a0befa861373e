"""Staff at the day's run. They do only what it asks of people: whatever else stalls is for the product to take up."""

from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

from core.problems import Refused
from funds.operations import record_incomes, record_navs
from registry import day_work
from registry.changes.day import ChangeDaySettings, PostRun, ReverseRun
from registry.changes.funds import LaunchDecision
from registry.changes.review import DecideLargeRedemption
from registry.clearing import current_run, needs_of
from registry.models import Run
from tests.registry.simulation.book import calendar_days, next_working_day, percent
from tests.soak.simulation.opening import NEW_FUND

DRIVING = ("registry.keep_clearing", "registry.keep_exchanging")


class Clearing:
    def __init__(self, world, books, look_in):
        """`look_in` is called in the midst of things, as a holder would open the portal."""
        self.world, self.books, self.look_in = world, books, look_in
        self.releases_by_itself = True
        self.incomes_from = world.book.days[0]
        self.offering_fails, self.has_decided_launch = world.seed % 3 == 0, False

    def set_releasing(self, by_itself):
        if by_itself != self.releases_by_itself:
            self.world.four_eyes(ChangeDaySettings("08:00", True, by_itself), self.world.admin)
            self.releases_by_itself = by_itself

    def enter_navs(self, day, error=0):
        book = self.world.book
        codes = [code for code in self._dealing(day) if not book.is_money_market(code)]
        navs = [(code, day, book.navs[code, day] + Decimal(error)) for code in codes]
        self.world.request(record_navs, navs, verified=True)
        for code, _day, nav in navs:
            self.world.diary.navs[code, day] = [nav]

    def enter_incomes(self, day):
        book, days = self.world.book, calendar_days(self.incomes_from, next_working_day(day))
        codes = filter(book.is_money_market, self._dealing(day))
        incomes = [(code, each, book.incomes[code, each]) for code in codes for each in days]
        self.world.request(record_incomes, incomes, verified=True)
        self.incomes_from = next_working_day(day)

    def ask_for_a_trial(self, day):
        self.world.request(day_work.try_day, day, self.world.operator)

    def close_early(self, day):
        self.world.until_each_has_run("registry.keep_exchanging")
        self.world.request(day_work.close_day, day, self.world.operator)
        self.ask_for_a_trial(day)

    def see_posted(self, day):
        world, posted = self.world, Run.objects.filter(trade_date=day, state=Run.State.POSTED)
        for _turn in world.turns(lambda: f"the run of {day}: {_described(current_run())}"):
            world.broker.beat(*DRIVING)
            _done, crashed = world.broker.deliver()
            if crashed or world.chance(0.15):
                self.look_in()
            if run := posted.first():
                return run
            if run := current_run():
                self._attend(run)
            elif world.now.date() < next_working_day(day):
                self.ask_for_a_trial(day)

    def reverse(self, run):
        self.world.four_eyes(ReverseRun(run.pk))

    def release(self, run):
        if not run.released_at:
            held_back = Run.objects.filter(state=Run.State.POSTED, released_at=None).count() > 1
            assert run.exceptions or held_back or not self.releases_by_itself, f"Run {run.pk} was to release itself"
            self.world.request(day_work.release, run.pk, self.world.operator)

    def _dealing(self, day):
        book = self.world.book
        live = [code for code, fund in book.fund_of.items() if fund["effective"] <= day]
        failed = self.world.diary.failed_offerings
        return [
            code for code in live if not self.books.has_stopped(code, day) and self.books.fund_code(code) not in failed
        ]

    def _attend(self, run):
        world = self.world
        if run.state == Run.State.STAGED and run.exceptions and not run.cleared_to_post:
            if world.chance(0.15):
                self.ask_for_a_trial(run.trade_date)
            else:
                world.try_four_eyes(PostRun(run.pk))
        for need in needs_of(run) if run.state == Run.State.WAITING else ():
            if need.kind == "decision":
                self._decide(run.large_days.get(fund=need.subject))
            elif need.kind == "launch" and not self.has_decided_launch:
                self._launch()

    def _decide(self, large):
        world, key = self.world, (large.fund_id, large.run.trade_date)
        row = world.book.decisions[key]
        accept = None if row["accept"] == "all" else percent(row["accept"])
        figures = large.base, large.net_redemption, large.requested
        change = DecideLargeRedemption(*key, *figures, accept, row["defer_holder_excess"] == "yes")
        for delay in world.pick([0], [2, 0]):
            with suppress(Refused):
                world.four_eyes(replace(change, payment_delay=delay))
                world.diary.payment_delays[key] = delay
                return

    def _launch(self):
        world = self.world
        # It can't go ahead without a subscriber.
        if self.offering_fails or not world.try_four_eyes(LaunchDecision(NEW_FUND, True)):
            world.four_eyes(LaunchDecision(NEW_FUND, False))
            world.diary.failed_offerings.add(NEW_FUND)
        self.has_decided_launch = True


def _described(run):
    return run and f"run {run.pk} of {run.trade_date} is {run.state} {run.waits_for or ''}"
