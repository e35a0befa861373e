"""A day's payment from a fund into the clearing account."""

from collections.abc import Iterator
from datetime import datetime

from django.db.models import Exists, QuerySet
from django.utils.translation import gettext as _

from core.clock import BEIJING
from core.models import User
from custody.instructions.sources.base import Debts, Payable
from custody.instructions.timing import CLOSING
from custody.models import BankAccount, PaymentInstruction, Settlement, Side
from custody.settlement.booking import record_done
from funds.models import Fund
from funds.operations import terms_on


class Transfers(Debts):
    def __init__(self, source: PaymentInstruction.Source, side: Side) -> None:
        super().__init__(source)
        self.side = side

    def owed(self, funds: QuerySet[Fund]) -> Iterator[Payable]:
        owed = Settlement.objects.filter(fund__in=funds, side=self.side, done_at=None, is_final=True, amount__gt=0)
        rows = list(owed.exclude(Exists(self.covering())).select_related("fund"))
        terms = {day: terms_on(day) for day in {row.day for row in rows}}
        for row in rows:
            assert row.fund
            due_at = datetime.combine(row.day, min(terms[row.day][row.fund.code].payment_by, CLOSING), BEIJING)
            yield Payable(self.source, row.pk, row.fund, f"{row.day} {self.source.label}", row.amount, due_at)

    def payee(self, source_id: int) -> BankAccount.Use:
        return BankAccount.Use.CLEARING

    def why_outdated(self, instruction: PaymentInstruction) -> str | None:
        """Its amount is final, but it may have been recorded by hand while the instruction was a draft."""
        if Settlement.objects.get(pk=instruction.source_id).done_at:
            return _("This transfer is recorded as made already. Withdraw or refuse the instruction.")
        return None

    def record_paid(self, instruction: PaymentInstruction, by: User) -> None:
        record_done(by, instruction.source_id, reference=instruction.number)
