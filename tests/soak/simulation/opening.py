"""A seed's funds, figures and opening balances, and the register that starts from them."""

from copy import copy

from funds.models import Fund
from registry.models import Distributor, Registrar
from tests.registry.simulation.book import Book
from tests.registry.simulation.driver import load_into_product
from tests.registry.simulation.generator import Generator

REGISTRAR, FILE_SENDERS = "TA", ("10", "9")
BOND_FUND, MONEY_FUND, DOOMED_FUND, NEW_FUND = "000100", "001100", "002100", "003100"
# Closed days push the last run on.
SPARE_DAYS = 15


class LiveGenerator(Generator):
    """It writes no orders. Those are drawn day by day, from what is held by then."""

    def __init__(self, folder, seed, days):
        super().__init__(folder, seed, days + SPARE_DAYS)

    def generate(self):
        self.write_funds()
        return Book(self.folder)

    def fund(self, prefix, kind, is_new):
        fund = super().fund(prefix, kind, is_new)
        fund |= {f"{business}_lag": self.pick(1, 2, 3) for business in ("purchase", "redemption", "conversion")}
        if is_new:
            # Its launch is decided between its last day's run and the next.
            fund["offering"][1] = self.days[2]
        if fund["code"] == MONEY_FUND or (kind == "money-market" and self.chance(0.5)):
            lower, higher = fund["class"]
            lower |= {"upgrade_to": higher["code"], "upgrade_at": self.pick("1000.00", "2000.00")}
        return fund


def open_register(world):
    """The book's NAVs, incomes and decisions are entered on their days."""
    start = copy(world.book)
    start.navs, start.incomes, start.decisions, start.dividends = {}, {}, {}, []
    load_into_product(start)
    Registrar.objects.update(code=REGISTRAR)
    Fund.objects.filter(code=NEW_FUND).update(launch=Fund.Launch.UNDECIDED)
    for code in FILE_SENDERS:
        terms = {"exchanges_files": True, "file_version": world.pick(20, 21, 22), "zero_discount_is_free": True}
        Distributor.objects.update_or_create(code=code, defaults=terms)
    world.hire_staff()
