"""A day's orders, by each of the ways in: the direct channel, a distributor's batch, and a distributor's file."""

from contextlib import suppress
from datetime import datetime, time
from decimal import Decimal
from io import BytesIO

from core.problems import Refused
from registry.exchange.store import receive
from registry.intake import place_order, take_in
from registry.models import DIRECT_CHANNEL, Distributor
from registry.payments import record_payment, unpaid
from registry.plans import set_up_plan
from registry.submissions import Submission
from tests.distributor_files import data_file
from tests.registry.simulation.book import DAY, next_working_day
from tests.registry.simulation.generator import ACCOUNTS, DISTRIBUTORS
from tests.soak.simulation.opening import FILE_SENDERS, REGISTRAR

BUSINESS_CODES = {"subscribe": "020", "purchase": "022", "redeem": "024", "convert": "036", "cancel": "052"}
MAX_PLANS = 4


class Orders:
    def __init__(self, world, books):
        self.world, self.books = world, books
        self.for_files = []

    def take_the_days(self, day):
        world = self.world
        rows = sorted(self._draw(day, world.pick(0, 10, 20, 30, 30)), key=lambda row: row["submitted_at"])
        batch = []
        for row in rows:
            if row["distributor"] == DIRECT_CHANNEL and world.chance(0.5):
                self._place(row)
            elif row["distributor"] in FILE_SENDERS and row["type"] in BUSINESS_CODES and world.chance(0.6):
                self.for_files.append(row | {"interest": None})
            else:
                batch.append(row)
        self._send_batch(batch)

    def take_the_evenings(self, day):
        """They are for the next working day, so they wait through a run, and move if that day is closed."""
        rows = self._draw(next_working_day(day), self.world.pick(0, 2, 4))
        self._send_batch([row | {"submitted_at": datetime.combine(day, time(15))} for row in rows])

    def send_files(self, day):
        world = self.world
        for code in FILE_SENDERS:
            rows = [row for row in self.for_files if row["distributor"] == code]
            requests = list(self._requests(code, day))
            if not rows and not requests:
                continue
            distributor, records = Distributor.objects.get(code=code), [*map(_record, rows), *requests]
            name, content = data_file("03", day, records, code, version=distributor.file_version, registrar=REGISTRAR)
            for _sending in range(repeats := world.pick(1, 1, 1, 2)):
                world.request(receive, distributor, [(name, BytesIO(content))], None)
            world.faults["file sent twice"] += repeats - 1
            world.diary.orders += [row | {"file": name} for row in rows]
            world.diary.requests += [(code, name, record["AppSheetSerialNo"]) for record in requests]
        self.for_files = []

    def set_up_a_plan(self, day):
        world = self.world
        if len(world.diary.plans) < MAX_PLANS and world.chance(0.7):
            serial = f"P{next(world.numbers)}"
            terms = world.pick(*ACCOUNTS), world.pick(*world.book.classes), Decimal(world.pick("100.00", "1000.00"))
            weekday = world.pick(1, 2, 3, 4, 5)
            with suppress(Refused):
                world.request(set_up_plan, None, serial, *terms, "weekly", weekday, world.now)
                world.diary.plans[serial] = (*terms, weekday, day)

    def pay_instalments(self, day):
        due = unpaid().filter(trade_date=day, is_instalment=True).order_by("application__serial")
        if paid := [each.pk for each in due if self.world.chance(0.8)]:
            self.world.request(record_payment, self.world.operator, *paid)

    def _draw(self, day, count):
        rows = []
        for _order in range(count):
            rows.append(self.world.generator.application(day, self.books, rows))
        return rows

    def _place(self, row):
        world = self.world
        world.wait_until(row["submitted_at"].date(), row["submitted_at"].time())
        details = {name: row[name] for name in ("amount", "shares", "discount")}
        details |= {name: row[name] or "" for name in ("to_class", "if_large", "method", "ref")}
        order = world.request(place_order, row["id"], row["account"], row["type"], row["class"], **details)
        row = row | {"submitted_at": world.now.replace(tzinfo=None), "interest": None, "is_unpaid": bool(row["amount"])}
        if row["amount"] and world.chance(0.9):
            with suppress(Refused):  # It has been cancelled.
                world.request(record_payment, world.operator, order.pk)
                row["is_unpaid"] = False
        world.diary.orders.append(row)

    def _send_batch(self, rows):
        if not rows:
            return
        texts = ("to_class", "if_large", "method", "ref")
        batch = [Submission(*(value or "" if name in texts else value for name, value in row.items())) for row in rows]
        for _sending in range(repeats := self.world.pick(1, 1, 1, 2)):
            self.world.request(take_in, batch)
        self.world.faults["batch sent twice"] += repeats - 1
        self.world.diary.orders += rows

    def _requests(self, code, day):
        """Custody transfers and freezes, which are carried out ahead of the day's run."""
        world = self.world
        held = [key for key, position in self.books.positions.items() if key[1] == code and position.shares]
        for business in ("026", "031"):
            if held and world.chance(0.2):
                key = world.pick(*held)
                yield {
                    "AppSheetSerialNo": f"9{next(world.numbers):09}",
                    "BusinessCode": business,
                    "TransactionDate": day,
                    "TransactionTime": "100000",
                    "TAAccountID": key[0],
                    "FundCode": key[2],
                    "ApplicationVol": world.generator.outflow_size(self.books.positions[key].shares),
                } | (
                    {"TargetDistributorCode": world.pick(*(each for each in DISTRIBUTORS if each != code))}
                    if business == "026"
                    else {"FreezingDeadline": day + DAY * world.pick(0, 2, 9), "FrozenCause": world.pick("0", "2")}
                )


def _record(row):
    discount = Decimal(1) if row["discount"] is None else row["discount"]
    fields = {
        "AppSheetSerialNo": row["id"],
        "BusinessCode": BUSINESS_CODES[row["type"]],
        "TransactionDate": row["submitted_at"].date(),
        "TransactionTime": row["submitted_at"].time(),
        "TAAccountID": row["account"],
        "FundCode": row["class"],
        "ApplicationAmount": row["amount"],
        "ApplicationVol": row["shares"],
        "CodeOfTargetFund": row["to_class"],
        "OriginalAppSheetNo": row["ref"],
        "LargeRedemptionFlag": {"cancel": "0", "defer": "1"}.get(row["if_large"]),
        "BackenloadDiscount" if row["type"] == "convert" else "DiscountRateOfCommission": discount,
    }
    return {name: value for name, value in fields.items() if value is not None}
