"""A fund with something to pay, and the people who pay it."""

from datetime import date, datetime, time
from decimal import Decimal

from django.test import override_settings

from core import clock
from custody.instructions import operations
from custody.instructions.payables import payables
from custody.models import Authorisation, BankAccount, FeeBill
from funds.models import Fund
from funds.operations import load_terms
from registry.registrar import open_register
from tests.office import FIRST_DAY, FUNDS
from tests.web.cast import person

CODE = "006519"
TODAY = date(2025, 6, 12)


def at(hour, minute=0, day=TODAY):
    return datetime.combine(day, time(hour, minute), clock.BEIJING)


def open_one_fund():
    open_register("Test registrar", TODAY)
    load_terms((FUNDS / f"{CODE}.toml").read_bytes())


class Paying:
    """The signer's limit is 200,000. Where `settings.DEMO` is set, the clock stands at nine on `TODAY`."""

    def __init__(self):
        with override_settings(DEMO=True):
            clock.set_demo_time(at(9))
        self.fund = Fund.objects.get(code=CODE)
        self.operator, self.signer = person("operator"), person("reviewer")
        self.custodian = person("custodian", custodian=self.fund.custodian)
        Authorisation.objects.create(manager=self.fund.manager, signer=self.signer, limit=200_000, starts_on=FIRST_DAY)
        BankAccount.objects.bulk_create(
            BankAccount(fund=self.fund, use=use, name=f"Test {use}", bank="Test bank", number=f"0000000{serial}")
            for serial, use in enumerate(BankAccount.Use.values)
        )

    def bill(self, amount, kind="management", month=5, number=1):
        more = {"month": date(2025, month, 1), "number": number, "due_on": TODAY, "billed_at": at(8)}
        return FeeBill.objects.create(fund=self.fund, kind=kind, amount=Decimal(amount), **more)

    def owed(self):
        return payables(Fund.objects.filter(code=CODE))

    def draft(self):
        """For the most urgent of what is owed."""
        first = self.owed()[0]
        return operations.draft(self.fund, first.source, first.source_id, self.operator, at(9))

    def signed(self):
        return operations.sign(self.draft().pk, self.signer, at(9))
