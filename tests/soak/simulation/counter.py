"""Staff's everyday business: transfers, freezes, dividends and settlements. The product may refuse any of it."""

from contextlib import suppress
from decimal import Decimal

from core.problems import Refused
from custody.models import Settlement
from custody.settlement.booking import record_done
from funds.models import DividendPlan
from registry.changes.accounts import LiftFreeze, PlaceFreeze, TransferShares
from registry.dividend_plans import plan_dividend
from registry.freezes import not_over_on
from registry.models import Freeze
from tests.registry.simulation.book import DAY, next_working_day, working_day_from
from tests.registry.simulation.generator import ACCOUNTS, DISTRIBUTORS

AMPLE_PROFIT = Decimal(10**12)


class Counter:
    def __init__(self, world, books):
        self.world, self.books = world, books

    def work(self, day):
        jobs = {self.transfer: 0.5, self.freeze: 0.4, self.lift: 0.25, self.plan_dividend: 0.6, self.settle: 0.5}
        for job, chance in jobs.items():
            if self.world.chance(chance):
                job(day)

    def transfer(self, day):
        world, freezes = self.world, [each for each in _standing(day) if each.position]
        if freezes and world.chance(0.3):
            freeze = world.pick(*freezes)
            source = freeze.account_id, freeze.position.distributor_id, freeze.position.share_class_id
            kind, shares = "court_order", world.generator.outflow_size(freeze.shares)
        elif source := self._held():
            freeze, kind = None, world.pick("custody", "inheritance", "donation", "agreed")
            shares = world.generator.outflow_size(self.books.positions[source].shares)
        else:
            return
        target = source[0] if kind == "custody" else world.pick(*ACCOUNTS), world.pick(*DISTRIBUTORS), source[2]
        evidence = f"Deed {next(world.numbers)}"
        if world.try_four_eyes(TransferShares(kind, *source, shares, *target[:2], evidence, freeze and freeze.pk)):
            world.diary.transfers[evidence] = source, target, shares

    def freeze(self, day):
        world, order = self.world, f"Order {next(self.world.numbers)}"
        if not (key := self._held()):
            return
        ends_on = world.pick(None, day, day + 3 * DAY, day + 10 * DAY)
        if world.chance(0.25):
            change = PlaceFreeze("freeze", key[0], "A court", order, ends_on=ends_on or day + DAY)
        else:
            shares = world.generator.outflow_size(self.books.positions[key].shares)
            change = PlaceFreeze(world.pick("freeze", "pledge"), key[0], "A court", order, *key[1:], shares, ends_on)
        world.try_four_eyes(change)

    def lift(self, day):
        if freezes := _standing(day):
            self.world.try_four_eyes(LiftFreeze(self.world.pick(*freezes).pk))

    def plan_dividend(self, day):
        world, base_on = self.world, working_day_from(day - DAY, -DAY)
        above_par = [code for code in world.book.classes if world.diary.navs.get((code, base_on), [0])[-1] > 1]
        if not above_par:
            return
        code, record_on = world.pick(*above_par), world.pick(day, next_working_day(day))
        paid_on = working_day_from(record_on + DAY * world.pick(1, 2, 5))
        dates = {"base_on": base_on, "record_on": record_on, "paid_on": paid_on}
        planned = DividendPlan.objects.filter(share_class=code, record_on=record_on)
        with suppress(Refused):
            world.request(
                plan_dividend,
                code,
                Decimal(world.pick("0.001", "0.125", "0.5")),
                **dates,
                undistributed=AMPLE_PROFIT,
                realised=AMPLE_PROFIT,
                unless=planned.exists,
            )

    def settle(self, day):
        due = Settlement.objects.filter(is_final=True, done_at=None, day__lte=day)
        if ids := list(due.values_list("pk", flat=True)):
            self.world.request(record_done, self.world.operator, *ids, unless=lambda: not due.all().exists())
            self.world.events["settlement made"] += len(ids)

    def _held(self):
        held = [key for key, position in self.books.positions.items() if position.shares]
        return self.world.pick(*held) if held else None


def _standing(day):
    return list(Freeze.objects.filter(not_over_on(day), lifted_on=None).select_related("position").order_by("pk"))
