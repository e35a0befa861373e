"""What instructions pay. A new kind needs a value of `PaymentInstruction.Source`, and its `Debts` in `DEBTS`."""

from custody.instructions.sources.base import Debts, Payable
from custody.instructions.sources.fees import FeeBills
from custody.instructions.sources.transfers import Transfers
from custody.models import PaymentInstruction, Side

__all__ = ["DEBTS", "Debts", "Payable"]

Source = PaymentInstruction.Source
# Settlement keeps a dividend's cash out of the net transfer, so the two never cover the same money.
_ALL = (Transfers(Source.SETTLEMENT, Side.FUND), Transfers(Source.DIVIDEND, Side.DIVIDEND), FeeBills(Source.FEE))
DEBTS: dict[str, Debts] = {each.source: each for each in _ALL}
