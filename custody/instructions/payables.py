"""What the funds owe and no instruction covers yet."""

from django.db.models import QuerySet

from core.pdf import in_chinese
from custody.instructions.sources import DEBTS, Payable
from funds.models import Fund


def payables(funds: QuerySet[Fund]) -> list[Payable]:
    """The most urgent first. A purpose is in Chinese, as the bank gets it."""
    with in_chinese():
        owed = [each for debts in DEBTS.values() for each in debts.owed(funds)]
    return sorted(owed, key=lambda each: (each.due_at, each.fund.code))
