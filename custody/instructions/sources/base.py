"""What every source of instructions has to say."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from django.db.models import OuterRef, QuerySet

from core.models import User
from custody.models import BankAccount, PaymentInstruction
from funds.models import Fund


@dataclass(frozen=True)
class Payable:
    source: PaymentInstruction.Source
    source_id: int
    fund: Fund
    purpose: str
    amount: Decimal
    due_at: datetime


class Debts(ABC):
    """One kind of row that a fund pays. By default such a row never changes, and may be paid before it is due."""

    def __init__(self, source: PaymentInstruction.Source) -> None:
        self.source = source

    @abstractmethod
    def owed(self, funds: QuerySet[Fund]) -> Iterator[Payable]:
        """What no instruction covers yet."""

    @abstractmethod
    def payee(self, source_id: int) -> BankAccount.Use: ...

    def why_outdated(self, instruction: PaymentInstruction) -> str | None:
        return None

    def record_paid(self, instruction: PaymentInstruction, by: User) -> None:  # noqa: B027
        """Called in the transaction that executes it. A refusal here undoes that."""

    def covering(self) -> QuerySet[PaymentInstruction]:
        """For a subquery: the outer row's instruction, unless it was refused or withdrawn."""
        live = PaymentInstruction.objects.filter(state__in=PaymentInstruction.LIVE)
        return live.filter(source=self.source, source_id=OuterRef("pk"))
