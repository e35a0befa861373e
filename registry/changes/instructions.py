"""Staff's answer to what a distributor asks for, but may not do by itself."""

from dataclasses import dataclass

from django.utils.translation import gettext_noop

from core.approvals import Change, Line
from core.problems import Refused
from registry.changes.accounts import ChangeIdentity, TransferShares
from registry.counter import IDENTITY
from registry.exchange.inbound.business import new_identity, transfer_order_of
from registry.exchange.inbound.carrying_out import decide
from registry.models import Instruction

ACCEPT, TURN_DOWN = gettext_noop("Carry it out"), gettext_noop("Turn it down")


def request_lines(instruction: Instruction) -> list[Line]:
    """What it asks for, as before and after."""
    if instruction.business_code == "033":
        order = transfer_order_of(instruction)
        return [Line(gettext_noop("Share class"), "", order.share_class), *TransferShares.of(order).movement()]
    new = new_identity(instruction)
    return ChangeIdentity(new.number, *(getattr(new, field) for field in IDENTITY)).compare() if new else []


@dataclass
class DecideInstruction(Change):
    kind = "instruction"
    title = gettext_noop("Answer a distributor's request")
    private_labels = ChangeIdentity.private_labels

    instruction: int
    accept: bool
    note: str

    def subject(self) -> str:
        return str(Instruction.objects.get(pk=self.instruction))

    def compare(self) -> list[Line]:
        instruction = Instruction.objects.get(pk=self.instruction)
        try:
            asked = request_lines(instruction)
        except Refused:
            # One that has become impossible must still be open to being turned down.
            if self.accept:
                raise
            asked = []
        return [
            Line(gettext_noop("Distributor"), "", str(instruction.distributor)),
            Line(gettext_noop("Fund account concerned"), "", instruction.account),
            *asked,
            Line(gettext_noop("The registrar's answer"), "", ACCEPT if self.accept else TURN_DOWN, in_words=True),
            Line(gettext_noop("Evidence on file, or why it is turned down"), "", self.note),
        ]

    def apply(self) -> None:
        decide(self.instruction, self.note, accept=self.accept)
