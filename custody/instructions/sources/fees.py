"""A closed month's fees."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal

from django.db.models import QuerySet, Subquery, Sum
from django.utils.translation import gettext as _

from core.clock import BEIJING
from core.money import ZERO
from custody.instructions.sources.base import Debts, Payable
from custody.instructions.timing import CLOSING
from custody.models import BankAccount, FeeBill, FeeKind
from funds.models import Fund

Use = BankAccount.Use
PAYEE_OF_FEE: dict[str, Use] = {
    FeeKind.MANAGEMENT: Use.MANAGEMENT_FEE,
    FeeKind.CUSTODY: Use.CUSTODY_FEE,
    FeeKind.SERVICE: Use.SERVICE_FEE,
}


class FeeBills(Debts):
    def owed(self, funds: QuerySet[Fund]) -> Iterator[Payable]:
        """What a correction owes back to a fund comes off the oldest bills of that fee that are still to pay."""
        instructed = Subquery(self.covering().values("amount"))
        bills = FeeBill.objects.filter(fund__in=funds).annotate(instructed=instructed)
        credit: dict[tuple[str, str], Decimal] = defaultdict(lambda: ZERO)
        for code, kind, back in bills.filter(amount__lt=0).values_list("fund", "kind").annotate(Sum("amount")):
            credit[code, kind] -= back
        for code, kind, billed, paid in bills.filter(instructed__isnull=False).values_list(
            "fund", "kind", "amount", "instructed"
        ):
            credit[code, kind] -= billed - paid
        for bill in bills.filter(amount__gt=0, instructed__isnull=True).select_related("fund").order_by("pk"):
            offset = min(credit[bill.fund_id, bill.kind], bill.amount)
            credit[bill.fund_id, bill.kind] -= offset
            if offset < bill.amount:
                due_at = datetime.combine(bill.due_on, CLOSING, BEIJING)
                yield Payable(self.source, bill.pk, bill.fund, _purpose(bill, offset), bill.amount - offset, due_at)

    def payee(self, source_id: int) -> Use:
        return PAYEE_OF_FEE[FeeBill.objects.get(pk=source_id).kind]


def _purpose(bill: FeeBill, offset: Decimal) -> str:
    parts = [f"{bill.month:%Y-%m}", bill.get_kind_display()]
    if bill.number > 1:
        parts.append(_("(a further amount after a correction)"))
    if offset:
        parts.append(_("(less %(amount)s billed in excess)") % {"amount": f"{offset:,}"})
    return " ".join(parts)
