"""The rare days, spread over a simulation of any length. A step that is refused is tried again on a later day."""

from contextlib import suppress
from decimal import Decimal

from core.problems import Refused
from registry.changes.business import CalendarChange
from registry.changes.corrections import DecideCases, PostCorrection
from registry.changes.liquidation import PayLiquidation, StartLiquidation
from registry.changes.side_pockets import CloseSidePocket, OpenSidePocket, PayDisposal
from registry.closures import closures_of
from registry.holdings import unreleased_runs
from registry.models import Correction, SidePocket
from registry.rare.corrections.operations import RightFigure, preview_correction
from tests.registry.simulation import book as calendar
from tests.registry.simulation.book import DAY, next_working_day, working_day_from
from tests.soak.simulation.opening import BOND_FUND, DOOMED_FUND, SPARE_DAYS

MOMENTS = AHEAD, UNDER_POSTED, UNDER_RELEASED = "ahead", "under a posted run", "under a released run"


class RareDays:
    def __init__(self, world, books, days):
        self.world, self.books = world, books
        self.pace = min(1, 12 / days)
        self.doomed_from = world.book.days[days // 2]
        self.pocket_steps = [self.open_pocket, self.pay_disposal, self.pay_disposal, self.close_pocket]
        self.liquidation_steps = [self.stop_dealing, self.pay_round, self.pay_last_round]
        self.closures = 0

    def work(self, day):
        world = self.world
        if unreleased_runs().exists():
            return
        if self.books.runs and world.chance(max(self.pace / 2, 0.2)):
            self.correct()
        for steps, may_go in ((self.pocket_steps, self.books.runs), (self.liquidation_steps, day >= self.doomed_from)):
            if steps and may_go and world.chance(self.pace) and steps[0](day):
                steps.pop(0)

    def correct(self):
        """A figure that one of the last few runs dealt at was wrong."""
        world = self.world
        day, code = world.pick(*self.books.runs[-4:]).trade_date, world.pick(*world.book.classes)
        is_income = world.book.is_money_market(code)
        value = (world.book.incomes if is_income else world.book.navs)[code, day]
        value += Decimal(world.pick("-30", "2.5") if is_income else world.pick("-0.0100", "0.0002", "0.0300"))
        cause = f"Error {next(world.numbers)}"
        with suppress(Refused):
            made = Correction.objects.filter(cause=cause)
            correction = world.request(preview_correction, [RightFigure(code, day, value)], cause, unless=made.first)
            world.four_eyes(PostCorrection(correction.pk))
            if not is_income:
                world.diary.navs[code, day].append(value)
            if cases := list(correction.cases.exclude(account="").order_by("pk").values_list("pk", flat=True)):
                world.four_eyes(DecideCases(correction.pk, cases, "settled", "The holders agree"))
                world.events["correction's case settled"] += len(cases)

    def open_pocket(self, day):
        held = sorted({key[2] for key, position in self.books.positions.items() if position.shares})
        codes = {code: f"9{code[1:]}" for code in held if self.books.fund_code(code) == BOND_FUND}
        change = OpenSidePocket(BOND_FUND, day, codes, "A defaulted bond", "Agreed", Decimal(100), Decimal(1000))
        if is_done := self.world.try_four_eyes(change):
            self.world.diary.side_classes |= {side: main for main, side in codes.items()}
        return is_done

    def pay_disposal(self, day):
        net = self.world.generator.figure()
        sale = PayDisposal(SidePocket.objects.get().pk, "Part of it", day, net + 1, Decimal(1), self._soon(day))
        return self._pay(sale, net)

    def close_pocket(self, day):
        return self.world.try_four_eyes(CloseSidePocket(SidePocket.objects.get().pk))

    def stop_dealing(self, day):
        last_day = self.world.pick(day, day, next_working_day(day))
        if is_done := self.world.try_four_eyes(StartLiquidation(DOOMED_FUND, "contract", last_day)):
            self.world.diary.last_dealing_days[DOOMED_FUND] = last_day
        return is_done

    def pay_round(self, day, is_last=False):
        amount = self.world.generator.figure()
        return self._pay(PayLiquidation(DOOMED_FUND, amount, self._soon(day), is_last), amount)

    def pay_last_round(self, day):
        return self.pay_round(day, is_last=True)

    def closure_after(self, day):
        """At which moment the next day is to be closed, if it is. The new fund's terms name the first days."""
        is_free = day >= self.world.book.days[5] and self.closures < SPARE_DAYS // 2
        return MOMENTS[(self.world.seed + self.closures) % 3] if is_free and self.world.chance(self.pace / 3) else None

    def close_the_day_after(self, day, moment):
        world, closed = self.world, next_working_day(day)
        days = sorted(map(str, {*closures_of(closed.year), closed}))
        if is_done := world.try_four_eyes(CalendarChange(closed.year, days)):
            calendar.CLOSURES.add(closed)
            self.closures += 1
            world.events.update(["day closed", f"day closed {moment}"])
        return is_done

    def _soon(self, day):
        return working_day_from(day + DAY * self.world.pick(1, 2, 5))

    def _pay(self, change, amount):
        if is_done := self.world.try_four_eyes(change):
            self.world.diary.payments.append(amount)
        return is_done
